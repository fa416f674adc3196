"""The claims of Wang, Xiang and Zhang (2022), who judge a VaR by how often it is hit.

Their claims are read on the forecasts that reproduce their Table 7: relative VaR, with the
multipliers of their Table 6.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from tailcast.models.registry import label
from tailcast.papers.verdicts import general_rules, var_rules
from tailcast.papers.verdicts.evidence import SeriesEvidence
from tailcast.papers.verdicts.general_rules import ClaimTest
from tailcast.papers.verdicts.judging import Statement
from tailcast.papers.verdicts.var_rules import Record
from tailcast.reports.thresholds import SIGNIFICANCE

GARCH = ("garch-normal", "garch-t", "garch-ged")
FIVE = ("simple", "riskmetrics", *GARCH)
LEVELS = (0.05, 0.01)
_on_closes = partial(Statement, intraday=False)


def statements() -> list[Statement]:
    return [
        _on_closes(
            "At the 5% level, every model but RiskMetrics passes the backtest.",
            "Abstract; sections 4.4 and 5.5",
            "Hits, by Kupiec's test, which is the backtest that the paper defines. Its text takes "
            "any rate under 5% for a pass, but the test also rejects too few hits",
            _all_but_riskmetrics_pass,
        ),
        _on_closes(
            "At the 1% level, only GARCH-GED is hit on no more than the ideal 1% of days.",
            "Abstract; section 5.5",
            "Hits, with the paper's multipliers",
            _only_ged_is_under,
        ),
        _on_closes(
            "GARCH-t is inside Kupiec's interval at both levels.",
            "Abstract",
            "Hits at 5% and 1%, with the paper's multipliers",
            lambda evidence: _inside_kupiecs_interval(
                [_as_printed(evidence, "garch-t", x) for x in LEVELS]
            ),
        ),
        _on_closes(
            "GARCH-GED is hit least often, then GARCH-t, then GARCH-N.",
            "Abstract; section 5.5",
            "Hits at 5% and 1%, with the paper's multipliers",
            _hit_order,
        ),
        _on_closes(
            "GARCH is hit less often than RiskMetrics.",
            "Section 5.5",
            "Hits at 5% and 1%, with the paper's multipliers",
            _garch_under_riskmetrics,
        ),
        _on_closes(
            "GED innovations fit best, then t, then normal.", "Section 5.4.3", "AIC", _aic_order
        ),
        _on_closes(
            "GARCH(1,1) removes the ARCH effects.",
            "Section 5.4.3",
            "Q and LM tests on the residuals that reject at 5%",
            lambda evidence: general_rules.none_rejects(
                [evidence.found("fit", model)[p] for model in GARCH for p in ("q_p", "lm_p")]
            ),
        ),
        _on_closes(
            "With its own quantile in place of the paper's multiplier, GARCH-GED is still hit on "
            "no more than 1% of days.",
            "",
            "Hits",
            _ged_with_its_own_quantile,
        ),
    ]


def _as_printed(evidence: SeriesEvidence, model: str, level: float) -> Record:
    return evidence.record(model, level, "printed-relative" if model in GARCH else "relative")


def _hits(evidence: SeriesEvidence, models: Sequence[str], levels: Sequence[float]) -> str:
    counts = []
    for model in models:
        hits = [str(_as_printed(evidence, model, level).hit.sum()) for level in levels]
        counts.append(f"{label(model)} {' and '.join(hits)}")
    return ", ".join(counts)


def _accepted(record: Record) -> str:
    counts = var_rules.accepted_hits(len(record.loss), record.level)
    return f"{counts[0]} to {counts[-1]}"


def _inside_kupiecs_interval(records: Sequence[Record]) -> ClaimTest:
    inside = all(var_rules.p_values(record, ["uc"])[0] > SIGNIFICANCE for record in records)
    figures = " and ".join(f"{r.hit.sum()}, where {_accepted(r)} pass," for r in records)
    against = var_rules.passes_backtests(records, ["uc"], SIGNIFICANCE).against
    return ClaimTest(inside, against, figures.removesuffix(","))


def _all_but_riskmetrics_pass(evidence: SeriesEvidence) -> ClaimTest:
    riskmetrics = _as_printed(evidence, "riskmetrics", 0.05)
    others = [_as_printed(evidence, model, 0.05) for model in FIVE if model != "riskmetrics"]
    rest = _inside_kupiecs_interval(others)
    rejected = bool(var_rules.p_values(riskmetrics, ["uc"])[0] <= SIGNIFICANCE)
    figures = f"{_hits(evidence, FIVE, [0.05])}, where {_accepted(riskmetrics)} pass"
    return ClaimTest(rest.met and rejected, rest.against, figures)


def _only_ged_is_under(evidence: SeriesEvidence) -> ClaimTest:
    *others, ged = (_as_printed(evidence, model, 0.01) for model in FIVE)
    claim_tests = [
        var_rules.hit_at_most(ged, 0.01),
        *(var_rules.hit_more_than(r, 0.01) for r in others),
    ]
    return general_rules.every(
        claim_tests, f"{_hits(evidence, FIVE, [0.01])}, in {len(ged.loss):,} days"
    )


def _fewer_hits(evidence: SeriesEvidence, model: str, rival: str) -> list[ClaimTest]:
    return [
        general_rules.lower_mean(
            _as_printed(evidence, model, x).hit, _as_printed(evidence, rival, x).hit
        )
        for x in LEVELS
    ]


def _hit_order(evidence: SeriesEvidence) -> ClaimTest:
    ged_under_t = _fewer_hits(evidence, "garch-ged", "garch-t")
    t_under_normal = _fewer_hits(evidence, "garch-t", "garch-normal")
    return general_rules.every(ged_under_t + t_under_normal, _hits(evidence, GARCH, LEVELS))


def _garch_under_riskmetrics(evidence: SeriesEvidence) -> ClaimTest:
    claim_tests = [
        claim_test for model in GARCH for claim_test in _fewer_hits(evidence, model, "riskmetrics")
    ]
    return general_rules.every(claim_tests, _hits(evidence, ("riskmetrics", *GARCH), LEVELS))


def _aic_order(evidence: SeriesEvidence) -> ClaimTest:
    normal, t, ged = evidence.curves("daily aic", GARCH)
    figures = ", ".join(f"{label(m)} {evidence.found('fit', m)['aic']:.3f}" for m in GARCH)
    return general_rules.every(
        [general_rules.lower_mean(ged, t), general_rules.lower_mean(t, normal)], figures
    )


def _ged_with_its_own_quantile(evidence: SeriesEvidence) -> ClaimTest:
    record = evidence.record("garch-ged", 0.01, "relative")
    figures = f"{record.hit.sum()} in {len(record.loss):,} days, or {record.hit.mean():.2%}"
    return replace(var_rules.hit_at_most(record, 0.01), figures=figures)
