"""The league series by series: tomorrow's risk, the backtests, and a portfolio's parts."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from statistics import fmean

import pandas as pd

from tailcast.evaluation.backtests.registry import BACKTESTS
from tailcast.models.registry import label
from tailcast.reports.answer import Answer, in_money
from tailcast.reports.league.cases import p_value
from tailcast.reports.league.findings import class_label, warnings_about
from tailcast.reports.league.results import LeagueResults
from tailcast.reports.results import ResultRow, SeriesResults
from tailcast.reports.table import UNDEFINED, Cell, Entry, Table, number, percent, text
from tailcast.reports.thresholds import SIGNIFICANCE

MARKS = (
    "Bold: the recommended forecast. Orange, with an exclamation mark: implausibly far from the "
    "median of the other models."
)
_HITS_NOTE = (
    "A bold p-value means that Kupiec's test rejects the number of hits at 5%. The hits are shaded "
    "where the Basel traffic light is yellow or red."
)
_ZONES = {"yellow": "caution", "red": "bad"}


def tables(league: LeagueResults) -> Iterator[Table]:
    several = len(league.series) > 1
    if several:
        yield _overview(league).at("series")
        yield from (table.at("" if league.few else "file") for table in _by_model(league))
    elif league.answers:
        yield _answer(league, *league.answers.values()).at("answer")
    if league.contributions is not None:
        yield _contributions(league, league.contributions).at("portfolio")
    for series in league.series if league.few else ():
        yield by_level(league, series)
        yield further_tests(league, series, with_rivals=True)


def marked(day: ResultRow, share: float) -> Cell:
    """One of tomorrow's numbers, in percent."""
    if day.implausible:
        return Cell(text(100 * share), stars="!", style="bad")
    return number(100 * share, style="bold" if day.recommended else "")


def _money(value: float) -> Cell:
    return Cell(in_money(value) if math.isfinite(value) else UNDEFINED)


def _p_cell(p: float) -> Cell:
    return number(p, ".3f", "bold" if p <= SIGNIFICANCE else "")


def _answer(league: LeagueResults, answer: Answer) -> Table:
    past = league.cases[league.cases["model"] == answer.model].set_index(["tail", "level"])
    entries: list[Entry] = []
    for risk in answer.risks:
        level = percent(risk.level)
        row, ahead = (level if risk.tail == "lower" else f"{level}, upper",), "Forecast"
        entries.append((row, (ahead, "VaR (%)"), number(100 * risk.var)))
        entries.append((row, (ahead, "ES (%)"), number(100 * risk.es)))
        if math.isfinite(risk.var_money):
            entries.append((row, (ahead, "VaR (money)"), _money(risk.var_money)))
            entries.append((row, (ahead, "ES (money)"), _money(risk.es_money)))
        if (risk.tail, risk.level) in past.index:
            case = past.loc[risk.tail, risk.level]
            hits = number(case["hits"], ",.0f", _ZONES.get(case["zone"], ""))
            record = "Its record here"
            entries.append((row, (record, "Hits"), hits))
            entries.append((row, (record, "Expected"), number(case["expected"], ",.1f")))
            entries.append((row, (record, "Kupiec p"), _p_cell(case["p_uc"])))
    return league.results.table(
        "answer",
        f"{label(answer.model)} at every level, {answer.when}",
        ("Level",),
        entries,
        f"A hit is a day on which the loss exceeded the VaR. {_HITS_NOTE}",
    )


def _overview(league: LeagueResults) -> Table:
    entries: list[Entry] = []
    for series in league.series:
        cells = _overview_row(league, series)
        entries += [((series.label,), (heading,), cell) for heading, cell in cells.items()]
    note = (
        f"The recommended model's {percent(league.level)} VaR and ES for the day after each series "
        f"ends. Hits are the past days on which the loss exceeded that model's VaR. {_HITS_NOTE}"
    )
    table = Table.of(
        "series", "Series by series", ("Series",), entries, note, simulated=league.simulated
    )
    # Programs written for version 0.2 read the column under this name.
    return replace(table, csv_headings=(("Warnings", "Doubts"),))


