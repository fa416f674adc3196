"""Tables 1-8."""

from collections.abc import Iterator, Sequence
from itertools import product

import pandas as pd

from tailcast.evaluation.backtests.running import backtest
from tailcast.models.registry import label
from tailcast.papers.agreement import printed
from tailcast.papers.verdicts.judging import hit_rate
from tailcast.reports.results import ResultRow, Results, SeriesResults
from tailcast.reports.table import Cell, Entry, Table, bracketed, number, starred

_STARS = "*, ** and ***: Kupiec's test rejects at 10%, 5% and 1%."
_STATISTICS = {
    "mean": "Mean", "median": "Median", "sd": "STD", "skewness": "Skew", "kurtosis": "Ex. kurt",
    "min": "Min", "max": "Max",
}  # fmt: skip
_EQUATIONS = {
    "Variance": {"alpha1": "α₁", "alpha2": "α₂", "omega1": "ω₁", "omega2": "ω₂", "omega3": "ω₃"},
    "Skewness": {"beta1": "β₁", "beta2": "β₂", "delta1": "δ₁", "delta2": "δ₂"},
    "Kurtosis": {"gamma1": "γ₁", "gamma2": "γ₂", "theta1": "θ₁", "theta2": "θ₂"},
}
_LIKELIHOODS = {"loglik_r": "R", "loglik_r_rv": "R, RV", "loglik_all": "All"}
Halves = dict[tuple[str, str, float, str], ResultRow]  # by half, model, level and test


def tables(results: Results) -> Iterator[Table]:
    levels = sorted(results.levels)
    yield results.table(
        "table1",
        "Table 1. Summary statistics",
        ("Series", "Of"),
        (entry for series in results for entry in _descriptive(series)),
        "Returns in percent, and RV times 10⁴.",
    )
    for series in results:
        yield series.table(
            "table2-3",
            "Tables 2-3. Estimates on the whole sample",
            ("Equation", ""),
            _estimates(series),
            "Sandwich errors in brackets; an estimate on a bound has none. No intercept is shown. "
            "RG-SK's likelihood has many maxima. Its printed start is optimised once, from the "
            "paper's slopes for Shanghai. The other columns search for the highest maximum.",
        )
    yield results.table(
        "table4",
        "Table 4. Out-of-sample VaR, shortest window",
        ("Series", "q (%)"),
        (entry for series in results for entry in _main(series, levels)),
        f"EFR is the hit rate. {_STARS} The p-values are those of conditional coverage.",
    )
    yield results.table(
        "table5",
        "Table 5. Hit rates (%) with the naive moments",
        ("Series", "Model"),
        (entry for series in results for entry in _naive(series, levels)),
        f"The density's parameters s and k are taken for its skewness and kurtosis. {_STARS}",
    )
    yield results.table(
        "table6",
        "Table 6. Hit rates (%) with longer windows",
        ("Series", "q (%)"),
        (entry for series in results for entry in _longer_windows(series, levels)),
        _STARS,
    )
    halves = {series.key: _halves(series) for series in results}
    middles = "; ".join(f"{halves[series.key][1]} ({series.label})" for series in results)
    yield results.table(
        "table7",
        "Table 7. Hit rates (%) in each half of the sample",
        ("Series", "q (%)"),
        (entry for series in results for entry in _split(series, halves[series.key][0])),
        f"The second half begins on {middles}. {_STARS}",
    )
    # The paper repeats its tests on another market: here its S&P 500, and the first series that
    # is none of its own.
    others = [s for s in results if s.paper == "spy"] + [s for s in results if not s.paper][:1]
    for series in others or list(results)[:1]:
        yield series.table(
            "table8",
            "Table 8. Both tests on the whole sample and its halves",
            ("Sample", "q (%)"),
            _other_market(series, levels, halves[series.key][0]),
            _STARS,
        )


def _q(level: float) -> str:
    return f"{100 * level:.1f}" if round(level, 3) == level else f"{100 * level:g}"


def _rate(test: ResultRow) -> Cell:
    return starred(100 * hit_rate(test), test.p_value)


def _both(
    row: tuple[str, str], model: str, uc: ResultRow, cc: ResultRow, theirs: Sequence[str | None]
) -> Iterator[Entry]:
    yield row, ("EFR (%)", label(model)), _rate(uc).beside(theirs[0])
    yield row, ("P-value", label(model)), starred(cc.p_value, cc.p_value).beside(theirs[1])


