"""The answer, the league at a glance, and each series' best model over time."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from tailcast.models.registry import MODELS, label
from tailcast.reports import plots
from tailcast.reports.answer import Answer, amount
from tailcast.reports.contributions import contributions_plot
from tailcast.reports.league.results import LeagueResults
from tailcast.reports.league.summary import MainRanking, summary_from_json
from tailcast.reports.plots import Plot
from tailcast.reports.results import Results, SeriesResults
from tailcast.reports.table import percent
from tailcast.studies import STUDIES

DAYS_SHOWN = 500
SERIES_SHOWN = 40
WORST_SHOWN = 1.1
SHADED_RANGE = 0.06  # the distance from 1 at which a class's cell has its full colour
OURS = ("learned", "combined")
_COLOURS_BY_KIND = {
    "Recommended": plots.RED, "Other models": plots.BLUE, "The papers' models": plots.BLUE,
    "Standard models": "#52606d", "tailcast's own": plots.RED, "Yours": plots.GREEN,
}  # fmt: skip


def figures(results: Results) -> Iterator[Plot]:
    league = LeagueResults(results)
    answers, ranking = summary_from_json(results.page["summary"])
    if results.own and answers:
        yield _answer(league, answers)
    if league.contributions is not None:
        yield contributions_plot(league.contributions, league.level).at("portfolio")
    if ranking:
        yield _at_a_glance(league, ranking, answers)
    for series in league.series if league.few else ():
        yield _best(league, series)


def _best(league: LeagueResults, series: SeriesResults) -> Plot:
    best = next(model for model in league.best_first(series) if model != "oracle")
    models = [best, league.cases_of(series)[0].benchmark]
    paths = {league.name(m): series.var_path(m, league.level, tail=league.tail) for m in models}
    title = f"The best model's {percent(league.level)} VaR"
    shown = {name: path for name, path in paths.items() if len(path)}
    return plots.of(series, "best", title, plots.var_panels([("", shown)]))


def _answer(league: LeagueResults, found: list[Answer]) -> Plot:
    level, simulated = percent(league.level), league.results.simulated
    if len(league.series) == 1:
        title = f"The {level} VaR so far, and the next"
        note = "Each day's VaR was forecast from the days before it."
        figure = _history(league, league.series[0], found[0])
    else:
        title, note = f"The next {level} VaR and ES", ""
        if len(found) > SERIES_SHOWN:
            title += f": the {SERIES_SHOWN} highest of {len(found):,}"
        figure = _riskiest(sorted(found, key=lambda answer: -answer.risks[0].var)[:SERIES_SHOWN])
    return Plot("answer", title, note, figure, simulated, place="answer")


def _history(league: LeagueResults, series: SeriesResults, answer: Answer) -> Figure:
    risk = answer.risks[0]
    path = series.var_path(answer.model, league.level, tail=league.tail)
    path = 100 * path[["loss", "var"]].tail(DAYS_SHOWN)
    hits = path["loss"][path["loss"] > path["var"]]
    figure, (axes,) = plots.panels(height=2.9)
    axes.vlines(path.index, 0, path["loss"], plots.GREY, linewidth=0.7, label="Actual loss")
    axes.plot(path["var"], linewidth=1.2, label=f"VaR of {league.name(answer.model)}")
    axes.plot(hits, "o", color=plots.RED, markersize=3.5, label="Beyond the VaR")
    for name, share, shift in (("VaR", risk.var, "top"), ("ES", risk.es, "bottom")):
        if np.isfinite(share):
            point = (answer.date, 100 * share)
            face = plots.BLUE if name == "VaR" else "white"
            axes.plot(*point, "o", color=plots.BLUE, markerfacecolor=face, clip_on=False)
            words = f"{name} {amount(share)}"
            axes.annotate(words, point, (8, 0), textcoords="offset points", va=shift, weight="bold")
    axes.set_ylabel("Loss (%)" if risk.tail == "lower" else "Gain (%)")
    plots.legend(figure, axes)
    return figure


def _riskiest(found: list[Answer]) -> Figure:
    figure, (axes,) = plots.panels(height=2.7)
    places = np.arange(len(found))
    risks = [answer.risks[0] for answer in found]
    axes.bar(places, [100 * risk.es for risk in risks], 0.7, color="#c5e0f1", label="ES")
    axes.bar(places, [100 * risk.var for risk in risks], 0.7, color=plots.BLUE, label="VaR")
    names = [answer.series[:24] for answer in found]
    axes.set_xticks(places, names)
    if len(found) * max(map(len, names)) > 110:
        axes.set_xticks(places, names, rotation=45, ha="right", rotation_mode="anchor")
    axes.set_ylabel("Loss (%)" if risks[0].tail == "lower" else "Gain (%)")
    axes.set_xlim(-0.7, max(len(found), 6) - 0.3)
    axes.grid(False, axis="x")
    axes.legend(loc="upper right", ncols=2, reverse=True)
    return figure


def _at_a_glance(league: LeagueResults, ranking: MainRanking, answers: list[Answer]) -> Plot:
    table, with_classes = ranking.table, len(ranking.class_ratios) > 1
    widths = [2.0, 0.9]
    if with_classes:
        widths.append(0.34 * len(ranking.class_ratios))
    figure, axes = plots.panels(
        1, len(widths), height=1.6 + 0.19 * len(table), sharey=True, width_ratios=widths
    )
    recommended = {answer.model for answer in answers}
    kinds = [_kind(league, model, recommended) for model in table.index]
    colours = [_COLOURS_BY_KIND[kind] for kind in kinds]
    _losses(axes[0], table, colours, ranking.benchmark)
    _passes(axes[1], table, colours)
    if with_classes:
        _classes(axes[2], ranking)
    axes[0].set_yticks(range(len(table)), [league.name(model) for model in table.index])
    axes[0].set_ylim(len(table) - 0.4, -0.6)
    for panel in axes:
        panel.tick_params(axis="y", length=0)

    keys = [
        _key(name, colour, colour) for name, colour in _COLOURS_BY_KIND.items() if name in kinds
    ]
    if not table["in_set"].all():
        keys.append(_key("Outside the confidence set", plots.INK, "white"))
    figure.legend(handles=keys, loc="outside lower center", ncols=len(keys), handletextpad=0.1)
    note = (
        f"{ranking.extent}. Each line reaches two standard errors to either side. A correct VaR "
        "would pass about 95% of the tests."
    )
    title = "The league at a glance"
    return Plot("league", title, note, figure, ranking.simulated, place="standings")


def _kind(league: LeagueResults, model: str, recommended: set[str]) -> str:
    if model != "oracle" and (model not in MODELS or MODELS[model].registered):
        return "Yours"
    if league.results.own:
        return "Recommended" if model in recommended else "Other models"
    if model in OURS:
        return "tailcast's own"
    if any(model in study.models for key, study in STUDIES.items() if key != "league"):
        return "The papers' models"
    return "Standard models"


def _key(name: str, edge: str, face: str) -> Line2D:
    return Line2D([], [], marker="o", linestyle="", color=edge, markerfacecolor=face, label=name)


def _losses(axes: Axes, table: pd.DataFrame, colours: list[str], benchmark: str) -> None:
    """A very high loss is drawn at the edge, so that the differences among the rest show."""
    reach = 2 * table["error"].fillna(0)
    edge = max(WORST_SHOWN, table["loss_ratio"].median() + 0.05)
    left = (table["loss_ratio"] - reach)[table["loss_ratio"] <= edge].min()
    right = min(edge, (table["loss_ratio"] + reach).max())
    if (table["loss_ratio"] > edge).any():
        right = edge
    for place, (model, colour) in enumerate(zip(table.itertuples(), colours, strict=True)):
        ratio, face = model.loss_ratio, colour if model.in_set else "white"
        if ratio > edge:
            axes.plot(edge, place, ">", color=colour, markerfacecolor=face, markersize=5)
            axes.text(edge, place, f"{ratio:.2f}   ", ha="right", va="center", size=7.5)
            continue
        ends = ratio - reach[model.Index], min(ratio + reach[model.Index], edge)
        axes.hlines(place, *ends, colour, linewidth=1.2, alpha=0.6)
        axes.plot(ratio, place, "o", color=colour, markerfacecolor=face, markersize=5)
    margin = max(0.03 * (right - left), 0.002)
    axes.axvline(1, color=plots.INK, linewidth=0.6, zorder=1)
    axes.set_xlim(left - margin, right + margin)
    axes.locator_params(axis="x", nbins=5)
    axes.set(title="Which are best", xlabel=f"Quantile loss relative to {label(benchmark)}")


def _passes(axes: Axes, table: pd.DataFrame, colours: list[str]) -> None:
    axes.barh(range(len(table)), 100 * table["uc_passed"] / table["uc_tested"], 0.55, color=colours)
    axes.set(title="Which pass", xlabel="Kupiec tests passed (%)", xlim=(0, 100))
    axes.grid(False, axis="y")
    if not table["uc_tested"].any():
        axes.text(50, (len(table) - 1) / 2, "Too few days", ha="center")


def _classes(axes: Axes, ranking: MainRanking) -> None:
    names, ratios = list(ranking.class_ratios), np.array(list(ranking.class_ratios.values())).T
    reach = 2.2 * SHADED_RANGE  # pale enough for dark digits
    shades = (ratios - 1).clip(-SHADED_RANGE, SHADED_RANGE)
    axes.imshow(shades, cmap="RdBu_r", vmin=-reach, vmax=reach, aspect="auto")
    for (row, column), ratio in np.ndenumerate(ratios):
        weight = "bold" if ratio == ratios[:, column].min() else "normal"
        axes.text(column, row, f"{ratio:.2f}", ha="center", va="center", size=7, weight=weight)
    axes.set_xticks(
        range(len(names)), names, rotation=30, ha="right", rotation_mode="anchor", size=7.5
    )
    axes.set_title("Loss by asset class")
    axes.grid(False)
    axes.spines[:].set_visible(False)
