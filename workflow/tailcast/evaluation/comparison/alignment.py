"""Line up the models that forecast the same thing, on the days that all of them cover."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from tailcast.errors import InputError
from tailcast.evaluation.comparison.eligibility import too_short
from tailcast.evaluation.groups import Group, day_label, describe, numbered, rows_in_horizon, split
from tailcast.evaluation.losses import fz0_score, quantile_score

_ROUNDING = 1e-10
SAME_RETURN = 1e-3  # Relative to the largest return. This allows for files with few decimals.


@dataclass(frozen=True)
class AlignedLosses:
    """Quantile and FZ0 losses on the common days, with a row for each model."""

    keys: dict[str, Any]
    models: list[str]
    losses: np.ndarray
    fz0: np.ndarray
    days_dropped: int
    overlap: int = 1  # see `Group.overlap`

    @property
    def days(self) -> int:
        return self.losses.shape[1]

    @cached_property
    def resolution(self) -> float:
        """The size below which a difference of losses is rounding error."""
        return max(_ROUNDING * float(self.losses.max()), float(np.finfo(float).tiny))

    @cached_property
    def first_identical(self) -> np.ndarray:
        """For each model, the position of the first model with the same losses: usually its own."""
        means = self.losses.mean(axis=1)
        same = np.abs(means[:, None] - means) <= 2 * self.resolution
        for model, other in np.argwhere(np.tril(same, -1)):
            gap = np.abs(self.losses[model] - self.losses[other]).max()
            same[model, other] = gap <= self.resolution
        return same.argmax(axis=1)


def align(forecasts: pd.DataFrame) -> list[AlignedLosses]:
    """The models' losses for each combination of the keys other than `model`."""
    groups = split(forecasts)
    names = [name for name in groups[0].keys if name != "model"]
    keys = [np.array([group.keys[name] for group in groups], dtype=object) for name in names]
    number = numbered(keys)
    return [
        _line_up([groups[i] for i in np.flatnonzero(number == combination)])
        for combination in range(int(number.max()) + 1)
    ]


def _line_up(groups: list[Group]) -> AlignedLosses:
    left_out = too_short({group.keys["model"]: len(group.dates) for group in groups})
    rivals = [group for group in groups if group.keys["model"] not in left_out]
    keys = {name: value for name, value in rivals[0].keys.items() if name != "model"}
    models = [rival.keys["model"] for rival in rivals]
    dates = common = rivals[0].dates
    shared: list[Any] = [slice(None)] * len(rivals)
    if not all(np.array_equal(rival.dates, dates) for rival in rivals):
        dates, cover = np.unique(np.concatenate([r.dates for r in rivals]), return_counts=True)
        common = dates[cover == len(rivals)]
        shared = [np.searchsorted(rival.dates, common) for rival in rivals]
    if len(rivals) > 1 and len(common) < 2:
        spans = "; ".join(
            f"{model} {day_label(rival.dates[0])} to {day_label(rival.dates[-1])}"
            for model, rival in zip(models, rivals, strict=True)
        )
        raise InputError(
            f"The models of {describe(keys)} have {len(common)} days in common, and a comparison "
            f"needs 2 or more ({spans}). Forecast the same days, or leave a model out."
        )

    loss = np.array([rival.loss[days] for rival, days in zip(rivals, shared, strict=True)])
    var = np.array([rival.var[days] for rival, days in zip(rivals, shared, strict=True)])
    es = np.array([rival.es[days] for rival, days in zip(rivals, shared, strict=True)])
    disagree = np.abs(loss - loss[0]) > SAME_RETURN * np.abs(loss).max()
    if disagree.any():
        model, day = np.argwhere(disagree)[0]
        raise InputError(
            f"{models[0]} and {models[model]} have different returns on {day_label(common[day])} "
            f"({describe(keys)}). Give them the same returns in the same units, or distinguish "
            "them with a column named series or variant."
        )
    level = rivals[0].level
    quantile, fz0 = quantile_score(level, loss, var), fz0_score(level, loss, var, es)
    overlap = rows_in_horizon(common, rivals[0].horizon)
    return AlignedLosses(keys, models, quantile, fz0, len(dates) - len(common), overlap)
