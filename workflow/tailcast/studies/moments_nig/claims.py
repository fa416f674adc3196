"""The paper's main claims, each with the rule that decides it."""

from collections.abc import Iterator

from tailcast.studies.results import Results, Sample
from tailcast.studies.verdicts import (
    NEARLY_ALL,
    SIGNIFICANCE,
    Claim,
    judge,
    lowest_loss,
    passes,
    too_often,
)


def claims(results: Results) -> Iterator[Claim]:
    yield judge(
        results,
        "The realized second, third and fourth moments are autocorrelated.",
        lambda s: (
            f["ljung_box"] < SIGNIFICANCE
            for m in ("rv", "m3", "m4")
            if (f := s.found("autocorrelation", m))
        ),
        "Ljung-Box tests reject",
        NEARLY_ALL,
    )
    for statement, model, variant in (
        ("RM-EWMA-NIG passes the backtests.", "rm-ewma-nig", "default"),
        ("With the decay fixed at 0.94, it passes the backtests.", "rm-ewma-nig-fixed", "default"),
        (
            "At 0.94, it passes on open-to-close returns (our variant).",
            "rm-ewma-nig-fixed",
            "open-to-close",
        ),
        ("T-FHS passes the backtests.", "t-fhs", "default"),
    ):
        yield _passes_all(results, statement, model, variant)
    yield judge(
        results,
        "The NIG law beats Cornish-Fisher on the same moments.",
        lambda s: (lowest_loss(s, "rm-ewma-nig", ["rm-ewma-cf"], x) for x in results.levels),
        "pairs of series and level give it the lower quantile loss",
    )
    yield judge(
        results,
        "RM-EWMA-NIG covers its losses with less capital than T-FHS.",
        _cheaper_and_enough,
        "pairs of series and level give it the lower average VaR without too many hits",
    )


def _passes_all(results: Results, statement: str, model: str, variant: str) -> Claim:
    return judge(
        results,
        statement,
        lambda s: (
            passes(s.test(test, model, level, variant=variant))
            for level in results.levels
            for test in ("uc", "ind", "cc", "dq")
        ),
        "UC, IND, CC and DQ tests are passed",
        NEARLY_ALL,
    )


def _cheaper_and_enough(sample: Sample) -> Iterator[bool]:
    """Any VaR can be made lower, so one that Kupiec's test finds too low does not count."""
    averages = sample.rows(sample.forecasts).pivot_table("var", "level", "model")
    if {"rm-ewma-nig", "t-fhs"} <= set(averages):
        for level, cheaper in (averages["rm-ewma-nig"] < averages["t-fhs"]).items():
            yield cheaper and not too_often(sample.test("uc", "rm-ewma-nig", level))
