"""Three checks that a user's function knows only the window it is given.

The window holds no later day, so the function could learn of one only by remembering earlier
calls, or by finding its window in data of its own.
"""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from tailcast.distributions.tabulated import LEVELS
from tailcast.errors import ModelError
from tailcast.models.registered.answers import AnswerError, Prediction
from tailcast.rolling.history import Block

Ask = Callable[[int, np.ndarray], Prediction]  # a day of the block, and the window to give for it

_SAME = 1e-3  # of the window's sd: room for an optimiser that starts from its last result
_NEAR = 0.05  # the same, for an optimiser that a rounding error sends another way
_SAMPLING = 5  # standard errors by which two samples of one distribution may differ
_COMPARED = LEVELS >= 0.01
_FEWEST_DAYS = 50
_ONLY_THE_WINDOW = "A forecast may use only the window that it is given."


def check_memory(block: Block, answers: Sequence[Prediction], ask: Ask) -> bool:
    """Ask again about some windows, after the later ones. Give whether the answers were exact."""
    exact = True
    for day in _some_days(block):
        window = block["return"][day]
        again = ask(day, window)
        if _differ(answers[day], again, _SAME * window.std()):
            raise AnswerError(
                f"gave two answers for the window before {block.dates()[day]:%Y-%m-%d}, so it "
                "keeps state between calls, which can carry look-ahead. Compute everything from "
                "the window, and make any random generator inside the function, with a seed."
            )
        if again.draws and not np.array_equal(answers[day].quantiles, again.quantiles):
            exact = False
    return exact


def check_recognition(block: Block, answers: Sequence[Prediction], ask: Ask) -> None:
    """A change in the twelfth digit means nothing to a model, but spoils a search for a window."""
    days, upsets = _some_days(block), 0
    for day in days:
        window = block["return"][day]
        try:
            upsets += _differ(answers[day], ask(day, window * (1 + 1e-12)), _NEAR * window.std())
        except AnswerError:
            upsets += 1
    if upsets >= 2:
        raise AnswerError(
            "fails, or changes its answer, when the window changes by a rounding error, so it "
            f"seems to find the window in other data, which allows look-ahead. {_ONLY_THE_WINDOW}"
        )


def check_leakage(block: Block, var: np.ndarray, name: str, **_: object) -> None:
    """Refuse forecasts that follow what the past cannot tell of the day's return, or of its size.

    The rank correlation is partial, given the last days and averages of earlier ones. It has to
    exceed a half, and six standard errors.
    """
    returns = block.history.columns["return"][block.days.start : block.days.stop]
    days = len(returns)  # tomorrow has none
    if days < _FEWEST_DAYS:
        return
    windows = block["return"][:days]
    lower, upper = var[:days].T
    pairs = {
        "return": (upper - lower, returns, windows),
        "return's size": (upper + lower, np.abs(returns), np.abs(windows)),
    }
    for what, (forecast, outcome, past) in pairs.items():
        averages = [past[:, -length:].mean(axis=1) for length in (5, 10, 20, 60)]
        known = np.column_stack([past[:, -5:], *averages])
        correlation = _partial_rank_correlation(forecast, outcome, known)
        if correlation > max(0.5, 6 / np.sqrt(days - known.shape[1])):
            raise ModelError(
                name,
                f"foresees the {what}: on the {days} days from {block.dates()[0]:%Y-%m-%d}, its "
                f"forecasts have a correlation of {correlation:.2f} with what the past cannot "
                f"explain. That is look-ahead. {_ONLY_THE_WINDOW}",
            )


def _some_days(block: Block) -> list[int]:
    return sorted({0, len(block) // 3, 2 * len(block) // 3})


def _differ(first: Prediction, second: Prediction, tolerance: float) -> bool:
    """Samples may also differ by chance: a quantile may then lie at a level near its own."""
    if np.abs(first.quantiles - second.quantiles)[:, _COMPARED].max() <= tolerance:
        return False
    if not (first.draws and second.draws):
        return True
    levels = LEVELS[_COMPARED]
    slack = _SAMPLING * np.sqrt(levels * (1 - levels) * (1 / first.draws + 1 / second.draws))
    for ours, theirs in ((first, second), (second, first)):
        for side in (0, 1):
            least = np.interp(levels - slack, LEVELS, ours.quantiles[side], left=-np.inf)
            if (theirs.quantiles[side, _COMPARED] < least - tolerance).any():
                return True
    return False


def _partial_rank_correlation(x: np.ndarray, y: np.ndarray, known: np.ndarray) -> float:
    ranks = pd.DataFrame(np.column_stack([x, y, known])).rank().to_numpy()
    ranks = ranks - ranks.mean(axis=0)
    explained = ranks[:, 2:] @ np.linalg.lstsq(ranks[:, 2:], ranks[:, :2])[0]
    left_x, left_y = (ranks[:, :2] - explained).T
    # The 1 keeps what is left of a constant, which is rounding, from counting.
    return float(left_x @ left_y / np.sqrt((left_x @ left_x + 1) * (left_y @ left_y + 1)))
