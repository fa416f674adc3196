"""What the league found, and what to bear in mind, as sentences computed from the run."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from tailcast.evaluation.comparison import leakage
from tailcast.evaluation.comparison.eligibility import too_short_note
from tailcast.evaluation.comparison.pooling import Gap
from tailcast.evaluation.groups import day_label
from tailcast.models.learned import LAST_TRAINING_DAY
from tailcast.models.registry import label
from tailcast.readers.notes import count, listing
from tailcast.reports.answer import gather, scaled_by_root, subject
from tailcast.reports.league.results import LeagueResults, Ranking
from tailcast.reports.results import SeriesResults
from tailcast.reports.table import percent
from tailcast.reports.thresholds import FEWEST_DAYS, SIGNIFICANCE
from tailcast.studies import STUDIES

TEXTBOOK = "gjr-sstd"
_CLASSES = {
    "fx": "Currencies", "equity_index": "Indices", "equity_etf": "Equity funds", "stock": "Stocks",
    "bond": "Bonds", "commodity": "Commodities", "crypto": "Coins",
}  # fmt: skip


@dataclass(frozen=True)
class BestOfPaper:
    """A paper's best model in one comparison, against a standard GJR model."""

    ranking: Ranking
    paper: str
    model: str
    gap: Gap
    p_value: float  # multiplied by the number of the paper's models, since the best was chosen

    @property
    def significant(self) -> bool:
        return self.p_value <= SIGNIFICANCE


def class_label(asset_class: str) -> str:
    return _CLASSES.get(asset_class, asset_class)


def best_of_papers(league: LeagueResults) -> Iterator[BestOfPaper]:
    """Each paper's best model, in every comparison that adds one of the paper's models."""
    seen: dict[str, set[str]] = {}
    for ranking in league.rankings:
        standings = ranking.standings
        if ranking.comparison.simulated or TEXTBOOK not in standings.models:
            continue
        for key, study in STUDIES.items():
            models = [model for model in study.models if model in standings.models]
            if key == "league" or set(models) <= seen.setdefault(key, set()):
                continue
            seen[key] |= set(models)
            best = min(models, key=standings.ratio)
            gap = standings.gap(best, TEXTBOOK)
            p_value = min(gap.p_value * len(models), 1) if gap.difference < 0 else gap.p_value
            yield BestOfPaper(ranking, study.paper, best, gap, p_value)


def headline(league: LeagueResults) -> list[str]:
    if not league.rankings:
        return ["The models have no day in common, so they cannot be ranked."]
    ranking = league.rankings[0]
    standings, table = ranking.standings, ranking.table.drop("oracle", errors="ignore")
    where = ranking.comparison.where
    if len(league.series) == 1:
        where = subject(league.series[0].label)
    elif not (ranking.comparison.simulated or league.results.own):
        where = where.replace("series", "real series", 1)
    span = (
        f"On {where} ({count(standings.days, 'day')} forecast, "
        f"{day_label(standings.dates[0])} to {day_label(standings.dates[-1])})"
    )
    leader = table.index[0]
    if len(table) == 1:
        return [f"{span}, {label(leader)} is the only model that ran on every series."]
    first = f"{span}, {label(leader)} has the lowest quantile loss of {len(table)} models"
    if leader != standings.benchmark:
        ratio = table["loss_ratio"][leader]
        first += f". Its loss is {ratio:.3f} times that of {label(standings.benchmark)}"
        if table["error"].notna().all():
            first += f", with a standard error of {table['error'][leader]:.3f}"
    peers = [label(model) for model in table.index[1:] if table["in_set"][model]]
    confidence = percent(1 - league.results.mcs_size)
    second = f"It is the only model in the {confidence} model confidence set."
    if table["mcs_p_value"].isna().all():
        second = "There are too few days to test whether the differences are significant."
    elif peers:
        names = listing(peers) if len(peers) <= 4 else f"{len(peers)} of the others"
        verb = "is" if len(peers) == 1 else "are"
        second = (
            f"Its lead is not significant: {names} {verb} also in the {confidence} model "
            "confidence set."
        )
    if league.results.own:
        return [f"{first}. {second}", *_why_not_the_leader(league, leader)]
    return [f"{first}. {second}", *_papers_against_textbook(league)]


def _why_not_the_leader(league: LeagueResults, leader: str) -> Iterator[str]:
    if league.answers and all(answer.model != leader for answer in league.answers.values()):
        yield (
            "The recommended model comes from a fixed order and not from this ranking, because a "
            "lead on past days is often due to chance."
        )


def _papers_against_textbook(league: LeagueResults) -> Iterator[str]:
    if not (found := [best for best in best_of_papers(league) if math.isfinite(best.gap.error)]):
        return
    winners = [best for best in found if best.significant and best.gap.difference < 0]
    best = min(winners or found, key=lambda best: best.gap.difference)
    side = "lower" if best.gap.difference < 0 else "higher"
    detail = (
        f"{label(best.model)} on {best.ranking.comparison.where}: its loss ratio is "
        f"{abs(best.gap.difference):.3f} {side}, with a standard error of {best.gap.error:.3f}."
    )
    if winners:
        yield f"Of the papers' models, the furthest ahead of a textbook GJR is {detail}"
    else:
        yield f"No paper's model is significantly ahead of a textbook GJR. The best is {detail}"


