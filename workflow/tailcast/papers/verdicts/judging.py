"""Combine a claim's tests on each series into a verdict. See docs/methods/verdicts.md."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from tailcast.papers.verdicts.evidence import NotTestable, SeriesEvidence
from tailcast.papers.verdicts.general_rules import ClaimTest, every, most
from tailcast.reports.results import ResultRow, Results, SeriesResults
from tailcast.reports.thresholds import FEWEST_DAYS, SIGNIFICANCE

HOLDS, MIXED, FAILS, NOT_TESTABLE = "holds", "mixed", "does not hold", "not testable"
NO_VERDICT = ""  # simulated data cannot judge a claim about markets
OWN_SAMPLE = "the paper's sample"
OTHER_VENDOR = "its period from another vendor"
OTHER_DATA = "other data"
SIMULATED = "simulated"
_KINDS = (OWN_SAMPLE, OTHER_VENDOR, OTHER_DATA, SIMULATED)  # nearest to the paper first
_SERIES_SHOWN = 6


@dataclass(frozen=True)
class Statement:
    """What a paper says, or what we add, and how to test it on one series."""

    text: str
    section: str  # where the paper says it; empty for a further finding of ours
    figures: str  # describes the `figures` that `test` returns
    test: Callable[[SeriesEvidence], ClaimTest]
    intraday: bool = True  # it rests on intraday prices, and not on closes alone


@dataclass(frozen=True)
class Claim:
    """A row of the scorecard: one statement, judged on one kind of sample."""

    statement: str
    verdict: str  # HOLDS, MIXED, FAILS, NOT_TESTABLE or NO_VERDICT
    evidence: str
    sample: str  # OWN_SAMPLE, OTHER_VENDOR, OTHER_DATA or SIMULATED
    section: str  # where the paper says it
    ours: bool  # a further finding of ours, which no tally of a paper's claims counts


def verdict(claim_tests: Sequence[ClaimTest]) -> str:
    """The verdict, from one test for each series.

    Both ways to fail lie within the test of Simes (1986), so together they keep its size.
    """
    overall = most(claim_tests)
    one_refutes = every(claim_tests).against <= SIGNIFICANCE
    if overall.met:
        return MIXED if one_refutes else HOLDS
    if overall.against <= SIGNIFICANCE:
        return FAILS
    if one_refutes and not any(claim_test.met for claim_test in claim_tests):
        return FAILS
    return MIXED


def judge(results: Results, statements: Sequence[Statement]) -> Iterator[Claim]:
    """A row for each statement and each kind of sample that can test it."""
    samples = [series for series in results if series.days >= FEWEST_DAYS]
    claim_tests: dict[tuple[Statement, str], list[tuple[str, ClaimTest]]] = {}
    for series in samples:
        evidence = SeriesEvidence(series, results)
        for statement in statements:
            try:
                claim_test = statement.test(evidence)
            except NotTestable:
                continue
            key = statement, _kind(series, statement.intraday)
            claim_tests.setdefault(key, []).append((series.label, claim_test))

    reason = "The run lacks the models, levels or measures that it is about."
    if not samples:
        reason = f"Under {FEWEST_DAYS} days are forecast."
    for statement in statements:
        kinds = [kind for kind in _KINDS if (statement, kind) in claim_tests]
        for kind in kinds:
            yield _claim(statement, kind, claim_tests[statement, kind])
        if not kinds:
            nearest = min((_kind(s, statement.intraday) for s in results), key=_KINDS.index)
            ours = not statement.section
            yield Claim(statement.text, NOT_TESTABLE, reason, nearest, statement.section, ours)


def _kind(series: SeriesResults, intraday: bool) -> str:
    if series.simulated:
        return SIMULATED
    if not series.paper:
        return OTHER_DATA
    # Every paper makes its own measures from bars, so ready-made daily ones are not its own.
    if series.other_vendor or (intraday and series.market.intraday is None):
        return OTHER_VENDOR
    return OWN_SAMPLE


def _claim(statement: Statement, kind: str, by_series: list[tuple[str, ClaimTest]]) -> Claim:
    claim_tests = [claim_test for _, claim_test in by_series]
    shown = []
    for label, claim_test in by_series[:_SERIES_SHOWN]:
        outcome = "" if kind == SIMULATED else f" ({_outcome(claim_test, len(claim_tests))})"
        shown.append(f"{label}: {claim_test.figures}{outcome}.")
    evidence = f"{statement.figures}. {' '.join(shown)}"
    if len(claim_tests) > _SERIES_SHOWN and kind != SIMULATED:
        met = sum(claim_test.met for claim_test in claim_tests)
        evidence += f" Of all {len(claim_tests)} series, {met} meet the criterion."
    result = NO_VERDICT if kind == SIMULATED else verdict(claim_tests)
    return Claim(statement.text, result, evidence, kind, statement.section, not statement.section)


def _outcome(claim_test: ClaimTest, series: int) -> str:
    if claim_test.met:
        return "met"
    if claim_test.against > SIGNIFICANCE:
        return "not met"
    p_value = "p < 0.001" if claim_test.against < 0.001 else f"p = {claim_test.against:.3f}"
    refuted = series * claim_test.against <= SIGNIFICANCE
    return f"{'refuted' if refuted else 'not met'}, {p_value}"


def hit_rate(test: ResultRow) -> float:
    return test.hits / test.days
