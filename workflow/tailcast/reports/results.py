"""A study's results, series by series, as its tables, figures and claims look them up."""

import json
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from tailcast.data.market import Market
from tailcast.errors import no_usable_series
from tailcast.models.registry import label
from tailcast.reports.table import Entry, Key, Table
from tailcast.studies import STUDIES

_STEPS = ("market", "notes", "forecasts", "backtests", "mcs", "pairs", "diagnostics")
_GROUP = ["model", "level", "sample", "variant", "tail"]


def select(frame: pd.DataFrame, **wanted: Any) -> pd.DataFrame:
    """The rows with these values; a list allows several."""
    for column, value in wanted.items():
        frame = frame[frame[column].isin(value if isinstance(value, list | tuple) else [value])]
    return frame


class SeriesResults:
    """One series of a study. Lookups are out of sample, default variant, unless told otherwise."""

    def __init__(
        self, key: str, about: Mapping[str, Any], files: Mapping[str, str], results: "Results"
    ) -> None:
        self.key = key
        self.name: str = about["name"]
        self.label: str = about["label"]
        self.simulated: bool = about["simulated"]
        self.paper: str | None = about["paper"]  # the series' name there, if this is its sample
        self.other_vendor: bool = about.get("other_vendor", False)  # of the paper's own period
        self.asset_class: str = about.get("asset_class", "")
        self.doubts: list[str] = about.get("doubts", [])  # about the data
        self.automatic_window: bool = about["window"] == "auto"
        notes = json.loads(Path(files["notes"]).read_text(encoding="utf-8"))
        self.left_out: dict[str, str] = notes["left_out"]
        self.notes: list[str] = notes["notes"]
        self.unusable: str | None = notes.get("unusable")  # why no model could run, though fed
        self._files, self._results = files, results
        self._defaults = {"sample": "out", "variant": "default", "tail": results.tails[0]}

    def path(self, step: str) -> str:
        """The file that a step made of this series."""
        return self._files[step]

    @property
    def market(self) -> Market:
        return Market.read(self._files["market"])

    @property
    def forecasts(self) -> pd.DataFrame:
        """Read afresh each time: with many series, they would not all fit in memory."""
        return pd.read_parquet(self._files["forecasts"]).dropna(subset="return")

    @property
    def next_day(self) -> pd.DataFrame:
        rows = pd.read_parquet(self._files["forecasts"])
        return rows[rows["return"].isna()].drop(columns=["return", "sample"])

    @cached_property
    def backtests(self) -> pd.DataFrame:
        return pd.read_parquet(self._files["backtests"])

    @cached_property
    def mcs(self) -> pd.DataFrame:
        return pd.read_parquet(self._files["mcs"])

    @property
    def pairs(self) -> pd.DataFrame:
        return pd.read_parquet(self._files["pairs"])

    @cached_property
    def _findings(self) -> pd.DataFrame:
        return pd.read_parquet(self._files["diagnostics"])

    @cached_property
    def models(self) -> list[str]:
        """Those with forecasts: the configured ones in their order, then any from elsewhere."""
        present = list(self.backtests["model"].unique())
        return list(dict.fromkeys([m for m in self._results.models if m in present] + present))

    @cached_property
    def windows(self) -> list[int]:
        return sorted(map(int, self.mcs["window"].unique()))

    @cached_property
    def days(self) -> int:
        """The days that all models forecast from the shortest window."""
        return int(self.rows(self.mcs)["days"].min())

    def labelled(self, step: str, schema: pa.Schema) -> pa.Table:
        """A step's rows under the series' name, with the columns of the study's `schema`."""
        with pq.ParquetFile(self.path(step)) as file:
            table = file.read(use_threads=False)
        if not len(table):
            return schema.empty_table()
        if step == "forecasts":
            table = table.filter(table["return"].is_valid())  # tomorrow's are in next_day.csv
        table = table.append_column("series", pa.repeat(self.name, len(table)))
        absent = pa.nulls(len(table))
        columns = [table[name] if name in table.column_names else absent for name in schema.names]
        return pa.table(columns, schema.names).cast(schema)

    def rows(self, frame: pd.DataFrame, **wanted: Any) -> pd.DataFrame:
        """Of each model's shortest window."""
        rows = select(frame, **self._defaults | wanted)
        return rows[rows["window"] == rows.groupby("model")["window"].transform("min")]

    def test(self, test: str, model: str, level: float, **wanted: Any) -> Any:
        """A row of the backtests, or None."""
        return self._find(self._tests, (test, model, level), wanted)

    def rank(self, model: str, level: float, **wanted: Any) -> Any:
        """A row of the model confidence set, or None."""
        return self._find(self._ranks, (model, level), wanted)

    @cached_property
    def _tests(self) -> dict[tuple[Any, ...], dict[int, Any]]:
        return _indexed(self.backtests, ["test", *_GROUP])

    @cached_property
    def _ranks(self) -> dict[tuple[Any, ...], dict[int, Any]]:
        return _indexed(self.mcs, _GROUP)

    def _find(self, index: dict, key: tuple[Any, ...], wanted: dict[str, Any]) -> Any:
        window = wanted.pop("window", None)
        by_window = index.get((*key, *(self._defaults | wanted).values()), {})
        return by_window.get(window or min(by_window, default=None))

    def found(self, group: str, model: str = "") -> dict[str, float]:
        """Numbers from the diagnostics."""
        rows = select(self._findings, group=group, model=model)
        return dict(zip(rows["item"], rows["value"], strict=True))

    def curves(self, group: str) -> dict[str, pd.Series]:
        rows = select(self._findings, group=group)
        axis = "x" if rows["x"].notna().any() else "date"
        return {str(k): g.set_index(axis)["value"] for k, g in rows.groupby("item", sort=False)}

    def by_model(
        self, models: Sequence[str], level: float, **wanted: Any
    ) -> dict[str, pd.DataFrame]:
        """Each model's forecasts by date, from its shortest window, with the `loss` in its tail."""
        stored = pd.read_parquet(self._files["forecasts"], filters=[("level", "==", level)])
        rows = self.rows(stored, **wanted).dropna(subset="return")
        paths = {}
        for model in models:
            own = select(rows, model=model).set_index("date")
            if len(own):
                paths[label(model)] = own.assign(
                    loss=own["return"].where(own["tail"] == "upper", -own["return"])
                )
        return paths

    def published(
        self, table: str, item: str, model: str = "", level: float | None = None, aside: str = ""
    ) -> str | None:
        """The paper's number, with its `aside` (_p or _se) in brackets; only on its own sample."""
        printed, at = (
            self._results.printed if self.paper else {},
            "" if level is None else f"{level:g}",
        )
        value, other = (
            printed.get((table, self.paper, model, at, name))
            or printed.get((table, "", model, at, name))
            for name in (item, item + aside)
        )
        return f"{value} ({other})" if value and aside and other else value

    def table(
        self, name: str, title: str, stubs: Key, entries: Iterable[Entry], note: str = ""
    ) -> Table:
        name, title = f"{name}_{self.key}", f"{title}: {self.label}"
        return Table.of(name, title, stubs, entries, note, simulated=self.simulated)


