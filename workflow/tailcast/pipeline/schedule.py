"""A study's series, once they are read, in batches that are each worth a job."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from itertools import accumulate
from math import ceil

from tailcast.errors import no_usable_series
from tailcast.forecasting.request import Request, refuse_unfed
from tailcast.models.registry import MODELS
from tailcast.pipeline.contents import PORTFOLIO, Contents, SeriesSummary
from tailcast.pipeline.plan import Plan, check_names, own_var_by_series
from tailcast.pipeline.settings import Config, Period, StudySettings
from tailcast.studies import STUDIES

DAYS_IN_A_BATCH = 12_000  # half a minute of fitting, against half a second to start a job
MOST_BATCHES = 16  # beyond this, the batches grow
FITTING_JOBS = 4  # a study with fewer batches splits them, to keep the cores busy
FEWEST_DAYS_IN_A_PART = 1_500
SLOT_COST = 10  # a day of the models that fit every intraday slot, in ordinary days


@dataclass(frozen=True)
class StudySeries:
    """One study on one series."""

    summary: SeriesSummary
    group: str  # whose jobs read it; empty for a portfolio
    period: Period
    request: Request
    models: tuple[str, ...]  # those of the study that it can feed
    paper: str | None  # the series' name in the paper, if this is its sample
    other_vendor: bool
    own_var: Config | None

    def folder(self, results: str) -> str:
        return f"{results}/series/{self.group}" if self.group else f"{results}/{PORTFOLIO}"

    def market(self, results: str) -> str:
        return f"{self.folder(results)}/markets/{self.summary.key}.parquet"

    @property
    def reaches_the_last_day(self) -> bool:
        return (self.period.end or self.summary.last) >= self.summary.last


@dataclass(frozen=True)
class Schedule:
    settings: StudySettings
    series: list[StudySeries]
    batches: dict[str, list[StudySeries]]
    unusable: dict[str, str]

    def parts(self, batch: str) -> int:
        """The number of jobs that share a batch's fits, unless the config asks for more."""
        days = max(sum(map(work, self.series)) / FITTING_JOBS, FEWEST_DAYS_IN_A_PART)
        return max(round(sum(map(work, self.batches[batch])) / days), 1)

    def batch_of(self, series: StudySeries) -> str:
        return next(key for key, batch in self.batches.items() if any(s is series for s in batch))

    @property
    def next_day_batches(self) -> dict[str, list[StudySeries]]:
        """The batches without the series that have no forecast for tomorrow."""
        due = {
            name: [series for series in batch if series.models and series.reaches_the_last_day]
            for name, batch in self.batches.items()
        }
        return {name: batch for name, batch in due.items() if batch}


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
    # A paper's study on a data set needs all its series. Elsewhere, one may fail and the rest run.
    many = len(names) > 1 and not plan.has_portfolio and (plan.data.own or study == "league")
    settings = replace(settings, request=replace(settings.request, one_of_many=many))
    series = [_study_series(plan, settings, *found[name], own_var.get(name)) for name in usable]
    _refuse_unfed_models(settings, series)
    return Schedule(settings, series, _batches(series), unusable)


def _study_series(
    plan: Plan, study: StudySettings, summary: SeriesSummary, group: str, own_var: Config | None
) -> StudySeries:
    listed = plan.data.studies.get(study.key, {}).get(summary.name, {})
    period = _period(study, listed, study.samples.get(summary.name, {}))
    name_in_paper, window = listed.get("paper", (None, None))
    as_in_paper = (
        period == Period(window, listed.get("start"), listed.get("end"))
        and study.question.tails[0] == "lower"
        and plan.config["studies"][study.key].get("model_windows", {})
        == STUDIES[study.key].model_windows
    )
    return StudySeries(
        summary=summary,
        group=group,
        period=period,
        request=period.applied_to(study.request),
        models=tuple(m for m in study.models if not summary.inventory.obstacle(MODELS[m])),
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


def _refuse_unfed_models(study: StudySettings, series: list[StudySeries]) -> None:
    """Models that the user chose must all have data. Of a study's whole field, some must."""
    whole_field = set(study.models) >= set(STUDIES[study.key].models)
    if not (whole_field and any(each.models for each in series)):
        inventories = {each.summary.name: each.summary.inventory for each in series}
        refuse_unfed(study.models, inventories, f"studies.{study.key}.models")


def _batches(series: list[StudySeries]) -> dict[str, list[StudySeries]]:
    """The series in their order, cut into batches of about equal work."""
    sizes = [max(work(each), 1) for each in series]
    total = sum(sizes)
    count = min(ceil(total / DAYS_IN_A_BATCH), MOST_BATCHES)
    batches: dict[str, list[StudySeries]] = {}
    for each, size, so_far in zip(series, sizes, accumulate(sizes), strict=True):
        middle = (so_far - size / 2) / total
        batches.setdefault(str(1 + int(middle * count)), []).append(each)
    return batches


def work(series: StudySeries) -> int:
    """Roughly the days to forecast."""
    summary, request = series.summary, series.request
    if not series.models or not summary.returns:
        return 0
    first, last = date.fromisoformat(summary.first), date.fromisoformat(summary.last)
    start, end = max(request.start or first, first), min(request.end or last, last)
    share = (end - start).days / max((last - first).days, 1)
    days = sum(
        max(min(summary.returns - window, round(share * summary.returns)), 0)
        for window in request.windows_of(series.models[0], summary.returns)
    )
    has_slots = any(MODELS[name].slot_minutes for name in series.models)
    return days * SLOT_COST if has_slots else days
