"""A few quantiles in place of a whole distribution, for models that are fitted level by level."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from tailcast.distributions.base import Distribution, Tail


@dataclass(frozen=True)
class Quantiles(Distribution):
    """Beside `levels`, a field has a column for each level, then again for minus the variable."""

    levels: np.ndarray  # day by level, the same on every day
    quantile: np.ndarray  # NaN in a tail that was not fitted
    tail_mean: np.ndarray
    changed: np.ndarray  # 1 where the fitted quantile had to be repaired

    def _columns(self, levels: np.ndarray) -> list[int]:
        fitted = self.levels[0].tolist()
        return [fitted.index(level) for level in levels]

    def tail(self, levels: np.ndarray) -> Tail:
        columns = self._columns(levels)
        return self.quantile[:, columns], self.tail_mean[:, columns]

    def repaired(self, levels: np.ndarray) -> tuple[Distribution, np.ndarray]:
        return self, self.changed[:, self._columns(levels)] > 0

    def mirrored(self) -> Self:
        half = self.levels.shape[1]
        return replace(
            self,
            quantile=np.roll(self.quantile, half, axis=1),
            tail_mean=np.roll(self.tail_mean, half, axis=1),
            changed=np.roll(self.changed, half, axis=1),
        )
