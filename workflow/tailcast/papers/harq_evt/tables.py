"""Tables 1-5."""

from collections.abc import Iterator

from tailcast.models.registry import label
from tailcast.papers.agreement import printed
from tailcast.reports.results import Results, SeriesResults
from tailcast.reports.table import Cell, Entry, Table, bracketed, number, starred, stars, text
from tailcast.reports.thresholds import SIGNIFICANCE

_STARS = "*, ** and ***: significant at 10%, 5% and 1%."
_COEFFICIENTS = {
    "beta1": "β₁", "beta2": "β₂", "beta3": "β₃", "beta_j": "βj", "beta1_up": "β₁⁺",
    "beta1_down": "β₁⁻", "beta1_q": "β₁Q", "beta2_q": "β₂Q", "beta3_q": "β₃Q",
}  # fmt: skip
_INDEPENDENCE = {"uc": "UC", "duration_ind2": "IND(2)", "duration_ind3": "IND(3)"}
_COVERAGE = {f"duration_cc{p}": f"CC({p})" for p in (1, 2, 3)}


def tables(results: Results) -> Iterator[Table]:
    yield results.table(
        "table1",
        "Table 1. Descriptive statistics",
        ("Series", "Of"),
        (entry for series in results for entry in _descriptive(series)),
        f"The first window and the days forecast. ADF has a constant and no lags. {_STARS}",
    )
    for series in results:
        yield series.table(
            "table2",
            "Table 2. Estimates on the whole sample",
            ("Coefficient",),
            _estimates(series),
            f"Newey-West errors in brackets. {_STARS} The last two rows count, over all rolling "
            "windows, the values outside a window's range of RV, which its mean replaces.",
        )
    for name, title, tail, tests in (
        ("3", "UC and IND tests of the lower tail", "lower", _INDEPENDENCE),
        ("4", "CC tests of the lower tail", "lower", _COVERAGE),
        ("5", "Tests of the upper tail", "upper", _INDEPENDENCE | _COVERAGE),
    ):
        for series in results if tail in results.tails else ():
            yield series.table(
                f"table{name}",
                f"Table {name}. {title}",
                ("Test", "Quantile"),
                _p_values(series, name, tail, tests, results.levels),
                "Chi-square p-values. Underlined: rejected at 5%. Bold: the row's largest. A dash: "
                "too few hits. IND(p) and CC(p) are duration tests with p moments; the paper's "
                "IND(1) has no degrees of freedom.",
            )


def _descriptive(series: SeriesResults) -> Iterator[Entry]:
    tested = {
        "skewness": "Skewness",
        "kurtosis": "Excess kurtosis",
        "jarque_bera": "Jarque-Bera",
        "adf": "ADF",
    }
    for name, row in (("return", "Return"), ("rv", "RV")):
        if not (found := series.found("describe", name)):
            continue
        cells = {
            "mean": ("Mean", number(found["mean"], ".5f")),
            "sd": ("Std. dev.", number(found["sd"], ".5f")),
        }
        for item, heading in tested.items():
            form = ".1f" if item == "jarque_bera" else ".4f"
            cells[item] = heading, starred(found[item], found[f"{item}_p"], form)
        for item, (heading, cell) in cells.items():
            yield (series.label, row), (heading,), cell.beside(printed(series, "1", item, name))


def _estimates(series: SeriesResults) -> Iterator[Entry]:
    fits = {model: found for model in series.models if (found := series.found("regression", model))}
    yield from ((("β₁",), (label(model),), Cell()) for model in fits)  # fixes the column order
    for item, row in _COEFFICIENTS.items():
        for model, found in fits.items():
            if item in found:
                form = ".1f" if item.endswith("_q") else ".4f"
                estimate = bracketed(found[item], found[f"{item}_se"], form, form).text
                theirs = printed(series, "2", item, model, aside="_se")
                cell = Cell(estimate, stars(found[f"{item}_p"]))
                yield (row,), (label(model),), cell.beside(theirs)
    for item, row, form in (
        ("adj_r2", "Adj. R²", ".4f"),
        ("replaced_fitted", "Fitted values replaced", ".2%"),
        ("replaced_forecast", "Forecasts replaced", ".0f"),
    ):
        for model, found in fits.items():
            theirs = printed(series, "2", item, model)
            yield (row,), (label(model),), number(found[item], form).beside(theirs)


def _p_values(
    series: SeriesResults, table: str, tail: str, tests: dict[str, str], levels: list[float]
) -> Iterator[Entry]:
    for test, heading in tests.items():
        for level in sorted(levels, reverse=True):
            row = (heading, f"{level if tail == 'lower' else 1 - level:.4g}")
            p_values = {m: series.test(test, m, level, tail=tail).p_value for m in series.models}
            largest = max((p for p in p_values.values() if p >= 0), default=None)
            for model, p in p_values.items():
                style = "bold" if p == largest else ""
                if p < SIGNIFICANCE:
                    style = "underline"
                theirs = printed(series, table, test, model, level)
                yield row, (label(model),), Cell(text(p, ".4f"), style=style, published=theirs)
