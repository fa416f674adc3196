"""A desk's P&L against its VaR, over its rolling traffic light."""

from functools import partial

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from tailcast.evaluation.backtests import regulation
from tailcast.readers.pnl.ledger import Ledger, confidence
from tailcast.reports import plots
from tailcast.reports.plots import Plot
from tailcast.reports.pnl.records import Section, VarRecord

ZONE_COLOURS = {"green": "#d9f0e8", "yellow": "#fdf3c4", "red": "#fbdcc6"}  # as in the tables
_LINES = (plots.BLUE, plots.SKY, plots.PURPLE, plots.GREEN)


def pnl_against_var(part: Section, ledger: Ledger) -> Plot:
    """Only the exceptions of the VaR with the smallest tail probability are marked."""
    rolling = [record for record in part.records if len(record.traffic_light) > 1][:2]
    figure, axes = plots.panels(
        1 + len(rolling),
        height=3.1 + 1.35 * len(rolling),
        sharex=True,
        height_ratios=[2.2] + [1] * len(rolling),
    )
    _pnl(axes[0], part.records, ledger.unit)
    for panel, record in zip(axes[1:], rolling, strict=True):
        _traffic_light(panel, record)
    handles, labels = axes[0].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside upper left", ncols=min(len(labels), 6))
    note = "The VaR is drawn as a loss, below zero."
    if rolling:
        note += f" The lower panels count the exceptions in the last {regulation.WINDOW} days."
    title = f"P&L against VaR: {part.title}" if part.worst.owner else "P&L against VaR"
    return Plot(f"pnl_{part.key}", title, note, figure, ledger.simulated)


def _pnl(axes: Axes, records: list[VarRecord], unit: str) -> None:
    first = records[0]
    several = len(first.by_kind) > 1
    for place, kind in enumerate(first.by_kind):
        pnl = first.rows["pnl"][first.rows["kind"] == kind]
        label = f"{kind.capitalize()} P&L" if several else "P&L"
        if place == 0:
            width = min(max(400 / len(pnl), 0.4), 4)
            axes.vlines(pnl.index, 0, pnl.to_numpy(), plots.GREY, linewidth=width, label=label)
        else:
            axes.plot(pnl, ".", color=plots.INK, markersize=1.2, alpha=0.6, label=label)
    for record, colour in zip(records, _LINES, strict=False):
        var = record.rows["var"].groupby(level="date").first()
        axes.plot(-var, color=colour, label=f"{confidence(record.level)} VaR")

    exceptions = first.exceptions
    beyond = exceptions[exceptions["excess"].notna()]
    if len(beyond):
        label = f"Beyond the {confidence(first.level)} VaR"
        axes.plot(beyond["date"], beyond["pnl"], "o", color=plots.RED, markersize=3.2, label=label)
    missing = exceptions["date"][exceptions["excess"].isna()]
    if len(missing):
        axes.plot(missing, [0] * len(missing), "x", color=plots.RED, markersize=5, label="Missing")
    axes.set_ylabel(f"P&L ({unit})" if unit else "P&L")
    axes.yaxis.set_major_formatter(lambda value, _: f"{value:,.12g}".replace("-", "−"))


def _traffic_light(axes: Axes, record: VarRecord) -> None:
    counts = record.traffic_light.set_index("date")["exceptions"]
    yellow, red = regulation.zone_starts(record.level)
    top = 1.15 * max(counts.max(), red + 1, record.limit or 0) + 1
    label = partial(axes.text, transform=axes.get_yaxis_transform(), size=7)
    # Counts are whole numbers, so a zone's edge is drawn halfway between two.
    edges = (-0.5, yellow - 0.5, red - 0.5, top)
    for zone, low, high in zip(regulation.ZONES, edges, edges[1:], strict=False):
        axes.axhspan(low, high, color=ZONE_COLOURS[zone], linewidth=0, zorder=0)
        label(1.005, (low + high) / 2, zone, va="center")
    if record.limit is not None:
        axes.axhline(record.limit + 0.5, color=plots.RED, linewidth=0.7, linestyle="--")
        label(0.005, record.limit + 0.6, "desk limit", va="bottom", color=plots.RED)
    axes.step(counts.index, counts, where="post", color=plots.INK, linewidth=1.2)
    axes.set(ylabel=f"Exceptions\nat {confidence(record.level)}", ylim=(-0.5, top))
    axes.yaxis.set_major_locator(MaxNLocator(4, integer=True))
    axes.grid(False)
