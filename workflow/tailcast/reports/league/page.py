"""The league's page of the report: its tables, its text and the detail of each series."""

import math
from statistics import median
from typing import Any

import numpy as np

from tailcast.forecasting.recommendation import RULE
from tailcast.models.registry import label
from tailcast.readers.notes import listing
from tailcast.reports.answer import NO_TOMORROW, Answer, amount, in_money
from tailcast.reports.league import findings, series_tables
from tailcast.reports.league.cases import p_value
from tailcast.reports.league.results import LeagueResults
from tailcast.reports.league.summary import summary_for_json
from tailcast.reports.league.tables import tables
from tailcast.reports.results import Results, SeriesResults
from tailcast.reports.table import Cell, Table, percent
from tailcast.reports.thresholds import SIGNIFICANCE

DAYS_PLOTTED = 600_000  # over all series, at about ten bytes each
FEWEST_DAYS_PLOTTED = 250


def page(results: Results) -> tuple[list[Table], dict[str, Any]]:
    """The page's tables, and the other values that its template reads."""
    league = LeagueResults(results)
    return list(tables(league)), _values(league)


def _values(league: LeagueResults) -> dict[str, Any]:
    """The console reads `warnings`, `left_out` and `headline`, and the figures `summary`."""
    results = league.results
    too_good = {series: findings.too_good(league, series) for series in league.series}
    warnings = {series.label: findings.warnings_about(league, series) for series in league.series}
    failed = {series.label: findings.failures(series) for series in results.usable}
    failed |= {name: [reason] for name, reason in results.unusable.items()}
    return {
        "summary": summary_for_json(league),
        "own": results.own,
        "simulated": league.simulated,
        "introduction": _introduction(results.horizon),
        "answer": _one_answer(league) if len(league.series) == 1 else _many_answers(league),
        "rule": RULE,
        "headline": findings.headline(league),
        "caveats": list(findings.caveats(league)),
        "warnings": {series.name: words for series, words in too_good.items() if words},
        "leakage_warnings": findings.once_each(
            league, {s.label: words for s, words in too_good.items()}
        ),
        "answer_warnings": findings.once_each(league, warnings),
        "unusable": findings.once_each(league, failed),
        "left_out": failed,
        "notes": findings.notes(league),
        "details": [_detail(league, series) for series in league.series]
        if len(league.series) > 1
        else [],
    }


def _introduction(horizon: int) -> str:
    span = "one day" if horizon == 1 else f"{horizon} trading days"
    return (
        f"Every model forecasts {span} ahead, using only earlier days. The Value at Risk (VaR) at "
        "a level of 1% is the loss that is exceeded with a probability of 1%, and the expected "
        "shortfall (ES) is the average loss when it is. A day on which the loss exceeds the VaR is "
        "called a hit. Models are ranked by quantile loss, which penalises a VaR both for its hits "
        "and for being higher than it needs to be."
    )


def _one_answer(league: LeagueResults) -> dict[str, Any]:
    (series,) = league.series
    if not (answer := league.answers.get(series.key)):
        return {"figures": [], "paragraphs": [NO_TOMORROW]}
    risk = answer.risks[0]
    figures = [
        (f"{percent(risk.level)} {name}", amount(share), _money(money))
        for name, share, money in (
            ("Value at Risk", risk.var, risk.var_money),
            ("expected shortfall", risk.es, risk.es_money),
        )
    ]
    paragraphs = [" ".join(answer.sentences()), " ".join(_source(league, series, answer))]
    return {"figures": figures, "paragraphs": paragraphs}


def _money(value: float) -> str:
    return in_money(value) if math.isfinite(value) else ""


def _source(league: LeagueResults, series: SeriesResults, answer: Answer) -> list[str]:
    case = league.main_case(series)
    sentences = [f"The forecast comes from the model {label(answer.model)}."]
    if case.model == answer.model:
        sentences.append(
            f"Its {percent(case.level)} VaR was exceeded on {case.hits:,.0f} of the last "
            f"{case.tested:,.0f} days, where {case.expected:,.1f} are expected."
        )
        if p_value(case, "uc") <= SIGNIFICANCE:
            direction = "low" if case.hits > case.expected else "high"
            sentences.append(
                f"Kupiec's test rejects that number at 5%, so the VaR has been too {direction}."
            )
    if odd := [label(model) for model in answer.implausible if model != answer.model]:
        sentences.append(f"The VaR of {listing(odd, 5)} is implausible beside the other models'.")
    return sentences


