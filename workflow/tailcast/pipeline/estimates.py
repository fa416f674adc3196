"""Predictive distributions in Parquet: one row a day, one row group a block of one model.

A distribution that its model can `rebuild` is stored without its residuals.
"""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import fields
from importlib import import_module
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from tailcast.models.registry import MODELS, ORACLE
from tailcast.rolling.predictive import Forecasts, Predictive

_NUMBERS = pa.map_(pa.string(), pa.float64())
_SCHEMA = pa.schema(
    [
        ("model", pa.string()), ("window", pa.int64()), ("sample", pa.string()),
        ("date", pa.timestamp("us")), ("status", pa.string()), ("location", pa.float64()),
        ("scale", pa.float64()), ("distribution", pa.string()),
        ("shape", _NUMBERS),  # the distribution's fields that hold one number a day
        ("vectors", pa.map_(pa.string(), pa.list_(pa.float64()))),  # and those that hold many
        ("parameters", _NUMBERS),
    ]
)  # fmt: skip

# Neighbouring numbers share their leading bytes, so they pack better byte by byte.
_FLOATS = ("location", "scale", "shape.key_value.value", "vectors.key_value.value.list.element")
_COMPACT = {
    "compression": "zstd",
    "use_dictionary": False,
    "write_statistics": False,
    "column_encoding": dict.fromkeys(_FLOATS, "BYTE_STREAM_SPLIT"),
}


def write_estimates(blocks: Iterable[Forecasts], path: str | Path) -> None:
    with pq.ParquetWriter(path, _SCHEMA, **_COMPACT) as writer:
        for block in blocks:
            days, predictive, distribution = (
                len(block.dates),
                block.predictive,
                block.predictive.distribution,
            )
            kind = f"{type(distribution).__module__.removeprefix('tailcast.')}.{type(distribution).__name__}"
            shape = {name: x for name, x in vars(distribution).items() if x.ndim == 1}
            vectors = {name: x for name, x in vars(distribution).items() if x.ndim == 2}
            if block.model.rebuild:
                vectors = {}
            columns = [
                [block.model.name] * days, [block.window] * days, [block.sample] * days,
                block.dates.as_unit("us"), predictive.status.tolist(), predictive.location,
                predictive.scale, [kind] * days, _pack(shape, days), _pack(vectors, days, True),
                _pack(dict(predictive.parameters), days),
            ]  # fmt: skip
            writer.write_table(pa.table(columns, schema=_SCHEMA))


def read_estimates(
    paths: Sequence[str | Path], with_distributions: bool = True
) -> Iterator[Forecasts]:
    """The blocks as written. Without distributions, which may be large, only fits can be looked at."""
    columns = [name for name in _SCHEMA.names if with_distributions or name != "vectors"]
    for path in paths:
        with pq.ParquetFile(path) as file:
            for group in range(file.num_row_groups):
                yield _block(file.read_row_group(group, columns, use_threads=False))


def write_failures(failures: Mapping[str, str], path: Path) -> None:
    """For each model that could not be fitted, the reason. Mostly there is none, and no file."""
    if failures:
        path.write_text(json.dumps(failures), encoding="utf-8")


def read_failures(paths: Iterable[Path]) -> dict[str, str]:
    failures: dict[str, str] = {}
    for path in filter(Path.exists, paths):
        failures |= json.loads(path.read_text(encoding="utf-8"))
    return failures


def read_parameters(paths: Sequence[str | Path], model: str, sample: str) -> pd.DataFrame:
    """One model's estimates by date, with its distribution's shape, `location`, `scale` and `window`."""
    frames = [
        pd.DataFrame({**p.parameters, **vars(p.distribution), "location": p.location, "scale": p.scale,
                      "window": block.window}, block.dates)
        for block in read_estimates(paths, with_distributions=False)
        if (block.model.name, block.sample) == (model, sample)
        for p in [block.predictive]
    ]  # fmt: skip
    return pd.concat(frames) if frames else pd.DataFrame()


def _block(table: pa.Table) -> Forecasts:
    name, window, sample, kind = (
        table[k][0].as_py() for k in ("model", "window", "sample", "distribution")
    )
    module, _, distribution_name = kind.rpartition(".")
    distribution = getattr(import_module(f"tailcast.{module}"), distribution_name)
    values = _unpack(table["shape"])
    if "vectors" in table.column_names:
        values |= _unpack(table["vectors"])
    predictive = Predictive(
        table["location"].to_numpy(),
        table["scale"].to_numpy(),
        distribution(**{field.name: values.get(field.name) for field in fields(distribution)}),
        np.array(table["status"].to_pylist()),
        _unpack(table["parameters"]),
    )
    dates = pd.DatetimeIndex(table["date"].to_numpy())
    return Forecasts(MODELS.get(name, ORACLE), window, sample, dates, predictive)


def _pack(arrays: dict[str, np.ndarray], days: int, vectors: bool = False) -> pa.MapArray:
    flat = np.column_stack([np.empty((days, 0)), *arrays.values()]).ravel()
    items = pa.array(flat)
    if vectors:
        widths = np.tile(np.array([x.shape[1] for x in arrays.values()], int), days)
        items = pa.ListArray.from_arrays(np.append(0, widths.cumsum()), items)
    keys = pa.array(list(arrays) * days, pa.string())
    return pa.MapArray.from_arrays(np.arange(days + 1) * len(arrays), keys, items)


def _unpack(column: pa.ChunkedArray) -> dict[str, np.ndarray]:
    maps = column.combine_chunks()
    days, count = len(maps), len(maps[0])
    names, items = maps.keys[:count].to_pylist(), maps.items
    if not pa.types.is_list(items.type):
        return dict(zip(names, items.to_numpy().reshape(days, count).T.copy(), strict=True))
    rows = items.flatten().to_numpy().reshape(days, -1)
    edges = items.offsets.to_numpy()
    return {name: rows[:, edges[i] : edges[i + 1]].copy() for i, name in enumerate(names)}
