"""The series of a run: one of the data sets, or the user's own files."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from importlib.util import find_spec
from pathlib import Path

from tailcast.errors import InputError
from tailcast.pipeline.config import read_yaml
from tailcast.pipeline.names import stem
from tailcast.pipeline.settings import Config, Source
from tailcast.readers.settings import SeriesSettings

SIMULATED_BARS = "simulated_bars.parquet"


@dataclass(frozen=True)
class Description:
    label: str
    asset_class: str = ""
    simulated: bool = False
    needs: str = ""  # shown if the user has to supply the file, and has not


@dataclass(frozen=True)
class DataSet:
    sources: list[Source]
    descriptions: dict[str, Description]
    own: bool = False
    studies: Mapping[str, Config] = field(default_factory=dict)  # each one's series and periods
    downloads: Mapping[str, Config] = field(default_factory=dict)  # each file's url and sha256
    simulation: Config | None = None

    @property
    def names(self) -> list[str]:
        return [name for source in self.sources for name in source.names]

    @property
    def names_are_known(self) -> bool:
        """A user's file may turn out to hold many series."""
        return not any(source.many and not source.picks for source in self.sources)

    def describe(self, name: str) -> Description:
        return self.descriptions.get(name, Description(name))


def own_data(config: Config) -> DataSet | None:
    prices, series = config.get("prices"), config.get("series")
    if prices and series:
        raise InputError("prices, series: give one or the other. `series` takes several by name.")
    if config.get("read") and not prices:
        raise InputError("read: these settings are for `prices`, which is not given.")
    if prices:
        reading = _reading({**config.get("read", {}), "files": prices}, "read")
        return DataSet([Source(stem(reading["files"][0]["path"]), reading, many=True)], {}, True)
    if not series:
        return None
    sources, descriptions = [], {}
    for name, given in series.items():
        entry = dict(given)
        descriptions[name] = _description(name, entry)
        sources.append(Source(name, _reading(entry, f"series.{name}")))
    return DataSet(sources, descriptions, own=True)


def read_data_set(file: Path, raw: str) -> DataSet:
    """`raw` is the folder into which its files are downloaded or simulated."""
    listed = read_yaml(file)
    downloads = listed.get("sources", {})
    sources, descriptions, simulation = [], {}, None

    def located(entry: Config, where: str) -> Config:
        reading = _reading(entry, where)
        for each in reading["files"]:
            if each["path"] in (*downloads, SIMULATED_BARS):
                each["path"] = f"{raw}/{each['path']}"
        return reading

    for name, entry in listed.get("series", {}).items():
        descriptions[name] = _description(name, entry, "simulate" in entry, entry.pop("needs", ""))
        if "simulate" in entry:
            simulation, entry["files"] = entry.pop("simulate"), [SIMULATED_BARS]
        if "package" in entry:
            entry["files"] = [_in_package(entry.pop("package"))]
        sources.append(Source(name, located(entry, f"series.{name}")))
    for name, entry in listed.get("panels", {}).items():
        members = entry.pop("series")
        descriptions |= {each: _description(each, dict(about)) for each, about in members.items()}
        picks = {each: about.get("symbol", each) for each, about in members.items()}
        sources.append(Source(name, located(entry, f"panels.{name}"), many=True, picks=picks))
    return DataSet(sources, descriptions, False, listed["studies"], downloads, simulation)


def _description(name: str, entry: Config, simulated: bool = False, needs: str = "") -> Description:
    """Takes its keys out of `entry`, which leaves the settings for reading."""
    return Description(str(entry.pop("label", name)), str(entry.pop("class", "")), simulated, needs)


def _reading(entry: Config, where: str) -> Config:
    """Checked, and with every file as a mapping."""
    SeriesSettings.parse(entry, where)
    given = entry["files"] if isinstance(entry["files"], list) else [entry["files"]]
    files = [dict(file) if isinstance(file, dict) else {"path": file} for file in given]
    for file in files:
        file["path"] = str(Path(file["path"]).expanduser())
    return {**entry, "files": files}


def _in_package(path: str) -> str:
    package, _, inside = path.partition("/")
    spec = find_spec(package)
    assert spec and spec.origin, f"{package} is a dependency"
    return str(Path(spec.origin).parent / inside)