def _overview_row(league: LeagueResults, series: SeriesResults) -> dict[str, Cell]:
    case, cells = league.main_case(series), {}
    if league.results.simulated:
        cells["Data"] = Cell("simulated" if series.simulated else "real", style="words")
    if any(ranking.by_class for ranking in league.rankings):
        cells["Class"] = Cell(class_label(series.asset_class), style="words")
    if answer := league.answers.get(series.key):
        risk = answer.risks[0]
        cells["Day"] = Cell(f"{answer.date:%Y-%m-%d}")
        cells["VaR (%)"] = number(100 * risk.var, style="bold" if answer.sound else "bad")
        cells["ES (%)"] = number(100 * risk.es)
        if math.isfinite(risk.var_money):
            cells["VaR (money)"] = _money(risk.var_money)
            cells["ES (money)"] = _money(risk.es_money)
    cells["Model"] = Cell(league.name(case.model), style="words")
    cells["Hits"] = number(case.hits, ",.0f", _ZONES.get(case.zone, ""))
    cells["Expected"] = number(case.expected, ",.1f")
    cells["Kupiec p"] = _p_cell(p_value(case, "uc"))
    warnings = len(warnings_about(league, series))
    cells["Warnings"] = Cell(str(warnings), style="bad") if warnings else Cell()
    return cells


def _by_model(league: LeagueResults) -> Iterator[Table]:
    """Tomorrow's VaR and the loss of every model on every series."""
    tomorrow: list[Entry] = []
    losses: list[Entry] = []
    for series in league.series:
        name = series.label
        for day in league.tomorrow_of(series):
            if day.level == league.level:
                column = (name, f"{day.date:%Y-%m-%d}")
                tomorrow.append(((league.name(day.model),), column, marked(day, day.var)))
        for place, (model, cases) in enumerate(league.best_first(series).items()):
            styles = ["bold"] if place == 0 else []
            if all(case.in_set for case in cases):
                styles.append("good")
            cell = number(fmean(case.ratio for case in cases), ".3f", " ".join(styles))
            losses.append(((league.name(model),), (name,), cell))
    stubs: tuple[str, ...] = ("Model",)
    if not league.few:  # hundreds of series make rows, not columns
        stubs = ("Series",)
        tomorrow, losses = ([(c[:1], r, cell) for r, c, cell in x] for x in (tomorrow, losses))
    yield Table.of(
        "next_day", f"Tomorrow's {percent(league.level)} VaR (%)", stubs, tomorrow,
        f"For the day after each series ends, if the forecasts go that far. {MARKS}",
        simulated=league.simulated,
    )  # fmt: skip
    yield Table.of(
        "by_series", "Loss by series", stubs, losses,
        f"As a ratio to {label(league.cases['benchmark'].mode()[0])}, averaged over levels. Bold: "
        "the lowest. Green: inside the series' model confidence set at every level.",
        simulated=league.simulated,
    )  # fmt: skip


def models_tomorrow(league: LeagueResults, series: SeriesResults) -> Table:
    days = defaultdict(list)
    for day in league.tomorrow_of(series):
        days[day.model].append(day)
    entries: list[Entry] = []
    for model, cases in league.best_first(series).items():
        row = (league.name(model),)
        entries.append((row, ("", "Loss"), number(fmean(case.ratio for case in cases), ".3f")))
        for day in days[model]:
            entries.append((row, ("VaR (%)", percent(day.level)), marked(day, day.var)))
            entries.append((row, ("ES (%)", percent(day.level)), marked(day, day.es)))
    base = label(league.cases_of(series)[0].benchmark)
    note = f"Loss is the quantile loss so far as a ratio to that of {base}. {MARKS}"
    return series.table("models", "Every model's forecast", ("Model",), entries, note)