def _descriptive(series: SeriesResults) -> Iterator[Entry]:
    for name, row in {"return": "R", "rv": "RV", "rs": "RS", "rk": "RK"}.items():
        found = series.found("describe", name)
        for item, heading in _STATISTICS.items() if found else ():
            theirs = printed(series, "1", item, name)
            yield (series.label, row), (heading,), number(found[item]).beside(theirs)


def _estimates(series: SeriesResults) -> Iterator[Entry]:
    fits = {model: found for model in series.models if (found := series.found("fit", model))}
    if "rg-rsrk" in fits:
        fits["rg-rsrk"]["loglik_all"] = fits["rg-rsrk"]["loglik"]
    for equation, names in (_EQUATIONS | {"Log-likelihood": _LIKELIHOODS}).items():
        for item, row in names.items():
            for model, found in fits.items():
                if item in found:
                    cell = number(found[item], ",.0f")
                    if (error := found.get(f"{item}_se")) is not None:
                        cell = bracketed(found[item], error, ".3f", ".3f")
                    theirs = printed(series, "2", item, model, aside="_se")
                    yield (equation, row), (label(model),), cell.beside(theirs)
    for model, found in fits.items():
        if model != "rg" and "rg" in fits:
            cell = number(found["loglik_r_rv"] - fits["rg"]["loglik_r_rv"], ",.0f")
            cell = cell.beside(_printed_gain(series, model))
            yield ("Log-likelihood", "R, RV: gain over RG"), (label(model),), cell


def _printed_gain(series: SeriesResults, model: str) -> str | None:
    own, base = (printed(series, "2", "loglik_r_rv", name) for name in (model, "rg"))
    if own is None or base is None:
        return None
    return str(int(own.replace(",", "")) - int(base.replace(",", "")))


def _main(
    series: SeriesResults, levels: list[float], table: str = "4", name: str = ""
) -> Iterator[Entry]:
    for level in levels:
        for model in series.models:
            uc, cc = (series.test(test, model, level) for test in ("uc", "cc"))
            theirs = [printed(series, table, item, model, level) for item in ("rate", "cc_p")]
            yield from _both((name or series.label, _q(level)), model, uc, cc, theirs)


def _naive(series: SeriesResults, levels: list[float]) -> Iterator[Entry]:
    for model, level in product(series.models, levels):
        if test := series.find_test("uc", model, level, variant="naive"):
            cell = _rate(test).beside(printed(series, "5", "rate", model, level))
            yield (series.label, label(model)), ("q (%)", _q(level)), cell


def _longer_windows(series: SeriesResults, levels: list[float]) -> Iterator[Entry]:
    for window, model, level in product(series.windows[1:], series.models, levels):
        if test := series.find_test("uc", model, level, window=window):
            cell = _rate(test).beside(printed(series, "6", f"rate{window}", model, level))
            yield (series.label, _q(level)), (f"{window} days", label(model)), cell


def _split(series: SeriesResults, halves: Halves) -> Iterator[Entry]:
    for (half, model, level, name), test in halves.items():
        if name == "uc":
            cell = _rate(test).beside(printed(series, "7", f"rate_{half}", model, level))
            yield (series.label, _q(level)), (f"{half.capitalize()} half", label(model)), cell


def _halves(series: SeriesResults) -> tuple[Halves, str]:
    """The tests of the shortest window on each half of its days, and where the second begins."""
    rows = series.rows(series.forecasts).drop(columns="es").astype({"model": str})
    dates = rows["date"].drop_duplicates().sort_values()
    middle = dates.iloc[len(dates) // 2]
    rows["sample"] = pd.Series("first", rows.index).where(rows["date"] < middle, "second")
    tests = backtest(rows, simulations=0).sort_values(["sample", "level"], kind="stable")
    return {
        (t.sample, t.model, t.level, t.test): t for t in tests.itertuples()
    }, f"{middle:%Y-%m-%d}"


def _other_market(series: SeriesResults, levels: list[float], halves: Halves) -> Iterator[Entry]:
    yield from _main(series, levels, "8", "Whole")
    for (half, model, level, name), uc in halves.items():
        if name == "uc":
            theirs = [
                printed(series, "8", f"{item}_{half}", model, level) for item in ("rate", "cc_p")
            ]
            row = (f"{half.capitalize()} half", _q(level))
            yield from _both(row, model, uc, halves[half, model, level, "cc"], theirs)
