"""The league's standings, and how its fits went."""

import math
from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from tailcast.evaluation.comparison.pooling import Standings
from tailcast.models.registry import label
from tailcast.readers.notes import listing
from tailcast.reports.fit_statuses import fits_table
from tailcast.reports.league import series_tables
from tailcast.reports.league.findings import TEXTBOOK, best_of_papers, class_label
from tailcast.reports.league.results import LeagueResults, Ranking
from tailcast.reports.league.scan import ROOT
from tailcast.reports.table import UNDEFINED, Cell, Entry, Place, Table, bracketed, number, percent


def tables(league: LeagueResults) -> Iterator[Table]:
    for ranking in league.rankings:
        yield _standings(league, ranking)
        if ranking is league.rankings[0] and len(ranking.by_class) > 1:
            yield _by_class(league, ranking)
    if not league.results.own:
        yield _against_textbook(league)
    if league.root_standings:
        yield _square_root(league, league.root_standings)
    yield from series_tables.tables(league)
    statuses = (league.past(series).statuses for series in league.series)
    yield fits_table(statuses, league.models, league.simulated)
    yield _left_out(league)


def _standings(league: LeagueResults, ranking: Ranking) -> Table:
    comparison, standings = ranking.comparison, ranking.standings
    confidence = percent(1 - league.results.mcs_size)
    place: Place = "standings"
    title = "The league table"
    if ranking is not league.rankings[0]:
        title, place = f"The league on {comparison.where}", "inputs"
        if comparison.series == league.rankings[0].comparison.series:  # but fewer levels
            title, place = f"The league at the levels {comparison.inputs}", "standings"
    note = (
        f"Loss: the quantile loss divided by that of {label(standings.benchmark)}, averaged over "
        f"series and levels, on the same {standings.days:,} days for every model. Lower is better. "
        "Error: its standard error. MCS p: the p-value of the model confidence set (MCS). It is "
        f"green if the model is in the {confidence} set, and so not significantly worse than the "
        "best. Hit ratio: the number of hits divided by the number expected. The next three "
        "columns count the pairs of series and level at which the model is in that pair's own MCS, "
        "passes Kupiec's test of the number of hits, and passes the conditional coverage test, "
        "both at 5%."
    )
    fewer_levels = _at_fewer_levels(league, ranking)
    entries = _standings_entries(league, ranking, fewer_levels)
    if len(fewer_levels):
        names = listing(map(label, fewer_levels.index), 3)
        note += f" {names} ran at fewer levels, and so is ranked only in the next table."
    if len(league.series) == 1 and league.answers:
        note += f" {series_tables.MARKS}"
    table = Table.of(
        comparison.name, title, ("Rank", "Model"), entries, note,
        simulated=comparison.simulated, lead=True,
    )  # fmt: skip
    if len(league.series) > 1 and "combined" in standings.models:
        # Programs written for version 0.1 read this column.
        loss = number(standings.ratio("combined"), ".3f").text
        table = replace(table, constants=(("Combined there", loss),))
    return table.at(place)


def _at_fewer_levels(league: LeagueResults, ranking: Ranking) -> pd.DataFrame:
    """Models that ran on the same series at fewer levels, as a user's own VaR often does."""
    later = league.rankings[league.rankings.index(ranking) :]
    rows = pd.concat([x.table for x in later if x.comparison.series == ranking.comparison.series])
    fewer_levels = rows[~rows.index.duplicated()].drop(ranking.table.index)
    return fewer_levels.assign(mcs_p_value=math.nan, in_set=False)


def _standings_entries(
    league: LeagueResults, ranking: Ranking, fewer_levels: pd.DataFrame
) -> Iterator[Entry]:
    ranks = ranking.table["loss_ratio"].drop("oracle", errors="ignore").rank(method="min")
    table = pd.concat([ranking.table, fewer_levels]).sort_values("loss_ratio", kind="stable")
    for model in table.itertuples():
        rank = f"{ranks[model.Index]:.0f}" if model.Index in ranks else UNDEFINED
        row = (rank, league.name(model.Index))
        is_benchmark = model.Index == ranking.standings.benchmark
        yield row, ("", "Loss"), number(model.loss_ratio, ".3f")
        yield row, ("", "Error"), Cell() if is_benchmark else number(model.error, ".3f")
        yield row, ("", "MCS p"), number(model.mcs_p_value, style="good" if model.in_set else "")
        yield row, ("", "Hit ratio"), number(model.hit_ratio)
        if len(league.series) > 1:
            yield row, ("", "Series"), number(model.series, "d")
        yield row, ("", "In the MCS"), _share(model.in_own_set, model.cases)
        yield row, ("", "Kupiec"), _share(model.uc_passed, model.uc_tested)
        yield row, ("", "Passes"), _share(model.cc_passed, model.cc_tested)
        if len(league.series) == 1:
            for day in league.tomorrow_of(league.series[0]):
                if day.model == model.Index:
                    when, level = f"for {day.date:%Y-%m-%d}", percent(day.level)
                    yield row, (f"VaR (%) {when}", level), series_tables.marked(day, day.var)
                    yield row, (f"ES (%) {when}", level), series_tables.marked(day, day.es)