def caveats(league: LeagueResults) -> Iterator[str]:
    """What could mislead a reader of the league table."""
    yield from once_each(league, {s.label: _not_ranked(league, s) for s in league.series})
    pasts = [league.past(series) for series in league.series]
    if overlap := sum(past.training_days for past in pasts):
        share = overlap / sum(past.days for past in pasts)
        affected = [s.label for s in league.series if league.past(s).training_days]
        where = f", in {listing(affected, 3)}," if len(pasts) > 1 else ""
        yield (
            f"Learned was trained on market prices up to {LAST_TRAINING_DAY}, and "
            f"{count(overlap, 'day')} forecast here ({share:.0%}){where} fall in those years. "
            "On those days it may look better than it is."
        )
    if league.results.horizon > 1 and any(map(scaled_by_root, league.models)):
        yield (
            f"Models marked “square root” cannot forecast {league.results.horizon} days ahead. "
            "Their one-day risk is scaled by the square root of time instead."
        )
    if all(past.days < FEWEST_DAYS for past in pasts):
        yield f"Fewer than {FEWEST_DAYS} days are forecast, which is too few to judge a model."


def _not_ranked(league: LeagueResults, series: SeriesResults) -> list[str]:
    cases = league.cases_of(series)
    longest = max(case.tested for case in cases)
    days = {case.model: case.tested for case in cases if not case.ranked}
    return [too_short_note(label(model), days[model], longest) for model in days]


def too_good(league: LeagueResults, series: SeriesResults) -> list[str]:
    if not (suspects := league.past(series).too_good):
        return []
    return [leakage.warning(listing(map(label, suspects), 3), min(suspects.values()))]


def warnings_about(league: LeagueResults, series: SeriesResults) -> list[str]:
    answer = league.answers.get(series.key)
    on_answer = answer.warnings() if answer else []
    warned = [note.removeprefix("Warning: ") for note in series.notes if note.startswith("Warning")]
    return list(dict.fromkeys([*too_good(league, series), *series.warnings, *warned, *on_answer]))


def failures(series: SeriesResults) -> list[str]:
    """The models that failed on a series, but not those whose inputs it lacks."""
    return [
        f"{label(model)} {reason}"
        for model, reason in series.left_out.items()
        if not reason.startswith("needs")
    ]


def once_each(league: LeagueResults, remarks: dict[str, list[str]]) -> list[str]:
    """Each remark once, after the series that it concerns."""
    if len(league.results.usable) + len(league.results.unusable) == 1:
        return list(gather(remarks))
    return [f"{listing(names, 5)}: {remark}" for remark, names in gather(remarks).items()]


def notes(league: LeagueResults) -> list[str]:
    lines = []
    if len(league.results.tails) > 1:
        lines.append("The league table covers both tails. The other tables show the lower one.")
    elif league.tail == "upper":
        lines.append("The tail is the upper one: a loss is a rise in the price.")
    if users := [label(m) for m in ("learned", "combined") if m in league.models]:
        lines.append(
            f"Where a series has highs, lows or realized variance, they are used by "
            f"{listing(users)}, even in a table whose other models use only closing prices."
        )
    for series in league.series if league.few else ():
        lines.append(" ".join([f"{series.label}:", *about(league, series)]))
    return lines


def about(league: LeagueResults, series: SeriesResults) -> list[str]:
    """The days and windows of a series' forecasts, and the notes of the workflow's steps."""
    past = league.past(series)
    (window, _), *others = _days_by_window(league, series).items()
    sentences = [
        f"{count(past.days, 'day')} forecast, {past.first:%Y-%m-%d} to {past.last:%Y-%m-%d}, from "
        f"a window of {window:,} returns."
    ]
    for other, days in others:
        sentences.append(
            f"For {listing(map(label, days), 5)}, the window is {other:,} returns, with "
            f"{count(max(days.values()), 'day')} forecast."
        )
    if series.automatic_window:
        chosen = "Each model's window was" if others else "The window was"
        sentences.append(
            f"{chosen} chosen to suit the length of the data. To set it yourself, add "
            f'`--config "studies={{league: {{window: {window}}}}}"`.'
        )
    if past.training_days:
        sentences.append(
            f"{past.training_days:,} of the days lie in the years on which Learned was trained."
        )
    return [*sentences, *series.notes]


def _days_by_window(league: LeagueResults, series: SeriesResults) -> dict[int, dict[str, int]]:
    """For each window, its models' numbers of days. The window with the most days comes first."""
    days: dict[int, dict[str, int]] = {}
    for case in league.cases_of(series):
        days.setdefault(int(case.window), {})[case.model] = int(case.tested)
    order = sorted(days, key=lambda w: (max(days[w].values()), len(days[w])), reverse=True)
    return {window: days[window] for window in order}
