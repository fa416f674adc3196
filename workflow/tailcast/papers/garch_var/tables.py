"""Tables 1-7, and the VaR in index points."""

from collections.abc import Iterator

import numpy as np

from tailcast.distributions.symmetric import GeneralisedError, Normal, StudentT
from tailcast.models.registry import label
from tailcast.papers.agreement import placed, printed
from tailcast.papers.verdicts.judging import hit_rate
from tailcast.papers.verdicts.var_rules import accepted_hits
from tailcast.reports.results import Results, SeriesResults
from tailcast.reports.table import Cell, Entry, Table, bracketed, number, percent
from tailcast.reports.thresholds import SIGNIFICANCE
from tailcast.rolling.variants import PRINTED_MULTIPLIERS

_MOMENTS = {
    "mean": "Mean", "sd": "Standard deviation", "skewness": "Skewness",
    "kurtosis": "Excess kurtosis", "jarque_bera": "Jarque-Bera", "jarque_bera_p": "P-value",
}  # fmt: skip
_FIT = {
    "mu": ("Mean", ".3e"), "omega": ("α₀", ".3e"), "alpha": ("α₁", ".3f"), "beta": ("β₁", ".3f"),
    "nu": ("Shape", ".3f"), "lm": ("LM(12)", ".3f"), "q": ("Q(20)", ".3f"), "aic": ("AIC", ".3f"),
}  # fmt: skip


def tables(results: Results) -> Iterator[Table]:
    levels = results.levels
    for series in results:
        yield series.table(
            "table1",
            "Table 1. Hit counts that Kupiec's test accepts",
            ("Confidence",),
            _accepted(series, levels),
            "At the 5% significance level; the limits are excluded.",
        )
        yield series.table(
            "table2", "Table 2. Descriptive statistics of the first window", ("",), _moments(series)
        )
        yield series.table(
            "table3",
            "Table 3. Augmented Dickey-Fuller tests",
            ("Lags",),
            _tests(series, "3", "adf", {f"adf{lags}": str(lags) for lags in range(4)}),
            "With no constant.",
        )
        yield series.table(
            "table4",
            "Table 4. Tests for ARCH effects",
            ("Test",),
            _tests(series, "4", "arch", {"q": "Q", "lm": "LM"}),
            "With 20 lags, on the residuals of an AR(2) with no constant. Its least-squares "
            "coefficients are {c1:.3f} and {c2:.3f}.".format(**series.found("ar")),
        )
        yield series.table(
            "table5",
            "Table 5. GARCH(1,1) on the first window",
            ("",),
            _fits(series),
            "P-values in brackets, from sandwich errors; an estimate on a bound has none. ***: "
            "significant at 1%. The paper labels the mean α₀, and its 0.094 stands for 0.94.",
        )
        yield series.table(
            "table6",
            "Table 6. Quantiles that multiply the volatility",
            ("Confidence", "Source"),
            _multipliers(series, levels),
            "Unit-variance quantiles at the shapes of Table 5, and the constants that the "
            "variant `printed` takes from the paper, which for t and GED are not such quantiles.",
        )
        yield series.table(
            "table7",
            "Table 7. Backtests",
            ("Quantiles", "Model"),
            _backtests(series, levels),
            "Relative VaR is measured from the mean return, absolute VaR from zero. Bold: "
            "Kupiec's test rejects at 5%.",
        )
        yield series.table(
            "points", "Average absolute VaR in index points", ("Model",), _points(series, levels)
        )


def _accepted(series: SeriesResults, levels: list[float]) -> Iterator[Entry]:
    for level in levels:
        for days in dict.fromkeys((1000, series.days)):
            accepted = accepted_hits(days, level)
            lower = f"{accepted[0] - 1} < " if accepted[0] > 0 else ""
            cell = Cell(f"{lower}N < {accepted[-1] + 1}")
            low, high = (printed(series, "1", end, level=level) for end in ("low", "high"))
            theirs = placed(f"{low} < N < {high}", "1", level) if low and days == 1000 else None
            yield (percent(1 - level),), (f"T = {days}",), cell.beside(theirs)


def _moments(series: SeriesResults) -> Iterator[Entry]:
    found = series.found("describe")
    for item, heading in _MOMENTS.items():
        theirs = printed(series, "2", item)
        yield ("Log return",), (heading,), number(found[item], ".3f").beside(theirs)


def _tests(series: SeriesResults, table: str, group: str, rows: dict[str, str]) -> Iterator[Entry]:
    found = series.found(group)
    for test, row in rows.items():
        for item, heading in ((test, "Statistic"), (f"{test}_p", "P-value")):
            theirs = printed(series, table, item)
            yield (row,), (heading,), number(found[item], ".3f").beside(theirs)


def _fits(series: SeriesResults) -> Iterator[Entry]:
    for item, (row, form) in _FIT.items():
        for model in series.models:
            if item in (found := series.found("fit", model)):
                cell = number(found[item], form)
                if (p := found.get(f"{item}_p")) is not None:
                    marks = "***" if p < 0.01 and item not in ("lm", "q") else ""
                    cell = Cell(bracketed(found[item], p, form, ".3f").text, marks)
                theirs = printed(series, "5", item, model, aside="_p")
                yield (row,), (label(model),), cell.beside(theirs)


def _multipliers(series: SeriesResults, levels: list[float]) -> Iterator[Entry]:
    for model, multipliers in PRINTED_MULTIPLIERS.items():
        if not (found := series.found("fit", model)):
            continue
        shape = np.array([found.get("nu")])
        distribution = {"garch-t": StudentT(shape), "garch-ged": GeneralisedError(shape)}.get(
            model, Normal()
        )
        for level, quantile in zip(levels, distribution.tail(np.array(levels))[0][0], strict=True):
            cell = number(-quantile, ".3f").beside(printed(series, "6", "quantile", model, level))
            yield (percent(1 - level), "Unit variance"), (label(model),), cell
            if level in multipliers:
                cell = number(multipliers[level], ".3f")
                yield (percent(1 - level), "Variant printed"), (label(model),), cell


def _backtests(series: SeriesResults, levels: list[float]) -> Iterator[Entry]:
    sources = {
        "Unit variance": ("relative", "default"),
        "As printed": ("printed-relative", "printed"),
    }
    for source, variants in sources.items():
        for model in series.models:
            like_paper = (source == "As printed") == (model in PRINTED_MULTIPLIERS)
            for level in levels:
                for kind, variant in zip(("relative", "absolute"), variants, strict=True):
                    if (test := series.find_test("uc", model, level, variant=variant)) is None:
                        continue
                    style = "bold" if test.p_value < SIGNIFICANCE else ""
                    for item, heading, cell in (
                        ("hits", "Hits", number(test.hits, "d", style)),
                        ("rate", "%", number(100 * hit_rate(test), ".2f", style)),
                    ):
                        if like_paper:
                            cell = cell.beside(printed(series, "7", f"{kind}_{item}", model, level))
                        column = (percent(1 - level), kind.capitalize(), heading)
                        yield (source, label(model)), column, cell


def _points(series: SeriesResults, levels: list[float]) -> Iterator[Entry]:
    for model in series.models:
        for level in levels:
            mean = series.var_path(model, level)["var_points"].mean()
            yield (label(model),), (percent(1 - level),), number(mean, ",.2f")
