"""Follow the architecture page's recipes for a new config key, column and section."""

import numpy as np
import pandas as pd
import pytest

import tailcast
from running import QUICK, read, snakemake, write_config, write_panel
from samples import copy_of_the_workflow

pytestmark = pytest.mark.whole_run

WORST_DAYS = '''"""The days with the largest losses."""

from tailcast.reports import plots
from tailcast.reports.league.results import LeagueResults
from tailcast.reports.table import ReportSection, Table, number

SECTION = ReportSection("worst-days", "The worst days", "The three largest losses of each series.")


def table(league: LeagueResults) -> Table:
    entries = []
    for series in league.series:
        path = series.var_path(league.main_case(series).model, league.level)
        for date, day in path.nlargest(3, "loss").iterrows():
            row = (series.label, f"{date:%Y-%m-%d}")
            entries.append((row, ("Loss (%)",), number(100 * day["loss"])))
            entries.append((row, ("ES / VaR",), number(day["es_ratio"])))
    return league.results.table("worst_days", "Losses", ("Series", "Day"), entries).at(SECTION)


def figure(league: LeagueResults) -> plots.Plot:
    figure, (axes,) = plots.panels()
    for series in league.series:
        axes.bar(series.label, -100 * series.forecasts["return"].min())
    return plots.Plot("worst_days", "Largest loss (%)", "", figure, league.simulated).at(SECTION)
'''
IMPORT = "from tailcast.reports.league import worst_days\n"
FIRST_IMPORT = "from tailcast.models.registry import"


def edit(path, *changes):
    text = path.read_text(encoding="utf-8")
    for old, new in changes:
        assert text.count(old) == 1, old
        text = text.replace(old, new)
    path.write_text(text, encoding="utf-8")


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    home = copy_of_the_workflow(tmp_path_factory.mktemp("home"))
    package = home / "workflow/tailcast"
    last_lines = "    return table\n\n\ndef as_share"
    ratio = '    table["es_ratio"] = table["es"] / table["var"]\n'
    edit(package / "forecasting/rows.py", (last_lines, ratio + last_lines))

    key = "      margin: {type: number, minimum: 1}\n"
    edit(home / "workflow/schemas/config.schema.yaml", ("      season:", key + "      season:"))
    edit(package / "forecasting/request.py", ("    seed:", "    margin: float = 1.0\n    seed:"))
    use = '        table[["var", "es"]] *= self.request.margin\n'
    edit(package / "forecasting/series.py", ("        result = Ser", use + "        result = Ser"))

    league = package / "reports/league"
    (league / "worst_days.py").write_text(WORST_DAYS, encoding="utf-8")
    for file, before, line in (
        ("tables.py", "    yield _left_out(league)\n", "    yield worst_days.table(league)\n"),
        ("figures.py", "    if ranking:\n", "    yield worst_days.figure(league)\n"),
    ):
        edit(league / file, (FIRST_IMPORT, IMPORT + FIRST_IMPORT), (before, line + before))

    folder = tmp_path_factory.mktemp("run")
    prices = write_panel(folder / "p.csv", "AB")
    studies = {"league": {"models": ["simple", "historical"], "margin": 2}}
    write_config(folder, prices="p.csv", studies=studies, **QUICK)
    snakemake(folder, home=home, cores=1)
    return folder / "results/p", prices


def test_the_new_key_reaches_the_forecasts(run):
    results, prices = run
    rows = read(results / "league/forecasts.csv").query("series == 'A' and model == 'simple'")
    market, levels = tailcast.load(prices["A"].rename("close")), rows["level"].unique()
    plain = tailcast.forecast(market, "simple", window="auto", levels=levels)
    np.testing.assert_allclose(rows["var"], 2 * plain["var"])


def test_the_new_column_reaches_the_result_files(run):
    for name in ("forecasts", "next_day"):
        rows = read(run[0] / f"league/{name}.csv")
        assert len(rows)
        np.testing.assert_allclose(rows["es_ratio"], rows["es"] / rows["var"])


def test_the_new_section_has_a_menu_entry_its_figure_and_its_table(run):
    results, prices = run
    page = (results / "report.html").read_text(encoding="utf-8")
    assert page.count('<a href="#worst-days">The worst days</a>') == 1
    section = page.partition('<section id="worst-days">')[2].partition("</section>")[0]
    for part in ("three largest losses", "league-figure-worst_days", "league-worst_days"):
        assert part in section and page.count(part) == 1

    shown = pd.read_csv(results / "league/tables/worst_days.csv").set_index(["Series", "Day"])
    first = read(results / "league/forecasts.csv")["date"].min()
    worst = -100 * np.log(prices["A"]).diff()[first:].nsmallest(3)
    np.testing.assert_allclose(shown.loc["A", "Loss (%)"], worst, atol=0.005)
    assert (shown["ES / VaR"] > 1).all()