def by_level(league: LeagueResults, series: SeriesResults) -> Table:
    entries: list[Entry] = []
    for model, cases in league.best_first(series).items():
        for case in sorted(cases, key=lambda case: league.results.levels.index(case.level)):
            row, at = (league.name(model),), f"{percent(case.level)} VaR"
            hits = number(100 * case.hits / case.tested, style=_ZONES.get(case.zone, ""))
            entries += [
                (row, (at, "Hits (%)"), hits),
                (row, (at, "CC"), _p_cell(p_value(case, "cc"))),
                (row, (at, "Rank"), number(case.rank, ".0f", "good" if case.in_set else "")),
                (row, (at, "MCS p"), number(case.mcs_p_value)),
            ]
    note = (
        "The hit rate is shaded where the Basel traffic light is yellow or red. CC: the p-value of "
        "the conditional coverage test, in bold if it rejects at 5%. A rank is green if the model "
        f"is in the {percent(1 - league.results.mcs_size)} model confidence set (MCS)."
    )
    return series.table("levels", "Hits and ranks by level", ("Model",), entries, note)


def further_tests(league: LeagueResults, series: SeriesResults, with_rivals: bool) -> Table:
    (level,) = league.results.nearest_levels(0.025)
    ordered = [case for cases in league.best_first(series).values() for case in cases]
    cases = [case for case in ordered if case.level == level]
    note = (
        "The tests' p-values, by Monte Carlo where possible, in bold if the test rejects at 5%. "
        "FZ0 is a loss function that scores VaR and ES together, and lower is better. "
        "backtests.csv has every test at every level."
    )
    against = {}
    if with_rivals and cases:
        pairs = series.rows(series.pairs, tail=league.tail, level=level, rival=cases[0].benchmark)
        against = dict(zip(pairs["model"], pairs["statistic"], strict=True))
        note += (
            f" DM is the Diebold-Mariano statistic against {label(cases[0].benchmark)}. A "
            "negative value favours the model."
        )
    defined = [
        test
        for name, test in BACKTESTS.items()
        if test.heading and any(math.isfinite(p_value(case, name)) for case in cases)
    ]
    entries: list[Entry] = []
    for case in cases:
        row = (league.name(case.model),)
        entries += [(row, (t.heading,), _p_cell(p_value(case, t.name))) for t in defined]
        entries.append((row, ("FZ0",), number(case.fz0, ".3f")))
        if against:
            entries.append((row, ("DM",), number(against.get(case.model, math.nan))))
    title = f"Further tests and expected shortfall at {percent(level)}"
    return series.table("tests", title, ("Model",), entries, note)


def _contributions(league: LeagueResults, rows: pd.DataFrame) -> Table:
    parts = rows.sort_values("es", ascending=False).set_index("series").select_dtypes("number")
    total = parts.sum()
    entries: list[Entry] = []
    for name, part in [*parts.iterrows(), ("The portfolio", total)]:
        cells = {
            "Weight (%)": number(100 * part["weight"], ".1f"),
            "VaR (%)": number(100 * part["var"], ".3f"),
            "ES (%)": number(100 * part["es"], ".3f"),
            "Share of ES (%)": number(100 * part["es"] / total["es"], ".1f"),
        }
        if "var_money" in part:
            cells["VaR (money)"] = _money(part["var_money"])
            cells["ES (money)"] = _money(part["es_money"])
        for heading, cell in cells.items():
            style = "bold" if part is total else ""
            entries.append(((str(name),), (heading,), replace(cell, style=style)))
    return league.results.table(
        "contributions",
        f"Each asset's contribution to the next day's {percent(league.level)} VaR and ES",
        ("Asset",),
        entries,
        "From DCC-FHS. The parts add up to the portfolio's risk, and a negative one is a hedge.",
    )
