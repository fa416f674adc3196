"""The paper's main claims, each with the rule that decides it."""

from collections.abc import Iterator, Sequence

from tailcast.models.registry import label
from tailcast.studies.results import Results, Sample
from tailcast.studies.verdicts import (
    ALL,
    SIGNIFICANCE,
    Claim,
    compare,
    coverage_error,
    hit_rate,
    judge,
    lowest_loss,
    passes,
)

GARCH = ("garch-normal", "garch-t", "garch-ged")


def claims(results: Results) -> Iterator[Claim]:
    yield judge(
        results,
        "GED innovations fit best, then t, then normal.",
        _aic_order,
        "series order the AIC so",
        figures=lambda s: (f"{label(m)} {f['aic']:.3f}" for m in GARCH if (f := s.found("fit", m))),
    )
    yield judge(
        results,
        "GARCH(1,1) removes the ARCH effects.",
        lambda s: (
            f[p] > SIGNIFICANCE for m in GARCH if (f := s.found("fit", m)) for p in ("q_p", "lm_p")
        ),
        "tests on its residuals are passed",
        ALL,
    )
    yield judge(
        results,
        "With the paper's multipliers, only GARCH-GED is hit on under 1% of days at 99%.",
        _only_ged_is_under,
        "series show this",
        figures=lambda s: _hits(s, GARCH, "printed"),
    )
    yield judge(
        results,
        "GARCH-GED, with its own quantiles, passes the backtest at 99%.",
        lambda s: [passes(s.test("uc", "garch-ged", 0.01))],
        "coverage tests are passed",
        figures=lambda s: _hits(s, ["garch-ged"], "default"),
    )
    yield judge(
        results,
        "GARCH-GED, with its own quantiles, is the best of the five.",
        lambda s: (
            lowest_loss(s, "garch-ged", ("simple", "riskmetrics", *GARCH), x)
            for x in results.levels
        ),
        "pairs of series and level give it the lowest quantile loss",
    )
    yield judge(
        results,
        "GARCH is more accurate than RiskMetrics.",
        lambda s: (
            compare(s.test("uc", m, x), s.test("uc", "riskmetrics", x), coverage_error)
            for m in GARCH
            for x in results.levels
        ),
        "GARCH hit rates are nearer their level",
    )


def _hits(sample: Sample, models: Sequence[str], variant: str) -> Iterator[str]:
    for model in models:
        if test := sample.test("uc", model, 0.01, variant=variant):
            yield f"{label(model)} is hit on {hit_rate(test):.2%} of days"


def _aic_order(sample: Sample) -> Iterator[bool]:
    normal, t, ged = (sample.found("fit", model) for model in GARCH)
    if normal and t and ged:
        yield ged["aic"] < t["aic"] < normal["aic"]


def _only_ged_is_under(sample: Sample) -> Iterator[bool]:
    tests = [sample.test("uc", model, 0.01, variant="printed") for model in GARCH]
    others = [sample.test("uc", model, 0.01) for model in ("simple", "riskmetrics")]
    if all(tests):
        yield [t.model for t in tests + others if t and t.hits < 0.01 * t.days] == ["garch-ged"]
