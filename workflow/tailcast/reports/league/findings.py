"""What the league found, and what to bear in mind, as sentences computed from the run."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from tailcast.evaluation.comparison import leakage
from tailcast.evaluation.comparison.eligibility import too_short_note
from tailcast.evaluation.comparison.pooling import Gap
from tailcast.evaluation.groups import day_label
from tailcast.models.learned import LAST_TRAINING_DAY
from tailcast.models.registry import label
from tailcast.readers.notes import count, listing
from tailcast.reports.answer import Answer, gather, scaled_by_root, subject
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
class Challenge:
    """A paper's best model in one division, against the textbook GJR."""

    ranking: Ranking
    paper: str
    model: str
    gap: Gap
    p_value: float  # allows for the choice of the best

    @property
    def significant(self) -> bool:
        return self.p_value <= SIGNIFICANCE


def class_label(asset_class: str) -> str:
    return _CLASSES.get(asset_class, asset_class)


def challenges(league: LeagueResults) -> Iterator[Challenge]:
    """Each paper on the widest data that its models can use, and wherever more of them can."""
    seen: dict[str, set[str]] = {}
    for ranking in league.rankings:
        standings = ranking.standings
        if ranking.division.simulated or TEXTBOOK not in standings.models:
            continue
        for key, study in STUDIES.items():
            models = [model for model in study.models if model in standings.models]
            if key == "league" or set(models) <= seen.setdefault(key, set()):
                continue
            seen[key] |= set(models)
            best = min(models, key=standings.ratio)
            gap = standings.gap(best, TEXTBOOK)
            p_value = min(gap.p_value * len(models), 1) if gap.difference < 0 else gap.p_value
            yield Challenge(ranking, study.paper, best, gap, p_value)


def headline(league: LeagueResults) -> list[str]:
    if not league.rankings:
        return ["The models have no day in common, so there are no standings."]
    ranking = league.rankings[0]
    standings, table = ranking.standings, ranking.table.drop("oracle", errors="ignore")
    where = ranking.division.where
    if len(league.samples) == 1:
        where = subject(league.samples[0].label)
    elif not (ranking.division.simulated or league.results.own):
        where = where.replace("series", "real series", 1)
    span = (
        f"On {where} ({count(standings.days, 'day')} forecast, "
        f"{day_label(standings.dates[0])} to {day_label(standings.dates[-1])})"
    )
    leader = table.index[0]
    if len(table) == 1:
        return [f"{span}, only {label(leader)} ran throughout."]
    first = f"{span}, {label(leader)} has the lowest quantile loss of {len(table)} models"
    if leader != standings.benchmark:
        first += f": {table['loss_ratio'][leader]:.3f} of {label(standings.benchmark)}'s"
        if table["error"].notna().all():
            first += f", with a standard error of {table['error'][leader]:.3f}"
    peers = [label(model) for model in table.index[1:] if table["in_set"][model]]
    confidence = percent(1 - league.results.settings["mcs_size"])
    second = f"It is alone in the {confidence} model confidence set."
    if table["mcs_p_value"].isna().all():
        second = "The days are too few to tell any model from another."
    elif peers:
        names = listing(peers) if len(peers) <= 4 else f"{len(peers)} of the others"
        second = f"{names} cannot be told from it, being in the {confidence} model confidence set."
    if league.results.own:
        return [f"{first}. {second}", *_why_not_the_leader(league, leader)]
    return [f"{first}. {second}", *_papers_against_textbook(league)]


def _why_not_the_leader(league: LeagueResults, leader: str) -> Iterator[str]:
    if league.answers and all(answer.model != leader for answer in league.answers.values()):
        yield "A lead on past days is often luck, so the recommendation does not follow it."


def _papers_against_textbook(league: LeagueResults) -> Iterator[str]:
    if not (found := [best for best in challenges(league) if math.isfinite(best.gap.error)]):
        return
    winners = [best for best in found if best.significant and best.gap.difference < 0]
    best = min(winners or found, key=lambda best: best.gap.difference)
    side = "lower" if best.gap.difference < 0 else "higher"
    detail = (
        f"{label(best.model)} on {best.ranking.division.where}: its loss ratio is "
        f"{abs(best.gap.difference):.3f} {side}, with a standard error of {best.gap.error:.3f}."
    )
    if winners:
        yield f"Of the papers' models, the furthest ahead of a textbook GJR is {detail}"
    else:
        yield f"No paper's model is significantly ahead of a textbook GJR. The best is {detail}"


