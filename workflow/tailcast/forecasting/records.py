"""Predictive distributions as NumPy records, one for each day, which is how they are stored."""

from collections.abc import Mapping
from dataclasses import fields
from importlib import import_module

import numpy as np

from tailcast.rolling.model import Model
from tailcast.rolling.predictive import STATUSES, Predictive, status_codes


def to_records(predictive: Predictive, model: Model) -> np.ndarray:
    """A distribution that the model can rebuild is stored without its residuals."""
    kind, shape = type(predictive.distribution), vars(predictive.distribution)
    if model.rebuild:
        shape = {name: x for name, x in shape.items() if x.ndim == 1}
    days = len(predictive.location)
    columns = {
        f"{kind.__module__}.{kind.__name__}": _packed(shape, days),
        "location": predictive.location,
        "scale": predictive.scale,
        "status": status_codes(predictive.status),
        "parameters": _packed(predictive.parameters, days),
    }
    return _packed(columns, days)


def from_records(records: np.ndarray) -> Predictive:
    """The fields of the distribution that were not stored are None."""
    kind_name = _names(records)[0]
    module, _, name = kind_name.rpartition(".")
    kind, shape = getattr(import_module(module), name), _unpacked(records[kind_name])
    return Predictive(
        records["location"].copy(),
        records["scale"].copy(),
        kind(**{field.name: shape.get(field.name) for field in fields(kind)}),
        np.array(STATUSES)[records["status"]],
        _unpacked(records["parameters"]),
    )


def _packed(columns: Mapping[str, np.ndarray], days: int) -> np.ndarray:
    records = np.empty(days, [(name, x.dtype, x.shape[1:]) for name, x in columns.items()])
    for name, x in columns.items():
        records[name] = x
    return records


def _unpacked(records: np.ndarray) -> dict[str, np.ndarray]:
    return {name: records[name].copy() for name in _names(records)}


def _names(records: np.ndarray) -> tuple[str, ...]:
    return records.dtype.names or ()
