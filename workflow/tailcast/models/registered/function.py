"""A user's function from a window of returns to a distribution, as a model."""

import logging
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from tailcast.distributions.tabulated import Tabulated
from tailcast.errors import ModelError
from tailcast.models.registered import look_ahead
from tailcast.models.registered.answers import AnswerError, Prediction, ask
from tailcast.rolling.history import Block
from tailcast.rolling.predictive import Predictive, all_ok

logger = logging.getLogger(__name__)


def forecast(block: Block, name: str, function: Callable[[np.ndarray], Any]) -> Predictive:
    seeds, dates = block.seeds(), block.dates()

    def ask_about(day: int, window: np.ndarray) -> Prediction:
        try:
            return ask(function, window, int(seeds[day]))
        except AnswerError as error:
            raise AnswerError(f"{error} It was forecasting {dates[day]:%Y-%m-%d}.") from error

    generator = np.random.get_state()  # noqa: NPY002
    try:
        answers = [ask_about(day, window) for day, window in enumerate(block["return"])]
        if not look_ahead.check_memory(block, answers, ask_about):
            _warn_of_chance(name)
        look_ahead.check_recognition(block, answers, ask_about)
    except AnswerError as error:
        raise ModelError(name, str(error)) from error
    finally:
        np.random.set_state(generator)  # noqa: NPY002
    return _predictive(block, answers)


def _predictive(block: Block, answers: list[Prediction]) -> Predictive:
    tables = np.array([np.hstack([answer.quantiles, answer.means]) for answer in answers])
    lower, upper = tables[:, 0], tables[:, 1]
    mean = (lower[:, -1:] - upper[:, -1:]) / 2  # of the two halves' means
    unit = block.unit()[:, None]
    distribution = Tabulated(
        ((lower - mean) / unit).astype(np.float32), ((upper + mean) / unit).astype(np.float32)
    )
    return Predictive(mean[:, 0], unit[:, 0], distribution, all_ok(len(block)))


@cache
def _warn_of_chance(name: str) -> None:
    logger.warning(
        "%s gives other draws each time, so no two runs will agree. Make its random generator "
        "inside the function, with a seed.",
        name,
    )
