"""The claims of Lau (2015), who judges a VaR by four backtests at 10%, and by its average."""

from dataclasses import replace

import numpy as np

from tailcast.papers.verdicts import general_rules, var_rules
from tailcast.papers.verdicts.evidence import SeriesEvidence
from tailcast.papers.verdicts.general_rules import ClaimTest
from tailcast.papers.verdicts.judging import Statement

TESTS = ("uc", "ind", "cc", "dq")
# Table 1's Breusch-Godfrey p-values for RM(3), on about 1,500 days, imply an autocorrelation of
# this size at one of the first three lags.
LEAST_CORRELATION = 0.1
_NIGHT = "Our returns include the night and our moments do not; the paper is silent on this"
_REJECTIONS = "UC, IND, CC and DQ tests that reject at {:.0%}, and the hit rate at each level"
_ROBUST = "P-value of a portmanteau test that allows for a moving variance"


def statements() -> list[Statement]:
    return [
        Statement(
            "RM-EWMA-NIG passes the backtests.",
            "Abstract; section 3.3",
            f"{_REJECTIONS.format(0.1)}. {_NIGHT}",
            lambda evidence: _passes(evidence, "rm-ewma-nig", 0.1),
        ),
        Statement(
            "With the decay fixed at 0.94, it still passes.",
            "Sections 3.3 and 4",
            f"{_REJECTIONS.format(0.05)}. {_NIGHT}",
            lambda evidence: _passes(evidence, "rm-ewma-nig-fixed", 0.05),
        ),
        Statement(
            "The NIG distribution backtests better than Cornish-Fisher on the same moments.",
            "Sections 1 and 3.3",
            "Backtests that reject at 10%, with the fitted and the fixed decay together",
            _nig_beats_cornish_fisher,
        ),
        Statement(
            "At 99% and 99.9%, RM-EWMA-NIG has a lower average VaR than T-FHS.",
            "Sections 3.3 and 4",
            "The ratio of the averages. It is a saving only where the VaR passes the backtests",
            _lower_average,
        ),
        Statement(
            "T-FHS passes the backtests.",
            "Section 3.3",
            _REJECTIONS.format(0.1),
            lambda evidence: _passes(evidence, "t-fhs", 0.1),
            intraday=False,
        ),
        Statement(
            "HEAVY, with the raw t quantile, passes the backtests.",
            "Section 3.3",
            _REJECTIONS.format(0.1),
            lambda evidence: _passes(evidence, "heavy", 0.1, "raw-t"),
        ),
        Statement(
            "The realized variance and fourth moment are autocorrelated.",
            "Section 3.1",
            _ROBUST,
            _even_moments,
        ),
        Statement(
            "The realized third moment is autocorrelated.",
            "Section 3.1",
            f"{_ROBUST}. Ljung-Box does not, and rejects even with random signs",
            lambda evidence: _autocorrelated(evidence, "m3"),
        ),
        Statement(
            "At 0.94, RM-EWMA-NIG passes on open-to-close returns, which its moments describe.",
            "",
            _REJECTIONS.format(0.05),
            lambda evidence: _passes(evidence, "rm-ewma-nig-fixed", 0.05, "open-to-close"),
        ),
    ]


def _passes(
    evidence: SeriesEvidence, model: str, significance: float, variant: str = "default"
) -> ClaimTest:
    (records,) = evidence.records([model], evidence.levels, variant)
    claim_test = var_rules.passes_backtests(records, TESTS, significance)
    return replace(claim_test, figures=f"{claim_test.figures}; {var_rules.rates(records)}")


def _nig_beats_cornish_fisher(evidence: SeriesEvidence) -> ClaimTest:
    models = ["rm-ewma-nig", "rm-ewma-nig-fixed", "rm-ewma-cf", "rm-ewma-cf-fixed"]
    nig, nig_fixed, expansion, expansion_fixed = evidence.records(models, evidence.levels)
    return var_rules.fewer_rejections([nig + nig_fixed], [expansion + expansion_fixed], TESTS, 0.1)


def _lower_average(evidence: SeriesEvidence) -> ClaimTest:
    pairs = list(zip(*evidence.records(["rm-ewma-nig", "t-fhs"], [0.01, 0.001]), strict=True))
    figures = " and ".join(f"{nig.var.mean() / fhs.var.mean():.2f}" for nig, fhs in pairs)
    return general_rules.every([var_rules.lower_average(nig, fhs) for nig, fhs in pairs], figures)


def _autocorrelated(evidence: SeriesEvidence, moment: str) -> ClaimTest:
    p_value = evidence.found("autocorrelation", moment)["robust"]
    correlations = np.array(list(evidence.found("rank correlations", moment).values()))
    errors = np.array(list(evidence.found("rank correlation errors", moment).values()))
    claim_test = general_rules.autocorrelated(p_value, correlations, errors, LEAST_CORRELATION)
    return replace(claim_test, figures=f"{p_value:.2f}" if p_value >= 0.005 else "under 0.005")


def _even_moments(evidence: SeriesEvidence) -> ClaimTest:
    claim_tests = [_autocorrelated(evidence, moment) for moment in ("rv", "m4")]
    return general_rules.every(
        claim_tests, " and ".join(claim_test.figures for claim_test in claim_tests)
    )
