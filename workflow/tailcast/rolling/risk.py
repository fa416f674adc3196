"""From predictive distributions to VaR and expected shortfall, at any levels and horizon."""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from tailcast.rolling.history import Block
from tailcast.rolling.horizons import look_ahead
from tailcast.rolling.loop import Run
from tailcast.rolling.model import Model
from tailcast.rolling.predictive import Predictive, status_codes
from tailcast.rolling.question import TAILS, Question
from tailcast.rolling.variants import apply_variant, defined_levels, variants_of

RISK = np.dtype([("var", "f8"), ("es", "f8"), ("status", "u1")])  # of one day and case
SIMULATED_AT_ONCE = 256  # days, each of which holds thousands of paths
_AUDITED = Question((0.05,), TAILS)


class Case(NamedTuple):
    """One of the forecasts that a question asks for on each day."""

    variant: str
    tail: str
    level: float


def cases(model: Model, question: Question) -> list[Case]:
    """Those that the model can answer."""
    return [
        Case(variant, tail, level)
        for variant, levels in _variants(model, question)
        for tail, level in product(question.tails, levels)
    ]


def risks(run: Run, predictive: Predictive, question: Question, seed: int) -> np.ndarray:
    """An array of RISK, with a row for each of the run's days and a column for each case.

    For a model with an `audit`, two more columns follow with what that needs.
    """
    simulates = question.looks_ahead and run.model.ahead
    step = SIMULATED_AT_ONCE if simulates else len(run.days)
    rows = []
    for first in range(0, len(run.days), step):
        days = slice(first, first + step)
        block = Block(run.history, run.window, run.days[days], seed)
        found = [_risks(run.model, block, predictive[days], question)]
        if run.model.audit:
            found.append(_risks(run.model, block, predictive[days], _AUDITED))
        rows.append(np.hstack(found))
    return np.concatenate(rows)


def audit(run: Run, values: np.ndarray) -> None:
    """Let the model's `audit`, if it has one, see the `risks` of the whole run."""
    model = run.model
    for piece in run.blocks() if model.audit else ():
        var = values["var"][piece.days.start - run.days.start :][: len(piece.days), -len(TAILS) :]
        model.function(model.audit)(
            Block(run.history, run.window, piece.days), var, **model.options
        )


def _risks(model: Model, block: Block, one_day: Predictive, question: Question) -> np.ndarray:
    columns = [np.empty((len(block), 0), RISK)]
    for variant, levels in _variants(model, question):
        predictive = apply_variant(one_day, model, variant)
        if question.looks_ahead:
            predictive = look_ahead(model, variant, block, predictive, question.days_ahead)
        for tail in question.tails:
            var, es, status = predictive.risk(np.array(levels), tail)
            found = np.empty((len(block), len(levels)), RISK)
            found["var"], found["es"], found["status"] = var, es, status_codes(status)
            columns.append(found)
    return np.hstack(columns)


def _variants(model: Model, question: Question) -> Iterator[tuple[str, list[float]]]:
    """The variants that the model has, each with the levels at which it is defined."""
    for variant in question.variants:
        if variant not in variants_of(model):
            continue
        if levels := defined_levels(model, variant, list(question.levels)):
            yield variant, levels
