"""The claims of Wang, Yan and Huang (2019), who judge a VaR by its hit rate, tested at 10%."""

from collections.abc import Sequence

from tailcast.papers.verdicts import general_rules, var_rules
from tailcast.papers.verdicts.evidence import NotTestable, SeriesEvidence
from tailcast.papers.verdicts.general_rules import ClaimTest
from tailcast.papers.verdicts.judging import Statement
from tailcast.reports.results import Results

SIGNIFICANCE = 0.1  # the paper counts one star as a rejection
EXTREME = (0.005, 0.01)
UP_TO_MODERATE = (*EXTREME, 0.015, 0.02, 0.025)


def statements() -> list[Statement]:
    return [
        Statement(
            "Realized moments bring the hit rates nearer their levels than RG-SK's.",
            "Abstract; section 3.3",
            "Levels up to 2.5% at which RG-RSRK's is nearer, and further",
            _nearer_than_daily_moments,
        ),
        Statement(
            "With the naive moments, risk is underestimated from 0.5% to 2.5%.",
            "Abstract; section 3.3",
            "Kupiec tests that reject for too many hits, at 10%",
            _naive,
        ),
        Statement(
            "Gaussian Realized GARCH underestimates risk from 0.5% to 2.5%.",
            "Section 3.3",
            "Kupiec tests that reject for too many hits, at 10%",
            lambda evidence: _count(_too_often(evidence, "rg", UP_TO_MODERATE)),
        ),
        Statement(
            "RG-SK, without realized moments, underestimates risk at 0.5% and 1%.",
            "Section 3.3",
            "Hit rates, which Kupiec's test must reject at both levels",
            lambda evidence: _at_extreme_levels(evidence, "rg-sk"),
        ),
        Statement(
            "RG-RSRK passes the coverage tests at every level.",
            "Section 3.3",
            "UC and CC tests that reject at 10%",
            lambda evidence: evidence.passes("rg-rsrk", ["uc", "cc"], SIGNIFICANCE),
        ),
        Statement(
            "RG-RSRK passes with longer windows too.",
            "Section 4.1",
            "UC tests that reject at 10%",
            _longer_windows,
        ),
        Statement(
            "Started from the paper's printed estimates, RG-SK underestimates risk at 0.5% and 1%.",
            "",
            "Hit rates, which Kupiec's test must reject at both levels",
            lambda evidence: _at_extreme_levels(evidence, "rg-sk-printed"),
        ),
        Statement(
            "RG-RSRK has a lower quantile loss than RG-SK.",
            "",
            "Levels up to 2.5% at which it has, and its loss over RG-SK's",
            lambda evidence: evidence.lowest_loss(
                "rg-rsrk", ["rg-sk"], _among(evidence, UP_TO_MODERATE)
            ),
        ),
    ]


def _among(evidence: SeriesEvidence, levels: Sequence[float]) -> list[float]:
    return [level for level in levels if level in evidence.levels]


def _lowest_printed_rate(results: Results, table: str, model: str, level: float) -> float:
    wanted = (table, model.removesuffix("-printed"), f"{level:g}", "rate")
    printed = [
        float(value.rstrip("*")) / 100
        for (in_table, _, of_model, at_level, item), value in results.printed.items()
        if (in_table, of_model, at_level, item) == wanted
    ]
    if not printed:
        raise NotTestable
    return min(printed)


def _too_often(
    evidence: SeriesEvidence, model: str, levels: Sequence[float], variant: str = "default"
) -> list[ClaimTest]:
    table = "5" if variant == "naive" else "4"
    (records,) = evidence.records([model], _among(evidence, levels), variant)
    return [
        var_rules.underestimates(
            record, SIGNIFICANCE, _lowest_printed_rate(evidence.results, table, model, record.level)
        )
        for record in records
    ]


def _count(claim_tests: Sequence[ClaimTest]) -> ClaimTest:
    met = sum(claim_test.met for claim_test in claim_tests)
    return general_rules.most(claim_tests, f"{met} of {len(claim_tests)}")


def _naive(evidence: SeriesEvidence) -> ClaimTest:
    models = [model for model in ("rg-sk", "rg-rsrk") if model in evidence.series.models]
    if not models:
        raise NotTestable
    return _count([r for m in models for r in _too_often(evidence, m, UP_TO_MODERATE, "naive")])


def _at_extreme_levels(evidence: SeriesEvidence, model: str) -> ClaimTest:
    claim_tests = _too_often(evidence, model, EXTREME)
    (records,) = evidence.records([model], _among(evidence, EXTREME))
    return general_rules.most(claim_tests, var_rules.rates(records))


def _nearer_than_daily_moments(evidence: SeriesEvidence) -> ClaimTest:
    realized, daily = evidence.records(["rg-rsrk", "rg-sk"], _among(evidence, UP_TO_MODERATE))
    leads = [
        abs(theirs.hit.mean() - theirs.level) - abs(ours.hit.mean() - ours.level)
        for ours, theirs in zip(realized, daily, strict=True)
    ]
    nearer, further = sum(lead > 1e-12 for lead in leads), sum(lead < -1e-12 for lead in leads)
    against = var_rules.nearer_level(realized, daily).against
    return ClaimTest(bool(nearer > further), against, f"{nearer} and {further}")


def _longer_windows(evidence: SeriesEvidence) -> ClaimTest:
    records = []
    for window in evidence.series.windows[1:]:
        try:
            records += evidence.records(["rg-rsrk"], evidence.levels, window=window)[0]
        except NotTestable:  # this window leaves too few days
            continue
    if not records:
        raise NotTestable
    return var_rules.passes_backtests(records, ["uc"], SIGNIFICANCE)