def _many_answers(league: LeagueResults) -> dict[str, Any]:
    found = list(league.answers.values())
    if not found:
        return {"figures": [], "paragraphs": [NO_TOMORROW]}
    found.sort(key=lambda answer: answer.risks[0].var)
    lowest, highest = found[0], found[-1]
    level = percent(highest.risks[0].level)
    figures = [
        (f"Highest {level} VaR", amount(highest.risks[0].var), highest.series),
        ("Median", amount(median(a.risks[0].var for a in found)), f"{len(found):,} series"),
        ("Lowest", amount(lowest.risks[0].var), lowest.series),
    ]
    models = [answer.model for answer in found]
    uses = [f"{label(model)} for {models.count(model):,}" for model in dict.fromkeys(models)]
    source = f"The model is {listing(uses)} of the series."
    if len(uses) == 1:
        source = f"The model is {label(models[0])} for every series."
    if odd := sum(bool(answer.implausible) for answer in found):
        source += (
            f" For {odd:,} of them, at least one model's VaR is implausible. Choose a series in "
            "the table to see which."
        )
    paragraphs = [" ".join(highest.sentences()), f"{source} The table below lists every series."]
    return {"figures": figures, "paragraphs": paragraphs}


def _detail(league: LeagueResults, series: SeriesResults) -> dict[str, Any]:
    """What report.js shows of one series."""
    answer = league.answers.get(series.key)
    shown = [
        series_tables.models_tomorrow(league, series),
        series_tables.by_level(league, series),
        series_tables.further_tests(league, series, with_rivals=False),
    ]
    notes = [sentence.replace("`", "") for sentence in findings.about(league, series)]
    notes += [
        f"Left out: {names}. {why.removesuffix('.')}."
        for why, names in series.left_out_by_reason().items()
    ]
    return {
        "name": series.name,
        "label": series.label,
        "simulated": series.simulated,
        "sentences": [*answer.sentences(), *_source(league, series, answer)] if answer else [],
        "warnings": findings.warnings_about(league, series),
        "notes": notes,
        "plot": _plot(league, series),
        "tables": [_compact(table, series) for table in shown if table.rows],
    }


def _plot(league: LeagueResults, series: SeriesResults) -> dict[str, Any]:
    """To keep the file small, dates are stored as gaps and values as multiples of a unit."""
    case = league.main_case(series)
    shown = max(DAYS_PLOTTED // len(league.series), FEWEST_DAYS_PLOTTED)
    past = league.past(series)
    path = past.preferred_path
    if case.model != past.preferred:
        path = series.var_path(case.model, league.level, tail=league.tail)
    path = path.tail(shown)
    days = path.index.to_numpy().astype("datetime64[D]").astype(int)
    loss, var = 100 * path["loss"].to_numpy(), 100 * path["var"].to_numpy()
    unit = 0.01 if np.median(var) > 0.5 else 0.001
    return {
        "title": f"{league.name(case.model)}: its {percent(case.level)} VaR, and the actual losses",
        "first": int(days[0]),
        "gaps": np.diff(days, prepend=days[0]).tolist(),
        "unit": unit,
        "loss": np.rint(loss / unit).astype(int).tolist(),
        "var": np.rint(var / unit).astype(int).tolist(),
        "hits": np.flatnonzero(loss > var).tolist(),
    }


def _compact(table: Table, series: SeriesResults) -> dict[str, Any]:
    return {
        "title": table.title.removesuffix(f": {series.label}"),
        "note": table.note,
        "stub": table.stubs[0],
        "headings": table.headings,
        "rows": [[row[0], *map(_cell, cells)] for row, cells in table.rows],
    }


def _cell(cell: Cell) -> str:
    return f"{cell.text}{cell.stars}|{cell.style}" if cell.style else cell.text
