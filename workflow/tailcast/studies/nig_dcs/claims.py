"""The paper's main claims, each with the rule that decides it."""

from collections.abc import Iterator

from tailcast.studies.results import Results
from tailcast.studies.verdicts import NEARLY_ALL, SIGNIFICANCE, Claim, judge, lowest_loss, passes

BEST = "nig-dcs-30min"


def claims(results: Results) -> Iterator[Claim]:
    levels, models = results.levels, results.study.models
    sums = [name for name in models if name.endswith("min")]
    benchmarks = [name for name in models if name.startswith("rgarch")]
    yield judge(
        results,
        "In sample, the 30-minute sum beats the daily model.",
        lambda s: (lowest_loss(s, BEST, ["nig-dcs"], x, sample="in") for x in levels),
        "pairs of series and level give it the lower quantile loss",
    )
    yield judge(
        results,
        "Thirty minutes is the best of the four frequencies.",
        lambda s: (lowest_loss(s, BEST, sums, x, sample="in") for x in levels),
        "pairs of series and level give it the lowest loss in sample",
    )
    yield judge(
        results,
        "Out of sample, the 30-minute sum beats Realized GARCH.",
        lambda s: (lowest_loss(s, BEST, benchmarks, x) for x in levels),
        "pairs of series and level give it a lower loss than every benchmark",
    )
    yield judge(
        results,
        "Out of sample, the 30-minute sum has the right coverage.",
        lambda s: (passes(s.test("cc", BEST, x)) for x in levels),
        "conditional coverage tests are passed",
        NEARLY_ALL,
    )
    yield judge(
        results,
        "The scores have no autocorrelation left.",
        lambda s: (
            p > SIGNIFICANCE for m in ("nig-dcs", BEST) for p in s.found("scores in", m).values()
        ),
        "in-sample LM tests are passed",
        NEARLY_ALL,
    )
