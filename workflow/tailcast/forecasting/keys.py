"""The key under which a day's fit is stored: a hash of everything that the fit depends on.

That is the data from the start of its anchor's window up to the day, the model's definition and
code, and the libraries' versions. Each row of data is hashed once, with its date, and a key adds up
the hashes of its rows. So a thousand overlapping windows cost no more to hash than one.
"""

from functools import cache
from hashlib import blake2b
from importlib.metadata import version

import numpy as np

from tailcast.rolling.history import History
from tailcast.rolling.inputs import Inputs
from tailcast.rolling.loop import Run
from tailcast.rolling.model import Model
from tailcast.sources import source_digest

KEY = np.dtype(("<u8", 2))  # 128 bits, as two words that wrap around when they are added
LIBRARIES = ("numpy", "scipy", "pandas", "llvmlite")
# A model may fill a gap in a measure from this many known values, which can precede the window.
FILLED_FROM = 5


class DataKeys:
    """The part of the keys that depends on the data of one history."""

    def __init__(self, inputs: Inputs, history: History) -> None:
        dates = history.dates.to_numpy().astype("datetime64[D]").astype(float)
        # What is known of a day beforehand matters to its own forecast. Its outcome does not.
        self._beforehand = _row_hashes(
            [dates, *inputs.factors(history.dates), *history.season.values()]
        )
        outcomes = _row_hashes([dates[:-1], *history.columns.values()])
        rows = self._beforehand[:-1] + outcomes
        self._sums = np.cumsum(np.vstack([np.zeros(1, KEY), rows]), axis=0)
        self._names = hashed(list(history.columns), list(history.season))

    def of(self, run: Run) -> np.ndarray:
        """A key for each of the run's days."""
        days = np.arange(run.days.start, run.days.stop)
        if run.in_sample:  # every fitted value depends on the whole window
            after = range(run.days.stop, run.days.stop + 1)
            return self.of(Run(run.model, run.history, run.window, after)) + self._beforehand[days]
        anchors = run.anchor(days)
        data = self._sums[days] - self._sums[_first_rows(run, anchors - run.window)]
        return data + self._beforehand[days] + self._beforehand[anchors] + self._names


def _first_rows(run: Run, window_starts: np.ndarray) -> np.ndarray:
    """The first row that a model can read for the windows that begin on these rows."""
    first = window_starts
    for name in (*run.model.needs, *(["regressor"] if run.model.regressor else [])):
        known = np.append(0, np.flatnonzero(~np.isnan(run.history.columns[name])))
        earlier = np.maximum(known.searchsorted(window_starts) - FILLED_FROM, 0)
        first = np.minimum(first, known[earlier])
    return first


def fitting_code(model: Model) -> str:
    """Identifies all that runs when the model is fitted, and when its fits are stored."""
    code = source_digest("tailcast.rolling.loop", "tailcast.forecasting.records", model.modules[0])
    return f"{model.definition} {code} {_library_versions()}"


def risk_code(model: Model) -> str:
    """Identifies all that runs when the model's fits are turned into VaR and ES."""
    return source_digest("tailcast.rolling.risk", *model.modules)


def hashed(*values: object) -> np.ndarray:
    """A key from values whose `repr` is the same in every process."""
    return np.frombuffer(blake2b(repr(values).encode(), digest_size=16).digest(), KEY)


@cache
def _library_versions() -> list[str]:
    return [version(name) for name in LIBRARIES]


def _row_hashes(columns: list[np.ndarray]) -> np.ndarray:
    rows = np.ascontiguousarray(np.column_stack(columns), float)
    return np.frombuffer(b"".join(blake2b(row, digest_size=16).digest() for row in rows), KEY)
