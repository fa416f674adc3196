"""A league's page from given forecasts, without the workflow."""

import json
from pathlib import Path

from tailcast.data.market import Market
from tailcast.evaluation.backtests.running import backtest
from tailcast.evaluation.comparison.per_series import compare_series
from tailcast.readers.notes import Note
from tailcast.reports.league.figures import figures
from tailcast.reports.league.page import page
from tailcast.reports.plots import write_figures
from tailcast.reports.report import read_pages, render
from tailcast.reports.results import Results
from tailcast.reports.table_files import write_page

TEMPLATE = Path(__file__).parents[1] / "report/report.html.j2"
STEPS = ("market", "notes", "forecasts", "backtests", "mcs", "pairs")


def stored_form(series):
    """A simulated series' forecasts as the workflow keeps them, with the last day as tomorrow."""
    rows = series.frame().drop(columns="series")
    rows["return"] = rows["return"].where(rows["date"] < rows["date"].max())
    return rows.assign(
        window=1000, sample="out", variant="default", es=1.2 * rows["var"], status="ok"
    )


def store(folder, rows, left_out=None):
    """One series' step files."""
    folder.mkdir(parents=True, exist_ok=True)
    past = rows.dropna(subset="return")
    rows.to_parquet(folder / "forecasts")
    backtest(past, simulations=0).to_parquet(folder / "backtests")
    mcs, pairs = compare_series(past, size=0.1, seed=0, resamples=100)
    mcs.to_parquet(folder / "mcs")
    pairs.to_parquet(folder / "pairs")
    (folder / "notes").write_text(json.dumps({"left_out": left_out or {}, "notes": []}))
    daily = past.drop_duplicates("date").set_index("date")[["return"]]
    Market(daily, notes=(Note("read", f"{len(daily)} closes."),)).write(folder / "market")
    return folder


def results_of(folders, about, **settings):
    """`folders` has each series' step files by its name, and `about` what is unusual about it."""
    usual = {"simulated": False, "paper": None, "window": 1000}
    series = {
        f"s{i}": {"name": name, "label": name, **usual, **about.get(name, {})}
        for i, name in enumerate(folders)
    }
    files = {step: [str(folder / step) for folder in folders.values()] for step in STEPS}
    files["contributions"] = settings.pop("contributions", None)
    common = {"study": "league", "tails": ["lower"], "mcs_size": 0.1, "resamples": 1000, "seed": 0}
    return Results({**common, "series": series, **settings}, files)


def write_report(results, folder, with_figures=True):
    write_page(*page(results), folder / "tables", folder / "tables.json")
    results._files["page"] = folder / "tables.json"  # an input that only the figures have
    captions = write_figures(figures(results), folder / "figures") if with_figures else []
    (folder / "figures.json").write_text(json.dumps(captions, default=vars))
    series = [
        {**vars(one), "market": one.files["market"], "checksums": [["prices.csv", "0" * 64]]}
        for one in results.usable
    ]
    record = {
        "name": folder.name,
        "config": {"studies": {"league": {}}, "seed": 0},
        "series": series,
    }
    pages = read_pages(["league"], [folder / "tables.json"], [folder / "figures.json"])
    (folder / "report.html").write_text(render(record, pages, TEMPLATE), encoding="utf-8")
    return folder / "report.html"
