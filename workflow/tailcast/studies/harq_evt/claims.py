"""The paper's main claims, each with the rule that decides it."""

from collections.abc import Iterator
from itertools import product

from tailcast.studies.results import Results, Sample
from tailcast.studies.verdicts import NEARLY_ALL, Claim, judge, passes

QUARTICITY = ("harq", "harqf")


def claims(results: Results) -> Iterator[Claim]:
    cases = list(product(results.levels, results.tails))
    yield judge(
        results,
        "HARQF and HARQ fit realized variance best.",
        _best_fit,
        "series give them the two highest adjusted R²",
    )
    yield judge(
        results,
        "Falling prices predict variance more strongly than rising ones.",
        lambda s: [
            f["beta1_down"] > f["beta1_up"] if (f := s.found("regression", "shar")) else None
        ],
        "series have β₁⁻ above β₁⁺ in SHAR",
    )
    yield judge(
        results,
        "HARQ and HARQF pass the backtests in both tails.",
        lambda s: (
            passes(s.test(test, model, level, tail=tail))
            for (level, tail), model in product(cases, QUARTICITY)
            for test in ("uc", "duration_ind2", "duration_cc1", "duration_cc2")
            if set(QUARTICITY) <= set(s.models)
        ),
        "coverage and duration tests are passed",
        NEARLY_ALL,
    )
    yield judge(
        results,
        "HARQ and HARQF forecast VaR better than the other HAR models.",
        lambda s: (_best_forecast(s, level, tail) for level, tail in cases),
        "cases of series, level and tail give one of them the lowest quantile loss",
    )


def _has_both_kinds(sample: Sample) -> bool:
    return set(QUARTICITY) < set(sample.models)


def _best_fit(sample: Sample) -> Iterator[bool]:
    fits = {m: found["adj_r2"] for m in sample.models if (found := sample.found("regression", m))}
    if _has_both_kinds(sample):
        yield set(sorted(fits, key=fits.__getitem__)[-2:]) == set(QUARTICITY)


def _best_forecast(sample: Sample, level: float, tail: str) -> bool | None:
    best = min(sample.models, key=lambda model: sample.rank(model, level, tail=tail).loss)
    return best in QUARTICITY if _has_both_kinds(sample) else None
