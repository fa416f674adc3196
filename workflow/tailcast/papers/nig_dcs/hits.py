"""The benchmarks' hits on the paper's sample, beside the hits that its statistics imply."""

from collections.abc import Iterator

import numpy as np

from tailcast.evaluation.backtests.coverage import rate_ratio
from tailcast.models.registry import label
from tailcast.papers.agreement import printed
from tailcast.reports.results import Results, SeriesResults
from tailcast.reports.table import Entry, number

APPENDIX = {
    ("in", "shanghai"): "A1", ("in", "shenzhen"): "A2",
    ("out", "shanghai"): "A3", ("out", "shenzhen"): "A4",
}  # fmt: skip
DAYS = 244


def implied_hits(statistic: float, level: float) -> int:
    """The number of hits in the paper's days whose LRuc is nearest to the printed one."""
    hits = np.arange(DAYS + 1)
    ratios = rate_ratio(hits, DAYS - hits, level)
    return int(np.abs(ratios - statistic).argmin())


def benchmark_hits(results: Results) -> Iterator[Entry]:
    for series in results:
        for model in series.models:
            if series.paper and model.startswith("rgarch-"):
                yield from _rows(series, series.paper, model, sorted(results.levels, reverse=True))


def _rows(series: SeriesResults, index: str, model: str, levels: list[float]) -> Iterator[Entry]:
    stub = (index.capitalize(), label(model))
    distances = []
    for level in levels:
        if statistic := printed(series, APPENDIX["out", index], "uc", model, level):
            theirs = implied_hits(float(statistic), level)
            ours = series.test("uc", model, level).hits
            distances.append(abs(ours - theirs))
            column = ("Alpha", f"{1 - level:.4g}")
            yield (*stub, "The paper"), column, number(theirs, "d")
            yield (*stub, series.label), column, number(ours, "d")
    if distances:
        yield (*stub, series.label), ("", "Mean error"), number(float(np.mean(distances)), ".1f")
