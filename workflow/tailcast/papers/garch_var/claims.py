"""The claims of Wang, Xiang and Zhang (2022), who judge a VaR by how often it is hit.

Their claims are read on the forecasts that reproduce their Table 7: relative VaR, with the
multipliers of their Table 6.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from tailcast.models.registry import label
from tailcast.papers.verdicts import general_rules, var_rules
from tailcast.papers.verdicts.evidence import Trial
from tailcast.papers.verdicts.general_rules import Reading
from tailcast.papers.verdicts.judging import Claim, Statement, judge
from tailcast.papers.verdicts.var_rules import Record
from tailcast.reports.results import Results
from tailcast.reports.thresholds import SIGNIFICANCE

GARCH = ("garch-normal", "garch-t", "garch-ged")
FIVE = ("simple", "riskmetrics", *GARCH)
LEVELS = (0.05, 0.01)


def claims(results: Results) -> Iterator[Claim]:
    statements = [
        Statement(
            "At the 5% level, every model but RiskMetrics passes the backtest.",
            "Abstract; sections 4.4 and 5.5",
            "Hits, by Kupiec's test, which is the backtest that the paper defines. Its text takes "
            "any rate under 5% for a pass, but the test also rejects too few hits",
            _all_but_riskmetrics_pass,
        ),
        Statement(
            "At the 1% level, only GARCH-GED is hit on no more than the ideal 1% of days.",
            "Abstract; section 5.5",
            "Hits, with the paper's multipliers",
            _only_ged_is_under,
        ),
        Statement(
            "GARCH-t is inside Kupiec's interval at both levels.",
            "Abstract",
            "Hits at 5% and 1%, with the paper's multipliers",
            lambda trial: _inside_kupiecs_interval(
                [_as_printed(trial, "garch-t", x) for x in LEVELS]
            ),
        ),
        Statement(
            "GARCH-GED is hit least often, then GARCH-t, then GARCH-N.",
            "Abstract; section 5.5",
            "Hits at 5% and 1%, with the paper's multipliers",
            _hit_order,
        ),
        Statement(
            "GARCH is hit less often than RiskMetrics.",
            "Section 5.5",
            "Hits at 5% and 1%, with the paper's multipliers",
            _garch_under_riskmetrics,
        ),
        Statement(
            "GED innovations fit best, then t, then normal.", "Section 5.4.3", "AIC", _aic_order
        ),
        Statement(
            "GARCH(1,1) removes the ARCH effects.",
            "Section 5.4.3",
            "Q and LM tests on the residuals that reject at 5%",
            lambda trial: general_rules.none_rejects(
                [trial.found("fit", model)[p] for model in GARCH for p in ("q_p", "lm_p")]
            ),
        ),
        Statement(
            "With its own quantile in place of the paper's multiplier, GARCH-GED is still hit on "
            "no more than 1% of days.",
            "",
            "Hits",
            _ged_with_its_own_quantile,
        ),
    ]
    return judge(results, statements)


def _as_printed(trial: Trial, model: str, level: float) -> Record:
    return trial.record(model, level, "printed-relative" if model in GARCH else "relative")


def _hits(trial: Trial, models: Sequence[str], levels: Sequence[float]) -> str:
    counts = []
    for model in models:
        hits = [str(_as_printed(trial, model, level).hit.sum()) for level in levels]
        counts.append(f"{label(model)} {' and '.join(hits)}")
    return ", ".join(counts)


def _accepted(record: Record) -> str:
    counts = var_rules.accepted_hits(len(record.loss), record.level)
    return f"{counts[0]} to {counts[-1]}"


def _inside_kupiecs_interval(records: Sequence[Record]) -> Reading:
    inside = all(var_rules.p_values(record, ["uc"])[0] > SIGNIFICANCE for record in records)
    figures = " and ".join(f"{r.hit.sum()}, where {_accepted(r)} pass," for r in records)
    against = var_rules.passes_backtests(records, ["uc"], SIGNIFICANCE).against
    return Reading(inside, against, figures.removesuffix(","))


def _all_but_riskmetrics_pass(trial: Trial) -> Reading:
    riskmetrics = _as_printed(trial, "riskmetrics", 0.05)
    others = [_as_printed(trial, model, 0.05) for model in FIVE if model != "riskmetrics"]
    rest = _inside_kupiecs_interval(others)
    rejected = bool(var_rules.p_values(riskmetrics, ["uc"])[0] <= SIGNIFICANCE)
    figures = f"{_hits(trial, FIVE, [0.05])}, where {_accepted(riskmetrics)} pass"
    return Reading(rest.met and rejected, rest.against, figures)


def _only_ged_is_under(trial: Trial) -> Reading:
    *others, ged = (_as_printed(trial, model, 0.01) for model in FIVE)
    readings = [
        var_rules.hit_at_most(ged, 0.01),
        *(var_rules.hit_more_than(r, 0.01) for r in others),
    ]
    return general_rules.every(readings, f"{_hits(trial, FIVE, [0.01])}, in {len(ged.loss):,} days")


def _fewer_hits(trial: Trial, model: str, rival: str) -> list[Reading]:
    return [
        general_rules.lower_mean(_as_printed(trial, model, x).hit, _as_printed(trial, rival, x).hit)
        for x in LEVELS
    ]


def _hit_order(trial: Trial) -> Reading:
    ged_under_t = _fewer_hits(trial, "garch-ged", "garch-t")
    t_under_normal = _fewer_hits(trial, "garch-t", "garch-normal")
    return general_rules.every(ged_under_t + t_under_normal, _hits(trial, GARCH, LEVELS))


def _garch_under_riskmetrics(trial: Trial) -> Reading:
    readings = [reading for model in GARCH for reading in _fewer_hits(trial, model, "riskmetrics")]
    return general_rules.every(readings, _hits(trial, ("riskmetrics", *GARCH), LEVELS))


def _aic_order(trial: Trial) -> Reading:
    normal, t, ged = trial.curves("daily aic", GARCH)
    figures = ", ".join(f"{label(m)} {trial.found('fit', m)['aic']:.3f}" for m in GARCH)
    return general_rules.every(
        [general_rules.lower_mean(ged, t), general_rules.lower_mean(t, normal)], figures
    )


def _ged_with_its_own_quantile(trial: Trial) -> Reading:
    record = trial.record("garch-ged", 0.01, "relative")
    figures = f"{record.hit.sum()} in {len(record.loss):,} days, or {record.hit.mean():.2%}"
    return replace(var_rules.hit_at_most(record, 0.01), figures=figures)
