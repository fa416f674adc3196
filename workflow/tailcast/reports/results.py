"""Read a study's results for its result files, tables, figures and claims.

This is the only reader of the files that the workflow's steps write for each series. It drops no
column, so a column that a step adds is in every data frame and row returned here.
"""

import csv
import json
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any, TypedDict, Unpack

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from tailcast.data.market import Market
from tailcast.errors import no_usable_series
from tailcast.models.registry import MODELS, label
from tailcast.readers.notes import listing
from tailcast.reports.table import Entry, Key, Table
from tailcast.studies import STUDIES

_STEPS = ("market", "notes", "forecasts", "backtests", "mcs", "pairs", "diagnostics")
_KEYS = ["model", "level", "sample", "variant", "tail"]
ResultRow = Any  # a row of a result file such as backtests.csv, with each column as an attribute
_Index = dict[tuple[object, ...], dict[int, Any]]  # by the keys' values, and then by window


class Selection(TypedDict, total=False):
    """Which of a model's forecasts a lookup is about."""

    sample: str  # "in" or "out"; by default out of sample
    variant: str  # by default "default"
    tail: str  # by default the study's first tail
    window: int | None  # by default the model's shortest window


class SeriesResults:
    """One series of a study. In its data frames, text columns are categorical."""

    def __init__(
        self, key: str, about: Mapping[str, Any], files: Mapping[str, str], results: "Results"
    ) -> None:
        self.key = key  # the series' name in file names
        self.name: str = about["name"]
        self.label: str = about["label"]
        self.simulated: bool = about["simulated"]
        self.paper: str | None = about["paper"]  # its name in the paper, if the paper used it
        self.other_vendor: bool = about.get("other_vendor", False)  # than the paper's
        self.asset_class: str = about.get("asset_class", "")
        self.warnings: list[str] = about.get("warnings", [])  # about the data
        self.automatic_window: bool = about["window"] == "auto"
        notes = json.loads(Path(files["notes"]).read_text(encoding="utf-8"))
        self.left_out: dict[str, str] = notes["left_out"]  # the reason, by model
        self.notes: list[str] = notes["notes"]
        self.unusable: str | None = notes.get("unusable")  # why every model failed on it
        self.files = files  # by step
        self.results = results
        self._defaults = {"sample": "out", "variant": "default", "tail": results.tails[0]}

    # Whole tables

    @property
    def market(self) -> Market:
        return Market.read(self.files["market"])

    @property
    def forecasts(self) -> pd.DataFrame:
        """The forecasts of the days whose return is known."""
        return _forecasts(self).past

    @property
    def next_day(self) -> pa.Table:
        """The forecasts of the day after the series ends, with its key. See `as_frame`."""
        return _with_series(_forecasts(self).next_day, self.key)

    @cached_property
    def backtests(self) -> pd.DataFrame:
        return _frame(_read(self.files["backtests"]))

    @cached_property
    def mcs(self) -> pd.DataFrame:
        return _frame(_read(self.files["mcs"]))

    @property
    def pairs(self) -> pd.DataFrame:
        """The Diebold-Mariano tests."""
        return _frame(_read(self.files["pairs"]))

    # What ran

    @cached_property
    def models(self) -> list[str]:
        """The models with forecasts: the configured ones in their order, then any others."""
        return self.results.in_order(self.backtests["model"].unique())

    @cached_property
    def windows(self) -> list[int]:
        """The windows at which the models are compared."""
        return sorted(map(int, self.mcs["window"].unique()))

    @cached_property
    def days(self) -> int:
        """The number of days on which the models are compared, at the shortest window."""
        return int(self.rows(self.mcs)["days"].min())

    def left_out_by_reason(self) -> dict[str, str]:
        """The labels of the models that did not run, under each reason as a table shows it."""
        labels: dict[str, list[str]] = {}
        for model, reason in self.left_out.items():
            reason = reason.removesuffix(", which the series lacks")
            labels.setdefault(reason[:1].upper() + reason[1:], []).append(label(model))
        return {reason: listing(names, limit=len(MODELS)) for reason, names in labels.items()}

    # Lookups

    def rows(self, frame: pd.DataFrame, **wanted: Any) -> pd.DataFrame:
        """The rows of one of the tables above, with the defaults of `Selection` unless `wanted`."""
        return shortest_window(select(frame, **self._defaults | wanted), ["model"])

    def find_test(
        self, test: str, model: str, level: float, **wanted: Unpack[Selection]
    ) -> ResultRow | None:
        return self._find(self._tests, (test, model, level), wanted)

    def test(self, test: str, model: str, level: float, **wanted: Unpack[Selection]) -> ResultRow:
        """Like `find_test`, for a backtest that must exist."""
        if (row := self.find_test(test, model, level, **wanted)) is None:
            raise KeyError(f"{self.name} has no test {test} of {model} at {level} with {wanted}")
        return row

    def rank(self, model: str, level: float, **wanted: Unpack[Selection]) -> ResultRow | None:
        """None if the model did not run, or has too few days to be ranked."""
        return self._find(self._ranks, (model, level), wanted)

    def var_path(self, model: str, level: float, **wanted: Unpack[Selection]) -> pd.DataFrame:
        """One VaR's past forecasts, as `by_date` gives them. Empty if there are none."""
        positions = self._find(_forecasts(self).positions, (model, level), wanted)
        return by_date(self.forecasts.iloc[[] if positions is None else positions])

    def by_model(
        self, models: Sequence[str], level: float, **wanted: Unpack[Selection]
    ) -> dict[str, pd.DataFrame]:
        """The `var_path` of each of the models that has one, by the model's label."""
        paths = {label(model): self.var_path(model, level, **wanted) for model in models}
        return {name: path for name, path in paths.items() if len(path)}

    @cached_property
    def _tests(self) -> _Index:
        return _row_index(self.backtests, ["test", *_KEYS])

    @cached_property
    def _ranks(self) -> _Index:
        return _row_index(self.mcs, _KEYS)

    def _find(self, index: _Index, key: tuple[object, ...], wanted: Selection) -> Any:
        rest = [wanted.get(name, default) for name, default in self._defaults.items()]
        by_window = index.get((*key, *rest), {})
        return by_window.get(wanted.get("window") or min(by_window, default=0))

    # A paper's diagnostics

    @cached_property
    def _diagnostics(self) -> pd.DataFrame:
        return _frame(_read(self.files["diagnostics"]))

    def found(self, group: str, model: str = "") -> dict[str, float]:
        """The numbers that the study's diagnostics noted under `group`."""
        rows = select(self._diagnostics, group=group, model=model)
        return dict(zip(rows["item"], rows["value"], strict=True))

    def curves(self, group: str) -> dict[str, pd.Series]:
        """The curves that the study's diagnostics noted under `group`."""
        rows = select(self._diagnostics, group=group)
        axis = "x" if rows["x"].notna().any() else "date"
        curves = rows.groupby("item", sort=False, observed=True)
        return {str(item): points.set_index(axis)["value"] for item, points in curves}

    def table(
        self, name: str, title: str, stubs: Key, entries: Iterable[Entry], note: str = ""
    ) -> Table:
        """A table about this series, with the series in its file name and title."""
        name, title = f"{name}_{self.key}", f"{title}: {self.label}"
        return Table.of(name, title, stubs, entries, note, simulated=self.simulated)


