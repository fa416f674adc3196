"""Tables 1-2."""

from collections.abc import Iterator

from tailcast.models.registry import MODELS, label
from tailcast.papers.agreement import printed
from tailcast.papers.verdicts.judging import hit_rate
from tailcast.reports.results import Results, SeriesResults
from tailcast.reports.table import Entry, Table, number

_MOMENTS = {"mean": "Realized mean", "rv": "Realized variance", "m3": "RM(3)", "m4": "RM(4)"}
_TESTS = {
    "ljung_box": ("", "Ljung-Box"),
    **{f"breusch_godfrey{lag}": ("Breusch-Godfrey", f"Lag {lag}") for lag in (1, 2, 3)},
    "robust": ("Ours", "Robust"),
}
_VARIANTS = {"default": "", "raw-t": ", raw t quantile", "open-to-close": ", open to close"}


def tables(results: Results) -> Iterator[Table]:
    yield results.table(
        "table1",
        "Table 1. Autocorrelation in the realized moments",
        ("Series", "Moment"),
        (entry for series in results for entry in _autocorrelation(series)),
        "P-values of no autocorrelation. The paper does not give its Ljung-Box lags; ours are 20. "
        "Its tests assume a constant variance, and Ljung-Box rejects a third moment even if its "
        "signs are drawn at random. The robust test, which is not in the paper, does not.",
    )
    for series in results:
        yield series.table(
            "table2",
            "Table 2. Backtests",
            ("Confidence", "Model"),
            _backtests(series, results.levels),
            "Chi-square p-values: bold up to 0.01, underlined up to 0.05, italic up to 0.1. The "
            "paper uses the raw t quantile, whose variance exceeds 1. Realized moments leave out "
            "the night, so those models also face the open-to-close return.",
        )


def _autocorrelation(series: SeriesResults) -> Iterator[Entry]:
    for name, row in _MOMENTS.items():
        for item, p_value in series.found("autocorrelation", name).items():
            theirs = printed(series, "1", item, name)
            yield (series.label, row), _TESTS[item], number(p_value, ".4f").beside(theirs)


def _emphasis(p_value: float) -> str:
    styles = {0.01: "bold", 0.05: "underline", 0.1: "italic"}
    return next((style for limit, style in styles.items() if p_value <= limit), "")


def _backtests(series: SeriesResults, levels: list[float]) -> Iterator[Entry]:
    for level in levels:
        for model in series.models:
            like_paper = "raw-t" if "raw-t" in MODELS[model].variants else "default"
            for variant, suffix in _VARIANTS.items():
                if (uc := series.find_test("uc", model, level, variant=variant)) is None:
                    continue
                path = series.var_path(model, level, variant=variant)
                average, repaired = path["var"].mean(), (path["status"] == "repaired").mean()
                cells = {
                    "hits": ("Hits", number(uc.hits, "d")),
                    "rate": ("θ real", number(hit_rate(uc), ".4f")),
                }
                for test in ("uc", "ind", "cc", "dq"):
                    p = series.test(test, model, level, variant=variant).p_value
                    cells[f"{test}_p"] = f"p {test}", number(p, ".4f", _emphasis(p))
                cells["average_var"] = "Average VaR", number(average, ".5f")
                cells["repaired"] = "Repaired", number(repaired, ".1%")
                for item, (heading, cell) in cells.items():
                    if variant == like_paper:
                        cell = cell.beside(printed(series, "2", item, model, level))
                    yield (f"{1 - level:g}", label(model) + suffix), (heading,), cell
