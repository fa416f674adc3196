"""Tables 1-6 and A1-A8. The paper's table for each index becomes one for each series."""

import re
from collections.abc import Iterator

from tailcast.models.registry import label
from tailcast.papers.agreement import printed
from tailcast.papers.nig_dcs.hits import APPENDIX, benchmark_hits
from tailcast.reports.results import Results, SeriesResults
from tailcast.reports.table import Cell, Entry, Table, bracketed, number, starred, stars
from tailcast.rolling.inputs import SLOT_MINUTES

CUTS = (0.05, 0.01, 0.001)
_STARS = "*, ** and ***: significant at 5%, 1% and 0.1%."
_STATISTICS = {
    "days": ("Sample size", ".0f", ".0f"), "min": ("Minimum", ".2f", ".4f"),
    "max": ("Maximum", ".2f", ".4f"), "mean": ("Average", ".3f", ".5f"),
    "sd": ("Standard deviation", ".4f", ".4f"), "skewness": ("Skewness", ".4f", ".4f"),
    "kurtosis": ("Excess kurtosis", ".4f", ".4f"),
}  # fmt: skip
_STATES = {"mu": "μ", "lambda": "λ", "v": "v", "eta": "η"}


def tables(results: Results) -> Iterator[Table]:
    cleaned = ""
    if results.calendar:
        cleaned = "Returns are cleaned of weekend and vacation effects. "
    yield results.table(
        "table1",
        "Table 1. Descriptive statistics",
        ("Series", "Statistic"),
        (entry for series in results for entry in _descriptive(series)),
        "The paper calls its prices closes, but its numbers are those of the daily highs. "
        f"The models use closes unless a series is named for its highs. {cleaned}ADF has a "
        "constant and a trend; its p-value is in brackets.",
    )
    for series in results:
        yield series.table(
            "table2",
            "Table 2. Pearson tests between adjacent slots",
            ("Pair",),
            _pearson(series),
            f"P-values of no correlation. {_STARS}",
        )
    excerpt = results.nearest_levels(0.07, 0.05, 0.03, 0.01)
    for name, title, kind, levels in (
        ("table3-4", "Tables 3-4. In-sample backtests", "in", excerpt),
        ("table5-6", "Tables 5-6. Out-of-sample backtests", "out", excerpt),
        ("tableA1-2", "Tables A1-A2. In-sample backtests", "in", results.levels),
        ("tableA3-4", "Tables A3-A4. Out-of-sample backtests", "out", results.levels),
    ):
        for series in results:
            entries = _backtests(results, series, kind, levels)
            note = _backtest_note(results, series, kind)
            yield series.table(name, title, ("Alpha", "Model"), entries, note)
    yield results.table(
        "hits",
        "The benchmarks' hits beside the paper's",
        ("Index", "Model", "Run"),
        benchmark_hits(results),
        "Out of sample. The paper prints no hits, so its row holds the counts that give its LRuc. "
        "The last column is the mean distance from that row.",
    )
    for name, kind, model in (
        ("A5", "in", "nig-dcs"),
        ("A6", "in", "nig-dcs-30min"),
        ("A7", "out", "nig-dcs"),
        ("A8", "out", "nig-dcs-30min"),
    ):
        daily = model == "nig-dcs"
        note = (
            "P-values of no autocorrelation: a portmanteau test with 20 lags that allows for the "
            "scores' moving variance."
        )
        if kind == "out":
            note += " Each score is that of a window's last day, under that window's fit."
        yield results.table(
            f"table{name}",
            f"Table {name}. LM tests on the scores of the {'daily' if daily else '30-minute'} "
            f"model, {'in' if kind == 'in' else 'out of'} sample",
            ("Series",) if daily else ("Slot",),
            (entry for series in results for entry in _score_tests(series, name, kind, model)),
            note,
        )


