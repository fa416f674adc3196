"""What every study's page has: its samples, how the fits went, and the ranks by quantile loss."""

from collections.abc import Iterator

from tailcast.models.registry import MODELS, label
from tailcast.readers.notes import listing
from tailcast.reports.results import Results, SeriesResults, select
from tailcast.reports.table import Cell, Entry, Table, bracketed, number, percent
from tailcast.reports.thresholds import FEWEST_DAYS
from tailcast.rolling.predictive import STATUSES


def notes(results: Results) -> list[str]:
    """How each sample relates to the paper's, and whatever was left out of it."""
    if results.key == "league":  # it has too many series for a line each, and its own notes
        return []
    lines = [f"The paper's sample: {results.study.sample}."]
    if results.tails[0] == "upper":
        lines.append("Tables and figures that name no tail show the upper one.")
    ran = list(results)
    for sample in results.samples:
        sentences = [*_about(sample, results)] if sample in ran else []
        if count := len(sample.left_out):
            sentences.append(
                f"It cannot feed {count} of the models; the table “Models left out” says why."
            )
        lines.append(" ".join([f"{sample.label}:", *sentences, *sample.notes]))
    return lines


def _about(sample: SeriesResults, results: Results) -> Iterator[str]:
    past = select(sample.forecasts, sample="out")
    dates, windows = past["date"], [f"{window:,}" for window in sorted(past["window"].unique())]
    yield (
        f"{dates.nunique():,} days forecast, {dates.min():%Y-%m-%d} to {dates.max():%Y-%m-%d}, "
        f"from {'windows' if len(windows) > 1 else 'a window'} of {listing(windows)} returns."
    )
    if sample.automatic_window:
        yield (
            "The window was chosen to fit the data; to fix it, add "
            f'`--config "studies={{{results.key}: {{window: {sample.windows[0]}}}}}"`.'
        )
    if sample.paper and sample.other_vendor:
        yield (
            "These are the paper's years from another vendor. Its printed numbers stand beside "
            "ours, but cannot be expected to agree to the digit."
        )
    elif sample.paper:
        yield "This is the paper's own sample, so its printed numbers stand beside ours."
    else:
        kind = "simulated" if sample.simulated else "another sample"
        yield f"This is {kind}, so no printed number is set beside it."
    if sample.days < FEWEST_DAYS:
        yield f"Under {FEWEST_DAYS} common days are too few for a verdict."
    if results.settings["season"] and results.key == "nig_dcs" and not sample.curves("season"):
        yield "Its first window spans under two years, so no season is used."


def tables(results: Results) -> Iterator[Table]:
    if results.key == "league":
        return
    if results.key != "nig_dcs":  # it ranks in its own tables
        yield results.table(
            "ranks",
            "Ranks by quantile loss",
            ("Series", "Model"),
            (entry for sample in results for entry in _ranks(sample, results)),
            f"Not in the paper. In brackets: the p-value of the model confidence set. Bold models "
            f"are in the set at size {results.settings['mcs_size']:g}. Shortest window, "
            f"{results.tails[0]} tail.",
        )
    yield results.table(
        "fits",
        "How the fits went",
        ("Model",),
        _statuses(results),
        "Share of forecast days, over all series and windows. Bound: an estimate lies on a limit "
        "of its range. Repaired: the moments, a quantile or a variance forecast had to be made "
        "valid. Failed: no convergence, so the day uses its anchor window's estimates. A forecast "
        "that rests on several fits takes the worst status among them.",
    )
    yield results.table(
        "left_out",
        "Models left out",
        ("Series", "Reason"),
        (
            (
                (sample.label, why.removesuffix(", which the series lacks").capitalize()),
                ("Models",),
                Cell(names, style="words"),
            )
            for sample in results.samples
            for why, names in _left_out(sample).items()
        ),
    )


def _left_out(sample: SeriesResults) -> dict[str, str]:
    """For each reason, the models that it keeps out."""
    reasons: dict[str, list[str]] = {}
    for model, reason in sample.left_out.items():
        reasons.setdefault(reason, []).append(label(model))
    return {reason: listing(names, limit=len(MODELS)) for reason, names in reasons.items()}


def _ranks(sample: SeriesResults, results: Results) -> Iterator[Entry]:
    for model in sample.models:
        for level in results.levels:
            row = sample.rank(model, level)
            if row is None:
                yield (sample.label, label(model)), (percent(level),), Cell("too few days")
                continue
            style = "bold" if row.in_set else ""
            cell = Cell(bracketed(row.rank, row.p_value, ".0f").text, style=style)
            yield (sample.label, label(model)), (percent(level),), cell


def _statuses(results: Results) -> Iterator[Entry]:
    counts: dict[str, dict[str, int]] = {}
    for sample in results:
        rows = select(
            sample.forecasts,
            sample="out",
            variant="default",
            tail=results.tails[0],
            level=results.levels[0],
        )
        for (model, status), days in rows.value_counts(["model", "status"]).items():
            counts.setdefault(model, dict.fromkeys(STATUSES, 0))[status] += days
    for model in (name for name in results.models if name in counts and name in MODELS):
        total = sum(counts[model].values())
        yield (label(model),), ("Forecasts",), number(total, ",d")
        for status, days in counts[model].items():
            yield (label(model),), (status.capitalize(),), number(days / total, ".2%")
