"""The claims of Song and Li (2021), who judge a VaR by its rank in the MCS and three backtests."""

import math

from tailcast.papers.verdicts import general_rules, var_rules
from tailcast.papers.verdicts.evidence import NotTestable, SeriesEvidence
from tailcast.papers.verdicts.general_rules import ClaimTest
from tailcast.papers.verdicts.judging import Statement
from tailcast.reports.thresholds import SIGNIFICANCE

BEST = "nig-dcs-30min"
OTHER_SUMS = ("nig-dcs-10min", "nig-dcs-20min", "nig-dcs-40min")
TESTS = ("uc", "cc", "dq_squared_return")
HIGH_RISK = 0.06  # the levels at which section 4.2 finds the clearest lead
_RANKS = "Levels at which it has the lowest quantile loss, and its loss over the rivals' mean"
_SCORES = (
    "Tests that reject at 5%, allowing for the scores' moving variance, on the daily model and, "
    "where there are bars, on each 30-minute slot"
)
_REJECTIONS = "UC, CC and DQ tests that reject at 5%"


def statements() -> list[Statement]:
    return [
        Statement(
            "Out of sample, the 30-minute model generally ranks above Realized GARCH.",
            "Abstract; section 4.2",
            _RANKS,
            lambda evidence: evidence.lowest_loss(BEST, _benchmarks(evidence), evidence.levels),
        ),
        Statement(
            "At high confidence, it beats Realized GARCH in coverage and independence.",
            "Abstract; section 4.2",
            f"{_REJECTIONS}, from 94% to 99%, for it against the benchmarks",
            _better_backtests,
        ),
        Statement(
            "In sample, the 30-minute model ranks above the daily one.",
            "Section 4.1",
            _RANKS,
            lambda evidence: evidence.lowest_loss(BEST, ["nig-dcs"], evidence.levels, "in"),
        ),
        Statement(
            "In sample, thirty minutes is on the whole the best of the four frequencies.",
            "Section 4.1",
            _RANKS,
            lambda evidence: evidence.lowest_loss(
                BEST, OTHER_SUMS, evidence.levels, "in", strictly=True
            ),
        ),
        Statement(
            "In sample, the scores have no autocorrelation left.",
            "Section 4.1",
            _SCORES,
            lambda evidence: _scores(evidence, "in"),
            intraday=False,
        ),
        Statement(
            "Out of sample, the scores have no autocorrelation left.",
            "Section 4.2",
            _SCORES,
            lambda evidence: _scores(evidence, "out"),
            intraday=False,
        ),
        Statement(
            "The bootstrap, which the paper describes but does not run, passes the backtests.",
            "",
            _REJECTIONS,
            lambda evidence: evidence.passes(f"{BEST}-bootstrap", TESTS, SIGNIFICANCE),
        ),
    ]


def _benchmarks(evidence: SeriesEvidence) -> list[str]:
    if not (models := [name for name in evidence.series.models if name.startswith("rgarch-")]):
        raise NotTestable
    return models


def _better_backtests(evidence: SeriesEvidence) -> ClaimTest:
    levels = [level for level in evidence.levels if level <= HIGH_RISK]
    ours, *rivals = evidence.records([BEST, *_benchmarks(evidence)], levels)
    return var_rules.fewer_rejections([ours], rivals, TESTS, SIGNIFICANCE)


def _scores(evidence: SeriesEvidence, kind: str) -> ClaimTest:
    """Of the daily model, and of the 30-minute one where the series has bars."""
    found = [evidence.series.found(f"scores {kind}", model) for model in ("nig-dcs", BEST)]
    p_values = [p for tests in found for p in tests.values() if not math.isnan(p)]
    if not p_values:
        raise NotTestable
    return general_rules.none_rejects(p_values)
