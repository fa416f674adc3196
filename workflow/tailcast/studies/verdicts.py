"""A paper's claim, and the verdict that this run's numbers give on it."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from tailcast.studies.results import Results, Sample

FEWEST_DAYS = 200
SIGNIFICANCE = 0.05
MOST, NEARLY_ALL, ALL = "more than half", "at least 90%", "all"
_RULES: dict[str, Callable[[float], bool]] = {
    MOST: lambda share: share > 0.5,
    NEARLY_ALL: lambda share: share >= 0.9,
    ALL: lambda share: share == 1,
}


HOLDS, MIXED, FAILS, NOT_TESTABLE = "holds", "mixed", "does not hold", "not testable"
NO_VERDICT = ""  # simulated data cannot judge a claim about markets
OWN_SAMPLE = "the paper's sample"
OTHER_VENDOR = "its period from another vendor"
OTHER_DATA = "other data"
SIMULATED = "simulated"


@dataclass(frozen=True)
class Claim:
    """A row of the scorecard: one statement, judged on one kind of sample."""

    statement: str
    verdict: str  # HOLDS, MIXED, FAILS, NOT_TESTABLE or NO_VERDICT
    evidence: str
    sample: str = OTHER_DATA  # OWN_SAMPLE, OTHER_VENDOR, OTHER_DATA or SIMULATED
    section: str = ""  # where the paper says it
    ours: bool = False  # a further finding of ours, which no tally of a paper's claims counts


def judge(
    results: Results,
    statement: str,
    cases: Callable[[Sample], Iterable[bool | None]],
    what: str,
    needs: str = MOST,
    figures: Callable[[Sample], Iterable[str]] = lambda _: (),
) -> Claim:
    """Count the cases that bear a claim out. None is a case that this run cannot decide."""
    samples = [sample for sample in results if sample.days >= FEWEST_DAYS]
    outcomes = [bool(case) for sample in samples for case in cases(sample) if case is not None]
    if not outcomes:
        reason = "the run lacks the models, levels or measures that it is about"
        return untestable(
            statement, reason if samples else f"under {FEWEST_DAYS} days are forecast"
        )
    holds = _RULES[needs](sum(outcomes) / len(outcomes))
    evidence = (
        f"{sum(outcomes)} of {len(outcomes)} {what}"
        + f"; needs {needs}" * (len(outcomes) > 1)
        + "."
    )
    if shown := "; ".join(figure for sample in samples for figure in figures(sample)):
        evidence += f" {shown}."
    return Claim(statement, "holds" if holds else "does not hold", evidence)


def untestable(statement: str, reason: str) -> Claim:
    return Claim(statement, NOT_TESTABLE, f"{reason[0].upper()}{reason[1:]}.")


def passes(test: Any) -> bool | None:
    """By the Monte Carlo p-value where there is one, since the chi-square one is off in size."""
    if test is None or test.days < FEWEST_DAYS or math.isnan(p_value := best_p_value(test)):
        return None
    return p_value > SIGNIFICANCE


def too_often(test: Any) -> bool | None:
    """Whether a coverage test rejects for too many hits."""
    passed = passes(test)
    return None if passed is None else not passed and hit_rate(test) > test.level


def best_p_value(test: Any) -> float:
    return test.p_value if math.isnan(test.mc_p_value) else test.mc_p_value


def compare(first: Any, second: Any, measure: Callable[[Any], float]) -> bool | None:
    """Whether `measure` is lower for the first of two rows, if both exist and they differ."""
    if first is None or second is None or math.isclose(measure(first), measure(second)):
        return None
    return measure(first) < measure(second)


def lowest_loss(
    sample: Sample, model: str, rivals: Iterable[str], level: float, /, **wanted: Any
) -> bool | None:
    own, *others = (sample.rank(name, level, **wanted) for name in (model, *rivals))
    losses = [row.loss for row in others if row is not None and row is not own]
    return own.loss < min(losses) if own is not None and losses else None


def hit_rate(test: Any) -> float:
    return test.hits / test.days


def coverage_error(test: Any) -> float:
    return abs(hit_rate(test) - test.level)
