"""The paper's main claims, each with the rule that decides it."""

from collections.abc import Iterator

from tailcast.studies.results import Results
from tailcast.studies.verdicts import (
    NEARLY_ALL,
    Claim,
    compare,
    coverage_error,
    judge,
    lowest_loss,
    passes,
    too_often,
)


def claims(results: Results) -> Iterator[Claim]:
    extreme = [level for level in results.levels if level <= 0.025]
    yield judge(
        results,
        "Gaussian Realized GARCH underestimates risk from 0.5% to 2.5%.",
        lambda s: (too_often(s.test("uc", "rg", x)) for x in extreme),
        "coverage tests reject it for too many hits",
    )
    yield judge(
        results,
        "RG-RSRK has the right coverage from 0.5% to 5%.",
        lambda s: (passes(s.test("uc", "rg-rsrk", x)) for x in results.levels),
        "coverage tests with the shortest window are passed",
        NEARLY_ALL,
    )
    yield judge(
        results,
        "RG-RSRK has the right coverage with longer windows too.",
        lambda s: (
            passes(s.test("uc", "rg-rsrk", x, window=w))
            for w in s.windows[1:]
            for x in results.levels
        ),
        "coverage tests are passed",
        NEARLY_ALL,
    )
    yield judge(
        results,
        "Realized moments improve the hit rate over RG-SK.",
        lambda s: (
            compare(s.test("uc", "rg-rsrk", x), s.test("uc", "rg-sk", x), coverage_error)
            for x in extreme
        ),
        "RG-RSRK hit rates up to 2.5% are nearer their level",
    )
    yield judge(
        results,
        "RG-RSRK forecasts the far tail best of the three.",
        lambda s: (lowest_loss(s, "rg-rsrk", ("rg", "rg-sk"), x) for x in extreme),
        "pairs of series and level up to 2.5% give it the lowest quantile loss",
    )
    yield judge(
        results,
        "The naive moments underestimate risk.",
        lambda s: (
            too_often(s.test("uc", m, x, variant="naive"))
            for m in ("rg-sk", "rg-rsrk")
            for x in extreme
        ),
        "coverage tests up to 2.5% reject them for too many hits",
    )