def _indexed(frame: pd.DataFrame, keys: list[str]) -> dict[tuple[Any, ...], dict[int, Any]]:
    index: dict[tuple[Any, ...], dict[int, Any]] = {}
    for row in frame.itertuples():
        index.setdefault(tuple(getattr(row, key) for key in keys), {})[row.window] = row
    return index


class Results:
    """Iterating gives the samples on which at least one model ran."""

    def __init__(self, settings: Mapping[str, Any], files: Mapping[str, Any]) -> None:
        self.key: str = settings["study"]
        self.study = STUDIES[self.key]
        self.settings = settings
        self.models: list[str] = settings["models"]
        self.levels: list[float] = settings["levels"]
        self.tails: list[str] = settings["tails"]
        self.own: bool = settings.get("own", False)  # whether these are the user's prices
        self.horizon: int = settings.get("horizon", 1)
        self.value: float | None = settings.get("value")  # the position's worth in money
        self.unusable: dict[str, str] = dict(settings.get("unusable", {}))  # each with its reason
        self._contributions = files.get("contributions")
        self._published = files.get("published")
        steps = {name: paths for name in _STEPS if (paths := files.get(name))}
        samples = [
            SeriesResults(key, about, {name: paths[i] for name, paths in steps.items()}, self)
            for i, (key, about) in enumerate(settings["series"].items())
        ]
        self.unusable |= {s.name: s.unusable for s in samples if s.unusable}
        self.samples = [sample for sample in samples if not sample.unusable]
        self.simulated = any(sample.simulated for sample in self.samples)
        if not any(True for _ in self):
            raise no_usable_series(self.unusable)

    def __iter__(self) -> Iterator[SeriesResults]:
        return (sample for sample in self.samples if len(sample.left_out) < len(self.models))

    def schema(self, step: str) -> pa.Schema:
        """`series`, and every column that a step wrote for any of the series."""
        files = [pq.read_metadata(series.path(step)) for series in self]
        # The columns of a file without rows have arbitrary types.
        schemas = [file.schema.to_arrow_schema() for file in files if file.num_rows]
        schema = pa.unify_schemas(
            schemas or [files[0].schema.to_arrow_schema()], promote_options="permissive"
        )
        fields = [field for field in schema if not field.name.startswith("__index_level_")]
        return pa.schema([("series", pa.string()), *fields] if fields else [])

    @cached_property
    def contributions(self) -> pd.DataFrame | None:
        """Each asset's share of a portfolio's risk tomorrow."""
        if not self._contributions:
            return None
        return pd.read_parquet(self._contributions)

    @cached_property
    def printed(self) -> dict[tuple[Any, ...], str]:
        if not self._published:
            return {}
        rows = pd.read_csv(self._published, dtype=str, keep_default_na=False)
        return {tuple(row[:-1]): row[-1] for row in rows.itertuples(index=False)}

    def nearest_levels(self, *targets: float) -> list[float]:
        """The configured levels closest to those that a paper's figure or excerpt shows."""
        nearest = (min(self.levels, key=lambda x: abs(math.log(x / target))) for target in targets)
        return list(dict.fromkeys(nearest))

    def table(
        self, name: str, title: str, stubs: Key, entries: Iterable[Entry], note: str = "",
        lead: bool = False,
    ) -> Table:  # fmt: skip
        return Table.of(name, title, stubs, entries, note, simulated=self.simulated, lead=lead)
