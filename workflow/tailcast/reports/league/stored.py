"""What the league reads of each series' files: few columns, since there may be hundreds."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from tailcast.reports.league.divisions import benchmark_among
from tailcast.reports.results import SeriesResults

CASE = ["series", "model", "tail", "level"]
SERIES_AT_ONCE = 50
_WORDS = ["sample", "model", "variant", "tail", "status", "test"]
_FORECASTS = ["window", "sample", "date", "model", "variant", "tail", "level", "return", "var"]
_GROUP = ["window", "sample", "model", "variant", "tail", "level"]


def _read(sample: SeriesResults, step: str, columns: Sequence[str], **options: Any) -> pa.Table:
    with pq.ParquetFile(sample.path(step), **options) as file:
        present = [name for name in columns if name in file.schema_arrow.names]
        return file.read(present, use_threads=False).replace_schema_metadata()


def _shortest_window(rows: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    if rows["window"].min() == rows["window"].max():
        return rows
    return rows[rows["window"] == rows.groupby(keys, observed=True)["window"].transform("min")]


def forecasts(sample: SeriesResults, more: Sequence[str] = ()) -> pd.DataFrame:
    """Out of sample, from each model's shortest window, with tomorrow's rows."""
    columns = [*_FORECASTS, *more]
    words = [name for name in _WORDS if name in columns]
    rows = _read(sample, "forecasts", columns, read_dictionary=words).to_pandas(use_threads=False)
    if not (out := rows["sample"] == "out").all():
        rows = rows[out]
    return _shortest_window(rows, ["model"])


def path(rows: pd.DataFrame, model: str, tail: str, level: float) -> pd.DataFrame:
    """One model's `var` and the `loss` that followed, by date, from a series' `forecasts`."""
    wanted = (rows["model"] == model) & (rows["variant"] == "default") & (rows["tail"] == tail)
    return as_path(rows[wanted & (rows["level"] == level) & rows["return"].notna()], tail)


def as_path(rows: pd.DataFrame, tail: str) -> pd.DataFrame:
    sign = 1 if tail == "upper" else -1
    columns = {"loss": sign * rows["return"].to_numpy(), "var": rows["var"].to_numpy()}
    return pd.DataFrame(columns, rows["date"].to_numpy()).sort_index()


def cases(samples: Sequence[SeriesResults]) -> pd.DataFrame:
    """A row for each series, model, tail and level, with what its backtests and MCS found.

    `ratio` is the loss over the series' benchmark's, and `p_<test>` a test's p-value, by Monte
    Carlo where there is one. `tested` counts the model's days, and `days` those of all models.
    A model with too few days is backtested but not `ranked`, and has no loss or rank.
    """
    batches = range(0, len(samples), SERIES_AT_ONCE)
    table = pd.concat([_cases(samples[i : i + SERIES_AT_ONCE]) for i in batches], ignore_index=True)
    simulated = [sample.key for sample in samples if sample.simulated]
    return table.assign(simulated=table["series"].isin(simulated))


def _cases(samples: Sequence[SeriesResults]) -> pd.DataFrame:
    ranks = _joined(samples, "mcs", ["days", "loss", "fz0", "rank", "p_value", "in_set"])
    ranks = ranks.rename(columns={"p_value": "mcs_p_value"}).drop(columns="window")
    benchmarks = ranks.groupby("series")["model"].transform(lambda x: benchmark_among(list(x)))
    base = ranks["loss"].where(ranks["model"] == benchmarks)
    ranks["benchmark"] = benchmarks
    ranks["ratio"] = ranks["loss"] / base.groupby(
        [ranks["series"], ranks["tail"], ranks["level"]]
    ).transform("max")

    tests = _joined(samples, "backtests", ["test", "p_value", "mc_p_value", "days", "hits", "note"])
    tests["p"] = np.where(tests["mc_p_value"].isna(), tests["p_value"], tests["mc_p_value"])
    p_values = tests.pivot(index=CASE, columns="test", values="p").add_prefix("p_")
    lights = tests[tests["test"] == "traffic_light"].set_index(CASE)
    lights = lights[["window", "days", "hits", "note"]].rename(
        columns={"days": "tested", "note": "zone"}
    )
    unranked = lights.index.difference(ranks.set_index(CASE).index).to_frame(index=False)
    rows = ranks.assign(ranked=True)
    if len(unranked):
        rows = pd.concat([rows, unranked.assign(ranked=False, in_set=False)], ignore_index=True)
        rows["benchmark"] = rows.groupby("series")["benchmark"].transform("first")
    return rows.join(lights.join(p_values), on=CASE)


def _joined(samples: Sequence[SeriesResults], step: str, columns: list[str]) -> pd.DataFrame:
    tables = [_read(sample, step, [*_GROUP, *columns]) for sample in samples]
    rows = pa.concat_tables(tables, promote_options="permissive").to_pandas(use_threads=False)
    rows["series"] = np.repeat([sample.key for sample in samples], list(map(len, tables)))
    rows = rows.astype(dict.fromkeys(rows.columns.intersection(_WORDS), str))
    rows = rows[(rows["sample"] == "out") & (rows["variant"] == "default")]
    return _shortest_window(rows, ["series", "model"])[[*CASE, "window", *columns]].copy()