def caveats(league: LeagueResults) -> Iterator[str]:
    """What could mislead a reader of the standings."""
    yield from once_each(league, {s.label: _not_ranked(league, s) for s in league.samples})
    runs = list(league.runs.values())
    if overlap := sum(run.training_days for run in runs):
        share = overlap / sum(run.days for run in runs)
        affected = [s.label for s in league.samples if league.runs[s.key].training_days]
        where = f", in {listing(affected, 3)}," if len(runs) > 1 else ""
        yield (
            f"Learned was trained on market prices up to {LAST_TRAINING_DAY}, and "
            f"{count(overlap, 'day')} forecast here ({share:.0%}){where} fall in those years. "
            "On them it may look better than it is."
        )
    if league.results.horizon > 1 and any(map(scaled_by_root, league.models)):
        yield (
            "Models marked “square root” have no way of their own to look "
            f"{league.results.horizon} days ahead, and scale one day's risk by the square root of "
            "time."
        )
    if all(run.days < FEWEST_DAYS for run in runs):
        yield f"Under {FEWEST_DAYS} days are forecast, which is too few to judge a model by."


def _not_ranked(league: LeagueResults, sample: SeriesResults) -> list[str]:
    cases = league.cases_of[sample.key]
    longest = max(case.tested for case in cases)
    days = {case.model: case.tested for case in cases if not case.ranked}
    return [too_short_note(label(model), days[model], longest) for model in days]


def answer_for(league: LeagueResults, sample: SeriesResults) -> Answer | None:
    """With the series under its label."""
    answer = league.answers.get(sample.key)
    return replace(answer, series=sample.label) if answer else None


def too_good(league: LeagueResults, sample: SeriesResults) -> list[str]:
    if not (suspects := league.runs[sample.key].too_good):
        return []
    return [leakage.warning(listing(map(label, suspects), 3), min(suspects.values()))]


def doubts_about(league: LeagueResults, sample: SeriesResults) -> list[str]:
    answer = league.answers.get(sample.key)
    cautions = answer.cautions() if answer else []
    warned = [note.removeprefix("Warning: ") for note in sample.notes if note.startswith("Warning")]
    return list(dict.fromkeys([*too_good(league, sample), *sample.doubts, *warned, *cautions]))


def raised(sample: SeriesResults) -> list[str]:
    """The models that broke on a series, as against those that it cannot feed."""
    return [
        f"{label(model)} {reason}"
        for model, reason in sample.left_out.items()
        if not reason.startswith("needs")
    ]


def once_each(league: LeagueResults, remarks: dict[str, list[str]]) -> list[str]:
    """Each remark once, after the series that it concerns."""
    if len(league.results.samples) + len(league.results.unusable) == 1:
        return list(gather(remarks))
    return [f"{listing(names, 5)}: {remark}" for remark, names in gather(remarks).items()]


def notes(league: LeagueResults) -> list[str]:
    lines = []
    if len(league.results.tails) > 1:
        lines.append("The standings pool both tails. The other tables show the lower one.")
    elif league.tail == "upper":
        lines.append("The tail is the upper one: a loss is a rise in the price.")
    if readers := [label(m) for m in ("learned", "combined") if m in league.models]:
        lines.append(
            f"Highs, lows and realized variance enter {listing(readers)} where a series has them, "
            "also in a table whose other models read closes alone."
        )
    for sample in league.samples if league.few else ():
        lines.append(" ".join([f"{sample.label}:", *about(league, sample)]))
    return lines


def about(league: LeagueResults, sample: SeriesResults) -> list[str]:
    run, window = league.runs[sample.key], int(league.record(sample).window)
    sentences = [
        f"{count(run.days, 'day')} forecast, {run.first:%Y-%m-%d} to {run.last:%Y-%m-%d}, from a "
        f"window of {window:,} returns."
    ]
    if sample.automatic_window:
        sentences.append(
            "The window was chosen to fit the data; to fix it, add "
            f'`--config "studies={{league: {{window: {window}}}}}"`.'
        )
    if run.training_days:
        sentences.append(f"{run.training_days:,} of the days lie in Learned's training years.")
    return [*sentences, *sample.notes]
