"""A study's series, once they are read, in batches that are each worth a job."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date

from tailcast.errors import InputError, no_usable_series
from tailcast.models.registry import MODELS
from tailcast.pipeline.contents import PORTFOLIO, Contents, SeriesSummary
from tailcast.pipeline.plan import Plan, check_names, own_var_by_series
from tailcast.pipeline.settings import Config, Design, Member, Period, StudySettings
from tailcast.rolling.windows import automatic_window
from tailcast.studies import STUDIES

DAYS_IN_A_BATCH = 10_000  # some seconds of fitting for a family, against half a second to start
MOST_BATCHES = 16  # beyond this, batches double in size
SLOT_COST = 10  # a day of the models that fit every intraday slot, in ordinary days
SERIES_IN_A_NEXT_DAY_BATCH = 250  # in one job that fits tomorrow alone


@dataclass(frozen=True)
class StudySeries:
    """One study on one series."""

    entry: SeriesSummary
    group: str  # whose jobs read it; empty for a portfolio
    period: Period
    models: tuple[str, ...]  # those of the study that it can feed
    paper: str | None  # the series' name in the paper, if this is its sample
    other_vendor: bool
    own_var: Config | None

    def folder(self, results: str) -> str:
        return f"{results}/series/{self.group}" if self.group else f"{results}/{PORTFOLIO}"

    def member(self, results: str) -> Member:
        entry = self.entry
        market = f"{self.folder(results)}/markets/{entry.key}.parquet"
        return Member(entry.key, entry.name, market, entry.digest, self.period)

    @property
    def reaches_the_last_day(self) -> bool:
        return (self.period.end or self.entry.last) >= self.entry.last


@dataclass(frozen=True)
class Schedule:
    settings: StudySettings
    design: Design
    samples: list[StudySeries]
    batches: dict[str, list[StudySeries]]
    unusable: dict[str, str]

    def models(self, batch: str, family: str | None = None) -> list[str]:
        """Those that some series of the batch can feed."""
        fed = {name for sample in self.batches[batch] for name in sample.models}
        names = [name for name in self.settings.models if name in fed]
        return [name for name in names if family in (None, MODELS[name].family)]

    def families(self, batch: str) -> list[str]:
        fed = {MODELS[name].family for name in self.models(batch)}
        in_order = dict.fromkeys(MODELS[name].family for name in self.settings.models)
        return [family for family in in_order if family in fed]

    def batch_of(self, sample: StudySeries) -> str:
        return next(key for key, batch in self.batches.items() if any(s is sample for s in batch))

    @property
    def next_day_batches(self) -> dict[str, list[StudySeries]]:
        """The batches for tomorrow alone, which is far less work for a series."""
        samples = [s for s in self.samples if s.models and s.reaches_the_last_day]
        firsts = range(0, len(samples), SERIES_IN_A_NEXT_DAY_BATCH)
        return {
            str(n): samples[i : i + SERIES_IN_A_NEXT_DAY_BATCH] for n, i in enumerate(firsts, 1)
        }


def make_schedule(plan: Plan, study: str, contents: Mapping[str, Contents]) -> Schedule:
    """`contents` are those of the groups that the study uses."""
    settings = plan.studies[study]
    found = {e.name: (e, group) for group, held in contents.items() for e in held.series}
    unusable = {name: why for held in contents.values() for name, why in held.unusable.items()}
    if plan.has_portfolio or not plan.data.names_are_known:
        check_names(settings, [*found, *unusable])
    names = plan.series_of(study)
    if names is None:
        names = [*found, *unusable]
    unusable = {name: unusable[name] for name in names if name in unusable}
    if not (usable := [name for name in names if name in found]):
        raise no_usable_series(unusable)

    own_var = {}
    if study == "league":
        own_var = own_var_by_series(plan.config, usable if plan.has_portfolio else names)
    samples = [_sample(plan, settings, *found[name], own_var.get(name)) for name in usable]
    _refuse_unfed_models(settings, samples)
    many = len(names) > 1 and not plan.has_portfolio
    design = replace(settings.design, lenient=many and (plan.data.own or study == "league"))
    return Schedule(settings, design, samples, _batches(samples), unusable)


def _sample(
    plan: Plan, study: StudySettings, entry: SeriesSummary, group: str, own_var: Config | None
) -> StudySeries:
    listed = plan.data.studies.get(study.key, {}).get(entry.name, {})
    period = _period(study, listed, study.samples.get(entry.name, {}))
    name_in_paper, window = listed.get("paper", (None, None))
    as_in_paper = (
        period == Period(window, listed.get("start"), listed.get("end"))
        and study.question.tails[0] == "lower"
        and plan.config["studies"][study.key].get("model_windows", {})
        == STUDIES[study.key].model_windows
    )
    return StudySeries(
        entry=entry,
        group=group,
        period=period,
        models=tuple(m for m in study.models if not entry.inventory.obstacle(MODELS[m])),
        paper=name_in_paper if as_in_paper else None,
        other_vendor=listed.get("vendor") == "other",
        own_var=own_var,
    )


def _period(study: StudySettings, listed: Config, own: Config) -> Period:
    """The data set's window beats the study's, but not so its dates. `samples` beats both."""
    period = Period(study.period.window).overridden_by(listed)
    period = replace(
        period, start=study.period.start or period.start, end=study.period.end or period.end
    )
    return period.overridden_by(own)


def _refuse_unfed_models(study: StudySettings, samples: list[StudySeries]) -> None:
    """A model that the user chose, and that no series can feed, is an error."""
    fed = {name for sample in samples for name in sample.models}
    whole_field = set(study.models) >= set(STUDIES[study.key].models)
    if whole_field and fed:
        return
    if unfed := [name for name in study.models if name not in fed]:
        first = samples[0].entry
        reason = first.inventory.obstacle(MODELS[unfed[0]])
        raise InputError(
            f"studies.{study.key}.models: on {first.name}, {unfed[0]} {reason}. Give what it "
            "needs, or leave it out."
        )


def _batches(samples: list[StudySeries]) -> dict[str, list[StudySeries]]:
    """Filled in order, so that one more series, model or level leaves them as they are."""
    sizes = [work(sample) for sample in samples]
    limit = DAYS_IN_A_BATCH
    while sum(sizes) > MOST_BATCHES * limit:
        limit *= 2
    batches: list[list[StudySeries]] = [[]]
    filled = 0
    for sample, size in zip(samples, sizes, strict=True):
        if filled and size and filled + size > limit:
            batches.append([])
            filled = 0
        batches[-1].append(sample)
        filled += size
    return {str(number): batch for number, batch in enumerate(batches, 1)}


def work(sample: StudySeries) -> int:
    """Roughly the days to forecast."""
    entry, period = sample.entry, sample.period
    if not sample.models or not entry.returns:
        return 0
    first, last = date.fromisoformat(entry.first), date.fromisoformat(entry.last)
    start = date.fromisoformat(period.start) if period.start else first
    end = date.fromisoformat(period.end) if period.end else last
    share = (min(end, last) - max(start, first)).days / max((last - first).days, 1)
    days = sum(
        max(min(entry.returns - window, round(share * entry.returns)), 0)
        for window in _windows(period, entry.returns)
    )
    has_slots = any(MODELS[name].slot_minutes for name in sample.models)
    return days * SLOT_COST if has_slots else days


def _windows(period: Period, returns: int) -> list[int]:
    if isinstance(period.window, str):
        return [automatic_window(returns)]
    return period.window if isinstance(period.window, list) else [period.window]