def _descriptive(series: SeriesResults) -> Iterator[Entry]:
    for source, heading in (("close", "Closes"), ("high", "Daily highs")):
        for place, name in enumerate(("price", "return")):
            if not (found := series.found(source, name)):
                continue
            cells = {
                item: (row, number(found[item], forms[place]))
                for item, (row, *forms) in _STATISTICS.items()
            }
            cells["adf"] = "ADF", bracketed(found["adf"], found["adf_p"], ".3f")
            for item, (row, cell) in cells.items():
                theirs = printed(series, "1", item, name, aside="_p") if source == "high" else None
                yield (series.label, row), (heading, name.capitalize()), cell.beside(theirs)


def _pearson(series: SeriesResults) -> Iterator[Entry]:
    shares = []  # the last row
    for minutes in SLOT_MINUTES:
        model, column = f"nig-dcs-{minutes}min", (f"{minutes} min",)
        p_values = series.found("pearson", model)
        for pair, p in p_values.items():
            theirs = printed(series, "2", pair, model)
            yield (pair,), column, starred(p, p, cuts=CUTS).beside(theirs)
        if p_values:
            cell = number(sum(p < CUTS[0] for p in p_values.values()) / len(p_values), ".2%")
            theirs = printed(series, "2", "ratio", model)
            shares.append((("Share rejected",), column, cell.beside(theirs)))
    yield from shares


def _backtests(
    results: Results, series: SeriesResults, kind: str, levels: list[float]
) -> Iterator[Entry]:
    table = APPENDIX.get((kind, series.paper or ""), "")
    rivals = results.study.in_sample if kind == "in" else results.study.finalists
    comparable = set(rivals) <= set(series.models)
    for level in sorted(levels, reverse=True):
        for model in series.models:
            if (uc := series.find_test("uc", model, level, sample=kind)) is None:
                continue
            row = (f"{1 - level:.4g}", label(model))
            yield row, ("Hits",), number(uc.hits, "d")
            for test, heading in (("uc", "LRuc"), ("cc", "LRcc"), ("dq", "DQ")):
                result = series.test(test, model, level, sample=kind)
                marks = stars(result.p_value, CUTS)
                theirs = printed(series, table, test, model, level, "_p")
                text = bracketed(result.statistic, result.p_value).text
                yield row, (heading,), Cell(text, marks, "bold" if marks else "", theirs)
            if (rank := series.rank(model, level, sample=kind)) is None:
                continue  # It has too few days to be ranked.
            theirs = printed(series, table, "rank", model, level) if comparable else None
            yield row, ("Rank",), number(rank.rank, ".0f").beside(theirs if kind == "in" else None)
            yield row, ("MCS p",), number(rank.p_value)
            if kind == "out" and model in rivals:
                yield row, ("Finalist rank",), number(rank.finalist_rank, ".0f").beside(theirs)
                yield row, ("Finalist MCS p",), number(rank.finalist_p_value)


def _backtest_note(results: Results, series: SeriesResults, kind: str) -> str:
    note = (
        "Alpha is 1 - level, as in the paper. Chi-square p-values in brackets; bold is rejected. "
        f"{_STARS} DQ has 7 degrees of freedom. The rank is by quantile loss, and a model is in "
        f"the MCS if its p-value is at least {results.mcs_size:g}."
    )
    if kind == "out":
        note += (
            " Finalists are the 30-minute model and the six benchmarks, which the paper ranks "
            "among themselves."
        )
    elif series.paper:
        note += (
            " The paper's in-sample statistics fit only 300 days of Shanghai and 100 of Shenzhen; "
            "ours use the whole window."
        )
    if series.paper:
        note += " Printed ranks are shown only if all of the paper's models ran."
    return note


def _score_tests(series: SeriesResults, table: str, kind: str, model: str) -> Iterator[Entry]:
    for item, p_value in series.found(f"scores {kind}", model).items():
        state, slot = re.findall(r"([a-z]+)(\d*)", item)[0]
        cell = number(p_value, style="bold" if p_value < CUTS[0] else "")
        cell = cell.beside(printed(series, table, item, model))
        if slot:
            yield (slot,), (series.label, _STATES[state]), cell
        else:
            yield (series.label,), (_STATES[state],), cell
