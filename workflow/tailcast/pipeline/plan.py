"""What a run will do, as far as the configuration tells. `schedule.py` goes on from the data."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, fields
from functools import cached_property
from pathlib import Path
from typing import Any

from tailcast.api.registering import load_plugins
from tailcast.errors import InputError, suggestion
from tailcast.forecasting.request import Request
from tailcast.models.registry import MODELS
from tailcast.pipeline.config import checked_config, plugin_files
from tailcast.pipeline.contents import PORTFOLIO
from tailcast.pipeline.datasets import DataSet, own_data, read_data_set
from tailcast.pipeline.names import folder_name, series_keys, stem
from tailcast.pipeline.settings import Config, Period, Source, StudySettings
from tailcast.pipeline.user_files import files_in
from tailcast.readers.pnl.settings import PnlSettings
from tailcast.rolling.question import Question
from tailcast.studies import STUDIES

FITS = "fits"  # the store of fits, which is no rule's output and may be deleted at any time
SOURCES_IN_A_GROUP = 100
BYTES_IN_A_GROUP = 100_000_000
_RESERVED = ("embedded", "public", "papers")  # folders that no file's name may take


@dataclass(frozen=True)
class Plan:
    home: Path  # the folder of the Snakefile
    folder: str
    config: Config
    data: DataSet
    studies: dict[str, StudySettings]
    run: list[str]  # the studies in the report

    @property
    def store(self) -> str:
        """The folder in which fits are kept between runs."""
        return f"{self.folder}/{FITS}"

    @property
    def has_portfolio(self) -> bool:
        return self.config.get("weights") is not None

    @property
    def pnl_file(self) -> str | None:
        given = self.config.get("pnl")
        return _pnl_file(given) if given else None

    @property
    def weights(self) -> Any:
        given = self.config.get("weights")
        return str(Path(given).expanduser()) if isinstance(given, str) else given

    @property
    def weights_files(self) -> list[str]:
        return [self.weights] if isinstance(self.weights, str) and self.weights != "equal" else []

    @cached_property
    def keys(self) -> dict[str, str]:
        return series_keys(self.data.names)

    @cached_property
    def groups(self) -> dict[str, list[Source]]:
        """The sources that one job reads, under the key of the first.

        Only those that the same studies use share a job, so a study needs no other's files.
        """
        alike: dict[tuple[str, ...], list[list[Source]]] = {}
        for source in self.data.sources:
            users = tuple(study for study in self.studies if self._is_listed(source, study))
            groups = alike.setdefault(users, [[]])
            if groups[-1] and self._is_full([*groups[-1], source]):
                groups.append([])
            groups[-1].append(source)
        return {self.keys[g[0].names[0]]: g for groups in alike.values() for g in groups}

    def _is_listed(self, source: Source, study: str) -> bool:
        if self.data.own:
            return self.uses(study, source)
        return not set(source.names).isdisjoint(self.data.studies.get(study, ()))

    def _is_full(self, sources: list[Source]) -> bool:
        if len(sources) > SOURCES_IN_A_GROUP:
            return True
        return self.data.own and sum(map(size_of, paths_of(sources))) > BYTES_IN_A_GROUP

    def series_of(self, study: str) -> list[str] | None:
        """The names of a study's series; None for all that the user's files hold."""
        if chosen := self.studies[study].series:
            return list(chosen)
        if self.data.own:
            return None
        if study not in self.data.studies:
            raise InputError(
                f"data: {self.config['data']} names no series for {study}. Choose some with "
                f"studies.{study}.series, or run another data set."
            )
        return list(self.data.studies[study])

    def uses(self, study: str, source: Source) -> bool:
        names = self.series_of(study)
        if names is None or self.has_portfolio or not self.data.names_are_known:
            return True
        return not set(names).isdisjoint(source.names)

    def groups_of(self, study: str) -> list[str]:
        return [
            key for key, group in self.groups.items() if any(self.uses(study, s) for s in group)
        ]

    def contents_files(self, study: str) -> list[str]:
        """Where the data steps record what they found for a study."""
        folders = [f"{self.folder}/series/{group}" for group in self.groups_of(study)]
        if self.has_portfolio:
            folders.append(f"{self.folder}/{PORTFOLIO}")
        return [f"{folder}/contents.json" for folder in folders]

    def checkpoint_files(self, study: str) -> list[str]:
        """As targets, these make sure that the data steps run again if they have lost a file.

        Snakemake would otherwise take all that follows for up to date, whatever has changed.
        """
        contents = self.contents_files(study)
        return [*contents, *(file.removesuffix("contents.json") + "markets" for file in contents)]

    def files_to_supply(self, groups: Iterable[str]) -> dict[str, str]:
        """Those that no rule makes, each with what it should hold if that is known."""
        return {
            path: self.data.describe(source.name).needs
            for key in groups
            for source in self.groups[key]
            for path in source.paths
            if not path.startswith(f"{self.folder}/raw/")
        }

    def check_files(self, studies: Collection[str]) -> None:
        """Refuse at once, listing all that is missing, rather than job by job."""
        wanted = self.files_to_supply(key for study in studies for key in self.groups_of(study))
        if "league" in studies:
            wanted |= {file["path"]: "" for file in own_var_files(self.config).values()}
        refuse_missing(wanted | dict.fromkeys(self.weights_files, ""))
        files_in(wanted)  # refuses a folder without any


def refuse_missing(wanted: Mapping[str, str]) -> None:
    """`wanted` says, where it is known, what each file should hold."""
    missing = [
        f"\n  {path}: {needs}" if needs else f"\n  {path}"
        for path, needs in wanted.items()
        if not Path(path).exists()
    ]
    if missing:
        opening = f"Put these files in place, or correct their paths, from {Path.cwd()}:"
        raise InputError(opening + "".join(missing))


def paths_of(sources: Iterable[Source]) -> list[str]:
    return list(dict.fromkeys(path for source in sources for path in source.paths))


def size_of(path: str) -> int:
    return Path(path).stat().st_size if Path(path).is_file() else 0


def make_plan(given: Mapping[str, Any], home: Path) -> Plan:
    load_plugins(plugin_files(given))  # first, so that their models are known by name
    config = checked_config(given, home)
    own = own_data(config)
    _check_combination(config, own)
    folder = f"results/{_name(config, own)}"
    if config.get("pnl"):
        return Plan(home, folder, config, DataSet([], {}, own=True), {}, [])

    data = own or read_data_set(home / f"workflow/datasets/{config['data']}.yaml", f"{folder}/raw")
    studies = {key: _study(key, config) for key in config["studies"]}
    run = config.get("run") or (["league"] if own else list(data.studies))
    plan = Plan(home, folder, config, data, studies, [s for s in STUDIES if s in run])
    if data.names_are_known and not plan.has_portfolio:
        for study in studies.values():
            check_names(study, data.names)
        own_var_by_series(config, plan.series_of("league") or data.names)
    return plan


def _pnl_file(given: str | Config) -> str:
    return str(Path(PnlSettings.parse(given).path).expanduser())


def _check_combination(config: Config, own: DataSet | None) -> None:
    if config.get("pnl"):
        for key in ("prices", "series", "own_var", "weights", "value", "run"):
            if config.get(key):
                raise InputError(
                    f"pnl, {key}: a file of P&L and VaR is validated by itself. Leave one of the "
                    "two out."
                )
    if config.get("weights") is not None and own is None:
        raise InputError("weights: a portfolio is made of your own series. Give `prices` too.")


def _name(config: Config, own: DataSet | None) -> str:
    """Of the results folder."""
    if config.get("name"):
        return config["name"]
    if config.get("pnl"):
        name, kind = folder_name(stem(_pnl_file(config["pnl"]))), "pnl"
    elif own is not None and config.get("prices"):
        name, kind = folder_name(own.sources[0].name), "prices"
    else:
        return "own" if own else config["data"]
    return f"{name}-{kind}" if name in _RESERVED else name


def _study(key: str, config: Config) -> StudySettings:
    where, given = f"studies.{key}", config["studies"][key]
    request = _request(key, config)
    request.question.check_horizon(request.calendar or request.season, f"{where}.horizon")
    period = Period().overridden_by(given)
    samples = given.get("samples", {})
    for window in [period.window, *(sample.get("window") for sample in samples.values())]:
        if request.model_windows and isinstance(window, list) and len(window) > 1:
            raise InputError(f"{where}: give several windows or model_windows, not both.")
    models, series = tuple(given["models"]), tuple(given.get("series", ()))
    return StudySettings(key, models, period, request, given.get("mcs_size", 0.1), series, samples)


def _request(study: str, config: Config) -> Request:
    """A field of `Request` takes the config key of the same name, unless it is set here."""
    given = config["studies"][study]
    models = given["models"]
    families = list(dict.fromkeys(MODELS[name].family for name in models))
    derived: Config = {
        "models": tuple(sorted(models, key=lambda name: families.index(MODELS[name].family))),
        "question": _question(study, given),
        "model_windows": {m: w for m, w in given.get("model_windows", {}).items() if m in models},
        "start": None,  # like the windows, the days are set for each series
        "end": None,
        "next_day": study == "league",
        "in_sample": tuple(name for name in STUDIES[study].in_sample if name in models),
    }
    names = {field.name for field in fields(Request)}
    same_names = {key: value for key, value in (config | given).items() if key in names}
    return Request(**same_names | derived)


def _question(study: str, given: Config) -> Question:
    horizon = given.get("horizon", 1)
    if horizon > 1 and study != "league":
        raise InputError(
            f"studies.{study}.horizon: the papers forecast one day. Set it for the league."
        )
    beside = ["square-root"] if horizon > 1 else []  # so that the report shows what it costs
    return Question(
        levels=tuple(given["levels"]),
        tails=tuple(given.get("tails", ["lower"])),
        variants=tuple(dict.fromkeys(["default", *given.get("variants", []), *beside])),
        horizon=horizon if horizon > 1 else None,
    )


def check_names(study: StudySettings, known: Collection[str]) -> None:
    _refuse_unknown(study.series, known, f"studies.{study.key}.series")
    _refuse_unknown(study.samples, known, f"studies.{study.key}.samples")


def _refuse_unknown(names: Iterable[str], known: Collection[str], where: str) -> None:
    if unknown := [name for name in names if name not in known]:
        hint = suggestion(unknown[0], known)
        raise InputError(f"{where}: there is no series {unknown[0]!r}. {hint}")


def own_var_files(config: Config) -> dict[str, Config]:
    """By series. A file that names no series stands under an empty name."""
    given = config.get("own_var") or {}
    if isinstance(given, str) or "path" in given:
        given = {"": given}
    files = {n: file if isinstance(file, dict) else {"path": file} for n, file in given.items()}
    if any("path" not in file for file in files.values()):
        raise InputError("own_var: `path` is missing. Give a file, or {path: FILE, ...}.")
    return files


def own_var_by_series(config: Config, league: list[str]) -> dict[str, Config]:
    files = own_var_files(config)
    if "" not in files:
        _refuse_unknown(files, league, "own_var")
        return files
    if len(league) > 1:
        raise InputError(
            f"own_var: the league has several series. Say which the file is for, as in "
            f"own_var: {{{league[0]}: FILE}}."
        )
    return {league[0]: files[""]}