class Results:
    """A study's settings and series. Iterating gives the series on which some model ran.

    `settings` and `files` come from `pipeline/report_params.py` and the rule's inputs.
    """

    def __init__(self, settings: Mapping[str, Any], files: Mapping[str, Any]) -> None:
        self.key: str = settings["study"]
        self.study = STUDIES[self.key]
        self.models: list[str] = settings["models"]
        self.levels: list[float] = settings["levels"]
        self.tails: list[str] = settings["tails"]
        self.horizon: int = settings.get("horizon", 1)
        self.own: bool = settings.get("own", False)  # whether these are the user's prices
        self.calendar: bool = settings.get("calendar", False)  # whether its effects are removed
        self.season: bool = settings.get("season", False)
        self.mcs_size: float = settings["mcs_size"]
        self.seed: int = settings["seed"]
        self.resamples: int = settings["resamples"]
        self._files = files
        steps = {name: paths for name in _STEPS if (paths := files.get(name))}
        listed = [
            SeriesResults(key, about, {name: paths[i] for name, paths in steps.items()}, self)
            for i, (key, about) in enumerate(settings["series"].items())
        ]
        self.unusable: dict[str, str] = dict(settings.get("unusable", {}))  # the reason, by name
        self.unusable |= {series.name: series.unusable for series in listed if series.unusable}
        self.usable = [series for series in listed if not series.unusable]
        self.simulated = any(series.simulated for series in self.usable)
        if not list(self):
            raise no_usable_series(self.unusable)

    def __iter__(self) -> Iterator[SeriesResults]:
        return (series for series in self.usable if len(series.left_out) < len(self.models))

    def schema(self, step: str) -> pa.Schema:
        """`series`, and every column that a step wrote for any of the series."""
        files = [pq.read_metadata(series.files[step]) for series in self]
        # The columns of a file without rows have arbitrary types.
        with_rows = [file for file in files if file.num_rows] or files[:1]
        schemas = [file.schema.to_arrow_schema() for file in with_rows]
        schema = pa.unify_schemas(schemas, promote_options="permissive")
        fields = [field for field in schema if not _is_index(field.name)]
        return pa.schema([("series", pa.string()), *fields] if fields else [])

    def labelled(self, step: str) -> Iterator[pa.Table]:
        """A step's rows as the result files hold them, one series at a time."""
        for series in self:
            table = _read(series.files[step])
            if step == "forecasts" and len(table):
                table = table.filter(table["return"].is_valid())  # the rest are in next_day.csv
            if len(table):
                yield _with_series(table, series.name)

    def joined(self, step: str) -> pd.DataFrame:
        """All series' rows of a small step, such as "mcs". `series` holds each one's key."""
        return as_frame([_with_series(_read(series.files[step]), series.key) for series in self])

    def further(self, name: str) -> pd.DataFrame | None:
        """The Parquet file `name` of `PAGE_INPUTS` in report.smk; None if this run has none."""
        path = self._files.get(name)
        return _read(path).to_pandas() if path else None

    @property
    def page(self) -> dict[str, Any]:
        """What the job `tables` wrote for the report. Only the league's figures can read it."""
        return json.loads(Path(self._files["page"]).read_text(encoding="utf-8"))

    @cached_property
    def printed(self) -> dict[tuple[str, ...], str]:
        """The paper's printed numbers, by table, series, model, level and item."""
        if not (path := self._files.get("published")):
            return {}
        with Path(path).open(encoding="utf-8", newline="") as file:
            _, *rows = csv.reader(file)
        return {tuple(row[:-1]): row[-1] for row in rows}

    def in_order(self, models: Iterable[str]) -> list[str]:
        """The configured models among `models` in their order, then the others."""
        present = list(models)
        return list(dict.fromkeys([name for name in self.models if name in present] + present))

    def nearest_levels(self, *targets: float) -> list[float]:
        """The configured levels closest to those that a paper's figure or table shows."""
        nearest = (min(self.levels, key=lambda x: abs(math.log(x / target))) for target in targets)
        return list(dict.fromkeys(nearest))

    def table(
        self, name: str, title: str, stubs: Key, entries: Iterable[Entry], note: str = ""
    ) -> Table:
        """A table about the whole study."""
        return Table.of(name, title, stubs, entries, note, simulated=self.simulated)


