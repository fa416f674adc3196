"""The claims of Liu, Wei, Chen, Yu and Hu (2018), who judge a VaR by its backtests at 5%."""

from dataclasses import replace

import numpy as np

from tailcast.models.registry import label
from tailcast.papers.verdicts import general_rules, var_rules
from tailcast.papers.verdicts.evidence import SeriesEvidence
from tailcast.papers.verdicts.general_rules import ClaimTest
from tailcast.papers.verdicts.judging import Statement
from tailcast.papers.verdicts.var_rules import Record
from tailcast.reports.thresholds import SIGNIFICANCE

QUARTICITY = ("harq", "harqf")
TRADITIONAL = ("har", "har-j", "char", "shar")
TESTS = ("uc", "duration_ind2", "duration_cc1", "duration_cc2")  # IND(1) is undefined


def statements() -> list[Statement]:
    return [
        Statement(
            "HARQ and HARQF forecast VaR better than the other HAR models.",
            "Abstract; section 3.4",
            "Backtests that reject at 5%, for these two against the other four, and the rows of "
            "Tables 3 to 5 in which one of the two has the largest p-value, or shares it",
            _better_backtests,
        ),
        Statement(
            "HARQ and HARQF pass the backtests in both tails.",
            "Section 3.4",
            "Coverage and duration tests that reject at 5%",
            _both_pass,
        ),
        Statement(
            "HARQF and HARQ fit realized variance best.",
            "Section 3.2",
            "The two highest adjusted R²",
            _best_fit,
        ),
        Statement(
            "Falling prices predict variance more strongly than rising ones.",
            "Section 3.2",
            "β₁⁻ less β₁⁺ in SHAR",
            _leverage,
        ),
    ]


def _better_backtests(evidence: SeriesEvidence) -> ClaimTest:
    """As in section 3.4: fewer rejections, and the largest p-value in most rows, ties included."""
    records = evidence.records(
        QUARTICITY + TRADITIONAL, evidence.levels, tails=evidence.results.tails
    )
    claim_test = var_rules.fewer_rejections(records[:2], records[2:], TESTS, SIGNIFICANCE)
    table = np.array([_p_values(own) for own in records])  # by model and row
    table = np.nan_to_num(table[:, ~np.isnan(table).all(axis=0)])
    won = table[:2].max(axis=0) >= table[2:].max(axis=0)
    figures = f"{claim_test.figures}, and {won.sum()} of {len(won)} rows"
    return ClaimTest(claim_test.met and bool(2 * won.sum() > len(won)), claim_test.against, figures)


def _p_values(records: list[Record]) -> np.ndarray:
    return np.concatenate([var_rules.p_values(record, TESTS) for record in records])


def _both_pass(evidence: SeriesEvidence) -> ClaimTest:
    harq, harqf = evidence.records(QUARTICITY, evidence.levels, tails=evidence.results.tails)
    return var_rules.passes_backtests(harq + harqf, TESTS, SIGNIFICANCE)


def _best_fit(evidence: SeriesEvidence) -> ClaimTest:
    models = QUARTICITY + TRADITIONAL
    errors = evidence.curves("squared errors", models)
    claim_tests = [
        general_rules.lower_mean(ours, theirs) for ours in errors[:2] for theirs in errors[2:]
    ]
    fits = {model: evidence.found("regression", model)["adj_r2"] for model in models}
    best = sorted(fits, key=lambda model: -fits[model])[:2]
    return general_rules.every(claim_tests, " and ".join(f"{label(m)} {fits[m]:.3f}" for m in best))


def _leverage(evidence: SeriesEvidence) -> ClaimTest:
    found = evidence.found("leverage", "shar")
    figures = f"{found['difference']:.2f} ± {found['error']:.2f}"
    return replace(general_rules.positive(found["difference"], found["error"]), figures=figures)
