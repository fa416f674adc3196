"""Line up the models that forecast the same thing, on the days that all of them cover."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from tailcast.errors import InputError
from tailcast.evaluation.groups import Group, day_label, describe, split
from tailcast.evaluation.losses import fz0_score, quantile_score

_ROUNDING = 1e-10
_SAME_RETURN = 1e-3  # Of the largest return: loose enough for a file with few decimals.


@dataclass(frozen=True)
class Contest:
    """Rival models' quantile and FZ0 losses, one row a model and one column a common day."""

    keys: dict[str, Any]
    models: list[str]
    losses: np.ndarray
    fz0: np.ndarray
    days_dropped: int

    @property
    def days(self) -> int:
        return self.losses.shape[1]

    @cached_property
    def resolution(self) -> float:
        """The size below which a difference of losses is rounding error."""
        return max(_ROUNDING * float(self.losses.max()), float(np.finfo(float).tiny))

    @cached_property
    def twin(self) -> np.ndarray:
        """For each model the first one with the same losses, which is usually itself."""
        gaps = [np.abs(self.losses - row).max(axis=1) for row in self.losses]
        return np.argmax(np.array(gaps) <= self.resolution, axis=1)


def contests(forecasts: pd.DataFrame) -> list[Contest]:
    """One contest for each combination of the keys other than `model`."""
    groups = split(forecasts)
    keys = pd.DataFrame([group.keys for group in groups]).drop(columns="model")
    return [
        _line_up([groups[i] for i in members.index])
        for _, members in keys.groupby(list(keys.columns), dropna=False)
    ]


def _line_up(rivals: list[Group]) -> Contest:
    keys = {name: value for name, value in rivals[0].keys.items() if name != "model"}
    models = [rival.keys["model"] for rival in rivals]
    dates, cover = np.unique(np.concatenate([rival.dates for rival in rivals]), return_counts=True)
    common = dates[cover == len(rivals)]
    if len(rivals) > 1 and len(common) < 2:
        spans = "; ".join(
            f"{model} {day_label(rival.dates[0])} to {day_label(rival.dates[-1])}"
            for model, rival in zip(models, rivals, strict=True)
        )
        raise InputError(
            f"The models of {describe(keys)} have {len(common)} days in common, and a comparison "
            f"needs 2 or more ({spans}). Forecast the same days, or leave a model out."
        )

    loss, var, es = np.stack(
        [np.array([r.loss, r.var, r.es])[:, np.searchsorted(r.dates, common)] for r in rivals],
        axis=1,
    )
    disagree = np.abs(loss - loss[0]) > _SAME_RETURN * np.abs(loss).max()
    if disagree.any():
        model, day = np.argwhere(disagree)[0]
        raise InputError(
            f"{models[0]} and {models[model]} have different returns on {day_label(common[day])} "
            f"({describe(keys)}). Give them the same returns in the same units, or tell them "
            "apart with a column named series or variant."
        )
    level = rivals[0].level
    quantile, fz0 = quantile_score(level, loss, var), fz0_score(level, loss, var, es)
    return Contest(keys, models, quantile, fz0, len(dates) - len(common))
