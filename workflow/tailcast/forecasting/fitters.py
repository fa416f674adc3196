"""The fits and risks of a block of days: computed afresh, or kept in a store between runs."""

import logging
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from tailcast.forecasting.keys import DataKeys, fitting_code, hashed, risk_code
from tailcast.forecasting.records import from_records, to_records
from tailcast.forecasting.request import Request
from tailcast.forecasting.store import FORMAT, stored
from tailcast.rolling.history import History
from tailcast.rolling.inputs import Inputs
from tailcast.rolling.loop import Run, predict, rebuilt
from tailcast.rolling.predictive import Predictive
from tailcast.rolling.risk import risks

# These fields of a request say which fits are wanted, or matter to some models only. Every other
# field, and so any new one, is taken to change all fits.
_KEYED_APART = (
    "models", "question", "windows", "model_windows", "start", "end", "seed", "past", "next_day",
    "in_sample", "one_of_many",
)  # fmt: skip
logger = logging.getLogger(__name__)


@dataclass
class Fitter:
    """Fits whatever it is asked for. Each `run` lies within one block."""

    inputs: Inputs
    request: Request

    def fits(self, run: Run) -> Predictive:
        predictive = predict(run, self.inputs, self.request.question, self.request.seed)
        fitted = 1 if run.in_sample else len(run.days)
        logger.info("%s, window %d: fitted %d windows", run.model.name, run.window, fitted)
        return predictive

    def risks(self, run: Run) -> np.ndarray:
        return risks(run, self.fits(run), self.request.question, self.request.seed)


@dataclass
class StoredFitter(Fitter):
    """Fits only the windows that `folder` lacks.

    VaR and ES are stored too, because some distributions take as long to evaluate as to fit.
    """

    folder: Path
    _keys: dict[History, DataKeys] = field(default_factory=dict)

    def fits(self, run: Run) -> Predictive:
        """Without the parts of a distribution that `rebuilt` restores."""

        def compute(missing: Run) -> np.ndarray:
            return to_records(Fitter.fits(self, missing), run.model)

        path = self._path(run, "fits", self._settings(run))
        return from_records(_stored(run, path, self._fit_keys(run), compute))

    def risks(self, run: Run) -> np.ndarray:
        question, seed = self.request.question, self.request.seed

        def compute(missing: Run) -> np.ndarray:
            return risks(missing, rebuilt(missing, self.fits(missing)), question, seed)

        used_seed = seed if question.looks_ahead else None
        keys = self._fit_keys(run) + hashed(question, used_seed, risk_code(run.model))
        path = self._path(run, "risks", (self._settings(run), question))
        return _stored(run, path, keys, compute)

    def _settings(self, run: Run) -> tuple[object, ...]:
        """Those in which studies may differ. Studies that agree on them share their fits."""
        others = {name: x for name, x in vars(self.request).items() if name not in _KEYED_APART}
        question = self.request.question
        asked = (question.levels, question.tails) if run.model.per_level else ()
        return run.sample, others, asked

    def _fit_keys(self, run: Run) -> np.ndarray:
        if run.history not in self._keys:
            self._keys[run.history] = DataKeys(self.inputs, run.history)
        seed = self.request.seed if run.model.seeded else None
        rest = hashed(run.window, self._settings(run), seed, fitting_code(run.model))
        return self._keys[run.history].of(run) + rest

    def _path(self, run: Run, kind: str, settings: object) -> Path:
        """New data, code or seeds overwrite a file's records. New settings get another file."""
        tag = hashed(FORMAT, settings).tobytes().hex()[:8]
        block = 0 if run.in_sample else run.block_number
        return self.folder / f"{run.model.name}.{run.window}.{tag}.{kind}.{block}"


def _stored(
    run: Run, path: Path, keys: np.ndarray, compute: Callable[[Run], np.ndarray]
) -> np.ndarray:
    def on_days(days: range) -> np.ndarray:
        if run.in_sample:  # one fit gives all its days
            return compute(run)[days.start - run.days.start : days.stop - run.days.start]
        return compute(run.on(days.start, days.stop))

    return stored(path, run.days, keys, on_days)
