"""What every paper's page has: its samples, how the fits went, and the ranks by quantile loss."""

from collections import Counter
from collections.abc import Iterator

from tailcast.models.registry import label
from tailcast.readers.notes import listing
from tailcast.reports.fit_statuses import count_statuses, fits_table
from tailcast.reports.results import Results, SeriesResults, select
from tailcast.reports.table import Cell, Entry, Table, bracketed, percent
from tailcast.reports.thresholds import FEWEST_DAYS


def notes(results: Results) -> list[str]:
    """How each sample relates to the paper's, and whatever was left out of it."""
    lines = [f"The paper's sample: {results.study.sample}."]
    if results.tails[0] == "upper":
        lines.append("Tables and figures that name no tail show the upper one.")
    ran = list(results)
    for series in results.usable:
        sentences = [*_about(series, results)] if series in ran else []
        if count := len(series.left_out):
            sentences.append(
                f"{count} of the models did not run on it. The table “Models left out” says why."
            )
        lines.append(" ".join([f"{series.label}:", *sentences, *series.notes]))
    return lines


def _about(series: SeriesResults, results: Results) -> Iterator[str]:
    past = select(series.forecasts, sample="out")
    dates, windows = past["date"], [f"{window:,}" for window in sorted(past["window"].unique())]
    yield (
        f"{dates.nunique():,} days forecast, {dates.min():%Y-%m-%d} to {dates.max():%Y-%m-%d}, "
        f"from {'windows' if len(windows) > 1 else 'a window'} of {listing(windows)} returns."
    )
    if series.automatic_window:
        yield (
            "The window was chosen to suit the length of the data. To set it yourself, add "
            f'`--config "studies={{{results.key}: {{window: {series.windows[0]}}}}}"`.'
        )
    if series.paper and series.other_vendor:
        yield (
            "These are the paper's years from another vendor. Its printed numbers stand beside "
            "ours, but cannot be expected to agree to the digit."
        )
    elif series.paper:
        yield "This is the paper's own sample, so its printed numbers stand beside ours."
    else:
        kind = "simulated" if series.simulated else "another sample"
        yield f"This is {kind}, so no printed number is set beside it."
    if series.days < FEWEST_DAYS:
        yield f"Under {FEWEST_DAYS} common days are too few for a verdict."
    if results.season and results.key == "nig_dcs" and not series.curves("season"):
        yield "Its first window spans under two years, so no season is used."


def tables(results: Results) -> Iterator[Table]:
    if results.key != "nig_dcs":  # it ranks in its own tables
        yield results.table(
            "ranks",
            "Ranks by quantile loss",
            ("Series", "Model"),
            (entry for series in results for entry in _ranks(series, results)),
            f"Not in the paper. In brackets: the p-value of the model confidence set. Bold models "
            f"are in the set at size {results.mcs_size:g}. Shortest window, "
            f"{results.tails[0]} tail.",
        )
    statuses = (_statuses(series, results) for series in results)
    yield fits_table(statuses, results.models, results.simulated)
    yield results.table("left_out", "Models left out", ("Series", "Reason"), _left_out(results))


def _left_out(results: Results) -> Iterator[Entry]:
    for series in results.usable:
        for reason, names in series.left_out_by_reason().items():
            yield (series.label, reason), ("Models",), Cell(names, style="words")


def _ranks(series: SeriesResults, results: Results) -> Iterator[Entry]:
    for model in series.models:
        for level in results.levels:
            cell = Cell("too few days")
            if row := series.rank(model, level):
                style = "bold" if row.in_set else ""
                cell = Cell(bracketed(row.rank, row.p_value, ".0f").text, style=style)
            yield (series.label, label(model)), (percent(level),), cell


def _statuses(series: SeriesResults, results: Results) -> Counter[tuple[str, str]]:
    """Over all of the series' windows."""
    once = {"tail": results.tails[0], "level": results.levels[0]}
    return count_statuses(select(series.forecasts, sample="out", variant="default", **once))
