"""Call a user's function on a window, and turn whatever distribution it gives into one form."""

import traceback
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from tailcast.distributions.empirical import Empirical
from tailcast.distributions.tabulated import LEVELS, means_below

FEWEST_DRAWS = 20
_FORMS = (
    "Return a frozen scipy.stats distribution, such as stats.norm(mean, sd), or an array of at "
    f"least {FEWEST_DRAWS} draws."
)


class AnswerError(Exception):
    """What a function did wrong, worded to follow its model's name."""


@dataclass(frozen=True)
class Prediction:
    """A distribution at LEVELS. Row 0 is for the return, and row 1 for minus the return."""

    quantiles: np.ndarray
    means: np.ndarray  # below the quantiles
    draws: int = 0  # how many it rests on, if it is a sample


def ask(function: Callable[[np.ndarray], Any], window: np.ndarray, seed: int) -> Prediction:
    """The function gets a copy, which leads nowhere else, and NumPy's global generator a seed."""
    np.random.seed(seed % 2**32)  # noqa: NPY002
    try:
        given = function(np.array(window))
        inverse = getattr(given, "ppf", None) or getattr(given, "icdf", None)
        quantiles = inverse(np.append(LEVELS, 1 - LEVELS)) if inverse else None
    except (Exception, SystemExit) as error:
        raise AnswerError(raised(error, function)) from error
    return _of_draws(given) if quantiles is None else _of_quantiles(given, quantiles)


def raised(error: BaseException, function: Callable[..., Any]) -> str:
    """The error, and the last line of the user's file that it passed through."""
    code = getattr(getattr(function, "func", function), "__code__", None)
    frames = traceback.extract_tb(error.__traceback__)
    own = [frame for frame in frames if code and frame.filename == code.co_filename]
    place = f" at line {own[-1].lineno} of {Path(own[-1].filename).name}" if own else ""
    return f"raised {type(error).__name__}{place}: {str(error).rstrip('.')}."


def _of_quantiles(given: object, values: Any) -> Prediction:
    if hasattr(given, "freeze"):
        raise AnswerError(f"returned a family of distributions, without its parameters. {_FORMS}")
    quantiles = _numbers(values, given)
    if quantiles.size != 2 * len(LEVELS):
        raise AnswerError(f"returned several distributions at once. {_FORMS}")
    quantiles = quantiles.reshape(2, -1) * [[1], [-1]]
    if not np.isfinite(quantiles).all():
        raise AnswerError(
            "returned a distribution whose quantiles are not finite. Check that its scale is "
            "positive and that no parameter is NaN."
        )
    if (np.diff(quantiles) < -1e-6 * np.abs(quantiles).max()).any():
        raise AnswerError(
            "returned a distribution whose quantiles fall as the level rises. Check its ppf."
        )
    return Prediction(quantiles, np.array([means_below(side) for side in quantiles]))


def _of_draws(given: object) -> Prediction:
    draws = _numbers(given, given).squeeze()
    if draws.ndim != 1 or len(draws) < FEWEST_DRAWS:
        found = "one number" if draws.size == 1 else f"an array of shape {draws.shape}"
        raise AnswerError(f"returned {found}. {_FORMS}")
    if not np.isfinite(draws).all():
        raise AnswerError("returned draws that are NaN or infinite. Return finite draws only.")
    ordered = np.sort(draws)
    quantiles, means = Empirical(np.array([ordered, -ordered[::-1]])).tail(LEVELS)
    return Prediction(quantiles, means, len(draws))


def _numbers(values: Any, given: object) -> np.ndarray:
    if values is None:
        raise AnswerError(f"returned nothing. {_FORMS}")
    try:
        return np.asarray(values, float)
    except (TypeError, ValueError) as error:
        raise AnswerError(f"returned a {type(given).__name__}. {_FORMS}") from error