def _share(count: int, total: int) -> Cell:
    if not total:
        return Cell(UNDEFINED)
    return Cell(f"{count} of {total}", style="bad" if count < total / 2 else "")


def _by_class(league: LeagueResults, ranking: Ranking) -> Table:
    entries = []
    for name, standings in ranking.by_class.items():
        table = league.table(standings)
        column = (class_label(name), f"{standings.series:,} series")
        for model in ranking.table.index:
            ratio, error, rank, in_set = table.loc[model, ["loss_ratio", "error", "rank", "in_set"]]
            text = f"{ratio:.3f}"
            if model != standings.benchmark:
                text = bracketed(ratio, error, ".3f", ".3f").text
            styles = ["bold"] if rank == 1 else []
            if in_set:
                styles.append("good")
            entries.append(((league.name(model),), column, Cell(text, style=" ".join(styles))))
    note = (
        f"As a ratio to {label(ranking.standings.benchmark)}, with the standard error in brackets. "
        "Bold: the lowest. Green: in the model confidence set of that class. A poor "
        "model can be in the set if its standard error is large."
    )
    simulated = ranking.comparison.simulated
    table = Table.of(
        "by_class", "Loss by asset class", ("Model",), entries, note, simulated=simulated
    )
    return table.at("standings")


def _against_textbook(league: LeagueResults) -> Table:
    entries: list[Entry] = []
    for best in best_of_papers(league):
        row = (best.ranking.comparison.where, best.paper)
        style = ""
        if best.significant:
            style = "good" if best.gap.difference < 0 else "bad"
        standings = best.ranking.standings
        entries += [
            (row, ("Its best model",), Cell(league.name(best.model))),
            (row, ("Loss",), number(standings.ratio(best.model), ".3f")),
            (row, (label(TEXTBOOK),), number(standings.ratio(TEXTBOOK), ".3f")),
            (row, ("Difference",), number(best.gap.difference, ".3f", style)),
            (row, ("Error",), number(best.gap.error, ".3f")),
            (row, ("p",), number(best.p_value, ".3f")),
        ]
    note = (
        f"Each paper's best model on the same real series and days as {label(TEXTBOOK)}, which "
        "uses only closes. The best is chosen after seeing the results, so a lead's p-value is "
        "multiplied by the number of the paper's models. Green: significantly better at 5%; "
        "orange: significantly worse."
    )
    title = "Does any paper's model beat a textbook GJR?"
    table = Table.of("against_gjr", title, ("Data", "Paper"), entries, note, simulated=False)
    return table.at("standings")


def _square_root(league: LeagueResults, roots: Standings) -> Table:
    entries: list[Entry] = []
    hit_ratios = dict(zip(roots.models, roots.hit_ratios, strict=True))
    for model in sorted((m for m in roots.models if m + ROOT in roots.models), key=roots.ratio):
        row, gap = (label(model),), roots.gap(model + ROOT, model)
        for heading, name in (("Its own way", model), ("Square root", model + ROOT)):
            entries.append((row, (heading, "Loss"), number(roots.ratio(name), ".3f")))
            entries.append((row, (heading, "Hit ratio"), number(hit_ratios[name])))
        entries.append((row, ("Cost", "Loss"), number(gap.difference, ".3f")))
        entries.append((row, ("Cost", "Error"), number(gap.error, ".3f")))
    note = (
        f"Each model's own {roots.horizon}-day forecast, and its one-day forecast scaled by the "
        f"square root of {roots.horizon}. Losses are ratios to that of "
        f"{league.name(roots.benchmark)}. A positive cost means that scaling does worse."
    )
    title, simulated = "What the square root of time costs", league.rankings[0].comparison.simulated
    return Table.of("square_root", title, ("Model",), entries, note, simulated=simulated).at(
        "standings"
    )


def _left_out(league: LeagueResults) -> Table:
    """Series that lack the same models for the same reason share a row."""
    series_of: dict[tuple[str, str], list[str]] = {}
    for series in league.results.usable:
        for reason, models in series.left_out_by_reason().items():
            series_of.setdefault((reason, models), []).append(series.label)
    entries: list[Entry] = []
    for (reason, models), names in series_of.items():
        entries.append(((listing(names, 3), reason), ("Models",), Cell(models, style="words")))
    return Table.of(
        "left_out", "Models left out", ("Series", "Reason"), entries, simulated=league.simulated
    )