def as_frame(tables: Sequence[pa.Table]) -> pd.DataFrame:
    """Several series' rows in one frame. This is much faster than making a frame of each."""
    return _frame(pa.concat_tables(tables, promote_options="permissive"))


def select(frame: pd.DataFrame, **wanted: Any) -> pd.DataFrame:
    """The rows with these values. A list allows several values."""
    keep = np.ones(len(frame), bool)
    for name, value in wanted.items():
        column = frame[name]
        keep &= (column.isin(value) if isinstance(value, list) else column == value).to_numpy()
    return frame if keep.all() else frame[keep]


def shortest_window(rows: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """In each group of `keys`, the rows with the group's shortest window."""
    if rows["window"].min() == rows["window"].max():
        return rows
    return rows[rows["window"] == rows.groupby(keys, observed=True)["window"].transform("min")]


def by_date(rows: pd.DataFrame) -> pd.DataFrame:
    """One VaR's forecasts, indexed by date, with the `loss` that followed in its tail."""
    sign = np.where(rows["tail"] == "upper", 1, -1)
    return rows.assign(loss=sign * rows["return"].to_numpy()).set_index("date").sort_index()


def _row_index(frame: pd.DataFrame, keys: list[str]) -> _Index:
    index: _Index = {}
    for row in frame.itertuples():
        index.setdefault(tuple(getattr(row, key) for key in keys), {})[row.window] = row
    return index


class _StoredForecasts:
    def __init__(self, path: str) -> None:
        table = _read(path)
        self.past = _frame(table.filter(table["return"].is_valid()))
        self.next_day = table.filter(table["return"].is_null())

    @cached_property
    def positions(self) -> _Index:
        """Where each VaR's rows are in `past`."""
        index: _Index = {}
        groups = self.past.groupby([*_KEYS, "window"], observed=True)
        for (*key, window), positions in groups.indices.items():
            index.setdefault(tuple(key), {})[window] = positions
        return index


@lru_cache(maxsize=1)
def _forecasts(series: SeriesResults) -> _StoredForecasts:
    """Only the latest series is kept, since hundreds would not fit in memory."""
    return _StoredForecasts(series.files["forecasts"])


def _read(path: str) -> pa.Table:
    """Text is read as codes into a dictionary, which is twice as fast as a string in each row."""
    metadata = pq.read_metadata(path)
    text = [column.name for column in metadata.schema if column.physical_type == "BYTE_ARRAY"]
    with pq.ParquetFile(path, metadata=metadata, read_dictionary=text) as file:
        names = [name for name in metadata.schema.names if not _is_index(name)]
        return file.read(names, use_threads=False).replace_schema_metadata()


def _is_index(name: str) -> bool:
    """Whether a column holds only the row numbers that pandas stores with a filtered frame."""
    return name.startswith("__index_level_")


def _frame(table: pa.Table) -> pd.DataFrame:
    return table.to_pandas(use_threads=False)


def _with_series(table: pa.Table, name: str) -> pa.Table:
    names = pa.DictionaryArray.from_arrays(np.zeros(len(table), np.int32), [name])
    return table.add_column(0, "series", names)
