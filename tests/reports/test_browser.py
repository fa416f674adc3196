"""The report on many series, in a real browser."""

import shutil

import numpy as np
import pytest

from leagues import results_of, store, stored_form, write_report
from simulated_panels import LEVELS, panel
from tailcast.reports.league import FEW_SERIES

ERRORS = {"garch-t": 0.2, "gjr-sstd": 0.2, "t-fhs": 0.2, "rm-ewma-cf": 0.2}
ODD_NAME = "</script><b>R&D|'x'"
NAMES = [ODD_NAME, *(f"stock {i}" for i in range(FEW_SERIES))]
VARS = (0.09, 0.11, 0.02)  # which sort differently as text


@pytest.fixture(scope="module")
def frames():
    frames = [stored_form(one) for one in panel(np.random.default_rng(0), ERRORS, 3, 400)]
    for rows, var in zip(frames, VARS, strict=True):
        tomorrow = rows["return"].isna()
        rows.loc[tomorrow, "var"] = np.where(rows["model"][tomorrow] == "rm-ewma-cf", 3 * var, var)
    return frames


@pytest.fixture(scope="module")
def report(frames, tmp_path_factory):
    folder = tmp_path_factory.mktemp("many")
    steps = [store(folder / str(i), rows) for i, rows in enumerate(frames)]
    folders = {name: steps[i % 3] for i, name in enumerate(NAMES)}
    about = {ODD_NAME: {"warnings": ["A <split>?"]}}
    results = results_of(folders, about, own=True, models=list(ERRORS), levels=list(LEVELS))
    return write_report(results, folder)


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api")
    found = filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome")))
    if not (chromium := next(found, None)):
        pytest.skip("no Chromium on PATH")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=chromium)


@pytest.fixture(scope="module")
def page(browser, report):
    page, errors, requests = browser.new_page(offline=True), [], []
    page.on("pageerror", lambda error: errors.append(error))
    page.on("request", lambda request: requests.append(request.url))
    page.goto(report.as_uri())
    yield page
    assert not errors
    assert [url for url in requests if not url.startswith("data:")] == [report.as_uri()]


def column(page, number):
    return page.locator(f".series tbody tr:visible > :nth-child({number})").all_inner_texts()


def test_many_series_have_no_files_of_their_own(report):
    assert not list(report.parent.glob("[tf]*/*_s[0-9]*"))


def test_the_table_sorts_numbers_as_numbers_and_names_as_names(page):
    page.get_by_role("button", name="VaR (%)").click()
    assert list(dict.fromkeys(column(page, 3))) == ["11.00", "9.00", "2.00"]
    page.get_by_role("button", name="VaR (%)").click()
    assert list(dict.fromkeys(column(page, 3))) == ["2.00", "9.00", "11.00"]
    page.get_by_role("button", name="Series").click()
    assert column(page, 1) == NAMES


def test_the_filter_keeps_the_matching_series(page):
    page.get_by_role("searchbox").fill("STOCK 1")
    assert sorted(column(page, 1)) == ["stock 1", "stock 10", "stock 11"]
    assert page.locator(".filter output").inner_text() == f"3 of {len(NAMES)} series"
    page.get_by_role("searchbox").fill("")
    assert len(column(page, 1)) == len(NAMES)


def test_a_series_opens_its_detail(page, frames):
    page.get_by_role("button", name=ODD_NAME).press("Enter")
    detail = page.get_by_role("dialog")
    rows = frames[0].query("model == 'gjr-sstd' and level == 0.01").dropna()
    hits = rows["date"][rows["return"] < -rows["var"]].dt.strftime("%Y-%m-%d")
    assert len(hits) and [t[:10] for t in detail.locator("circle").all_text_contents()] == list(
        hits
    )
    text = detail.inner_text()
    for part in (f"{ODD_NAME} loses more than 9.00%", "A <split>?", f"{len(rows)} closes."):
        assert part in text
    assert detail.locator("td.bad").first.inner_text() == "27.00!"
    page.keyboard.press("Escape")
    assert not detail.is_visible()


def test_a_phone_needs_no_sideways_scrolling(page):
    page.set_viewport_size({"width": 375, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") == 375
