"""The regulation's numbers, and the page that shows them."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from evaluation.desks import desk, read
from tailcast.evaluation.backtests import regulation
from tailcast.evaluation.backtests.validation import validate
from tailcast.reports.pnl.answer import answer
from tailcast.reports.pnl.files import write_results
from tailcast.reports.pnl.findings import findings_of
from tailcast.reports.pnl.page import write_page
from tailcast.reports.pnl.records import sections

TEMPLATE = Path(__file__).parents[2] / "report" / "pnl.html.j2"


def with_exceptions(actual=(), hypothetical=(), days=300):
    """Exceptions at both levels on these days, counted from 0, and on no others."""
    frame = desk(days)
    for kind, on in (("actual", actual), ("hypothetical", hypothetical)):
        calm = frame[kind].clip(lower=-0.9 * frame["var975"])
        frame[kind] = calm.mask(np.isin(range(days), on), -1.5 * frame["var99"])
    return frame


def validated(folder, frame, **settings):
    return validate(read(folder, frame, **settings), simulations=199)


def test_the_published_table():
    counts = (0, 4, 5, 6, 7, 8, 9, 10, 40)
    basel, frtb = zip(*(regulation.multipliers(count, 0.01) for count in counts), strict=True)
    assert basel == (3, 3, 3.40, 3.50, 3.65, 3.75, 3.85, 4, 4)
    assert frtb == (1.5, 1.5, 1.70, 1.76, 1.83, 1.88, 1.92, 2, 2)
    assert regulation.zone_starts(0.01) == (5, 10)


def test_the_larger_count_of_the_last_250_days_stands(tmp_path):
    frame = with_exceptions(actual=[49, 50, 100, 110, 120], hypothetical=range(200, 260, 10))
    row = validated(tmp_path, frame).summary.iloc[0]
    assert row[["actual", "hypothetical", "exceptions", "zone"]].tolist() == [4, 6, 6, "yellow"]
    assert row[["basel_multiplier", "frtb_multiplier", "days"]].tolist() == [3.5, 1.76, 250]


@pytest.mark.parametrize(
    ("count", "within"), [(12, [1, 1]), (13, [0, 1]), (30, [0, 1]), (31, [0, 0])]
)
def test_desk_limits(tmp_path, count, within):
    summary = validated(tmp_path, with_exceptions(range(100, 100 + count))).summary
    assert summary["within_limit"].tolist() == within


def test_the_rolling_count_is_that_of_the_obvious_loop(tmp_path):
    frame = desk(400, cover=0.8)
    frame.iloc[[30, 300], 2] = np.nan
    frame.iloc[320, 0] = np.nan
    light = validated(tmp_path, frame).traffic_light.query("level == 0.01")
    expected = [
        max((~(window[kind] >= -window["var99"])).sum() for kind in ("actual", "hypothetical"))
        for window in (frame[end - 250 : end] for end in range(250, 401))
    ]
    assert light["exceptions"].tolist() == expected
    assert light["date"].tolist() == frame.index[249:].tolist()


def test_exceptions_have_dates_sizes_and_causes(tmp_path):
    frame = with_exceptions([100])[["actual", "var99"]]
    frame.iloc[200, 0] = frame.iloc[201, 1] = np.nan
    frame.iloc[202, 0] = -frame.iloc[202, 1]  # A loss equal to the VaR is none.
    validation = validated(tmp_path, frame)
    exceptions = validation.exceptions
    assert exceptions["date"].tolist() == frame.index[[100, 200, 201]].tolist()
    assert exceptions["cause"].tolist() == ["loss beyond VaR", "no P&L", "no VaR"]
    assert exceptions.loc[0, "excess"] == pytest.approx(0.5 * frame.iloc[100, 1])
    assert validation.backtests.loc[0, ["days", "hits"]].tolist() == [298, 1]
    assert "green, with 3 exceptions (2 for missing data)" in answer(validation)[0]


@pytest.mark.parametrize(
    ("on", "test", "words"),
    [
        (range(5, 300, 20), "uc", "15 exceptions in 300 days, where 3.0 are expected: too many."),
        (range(100, 104), "ind", "3 exceptions came the day after another.*they come in runs."),
        ([40, 150, 220], "uc", "chance can explain that."),
        ([0, 150, 220], "tuff", "on day 1, .*too early."),
        ([], "weibull", "Cannot be tested: no exception."),
    ],
)
def test_a_sentence_says_what_its_test_found(tmp_path, on, test, words):
    record = sections(validated(tmp_path, with_exceptions(on)))[0].records[0]
    sentences = {found.test.name: found.sentence for found in findings_of(record, "actual")}
    assert re.search(words, sentences[test])


@pytest.mark.parametrize(("days", "on"), [(2, []), (20, range(20)), (100, [3])])
@pytest.mark.filterwarnings("error")
def test_every_backtest_has_a_sentence_on_a_short_file(tmp_path, days, on):
    validation = validated(tmp_path, with_exceptions(on, days=days))
    record = sections(validation)[0].records[1]
    found = findings_of(record, "actual")
    assert {finding.test.name for finding in found} == set(validation.backtests["test"])
    assert not any("nan" in finding.sentence for finding in found)
    assert "under 250 days" in answer(validation)[-1]


def test_the_report_opens_with_the_worst_desk_and_keeps_names_as_text(tmp_path):
    desks = {"Calm": with_exceptions([100]), "=<b>Wild</b>": with_exceptions(range(60, 300, 15))}
    frame = pd.concat(desks, names=["desk"])[["actual", "var99"]]
    validation = validated(tmp_path, frame, simulated=True)
    folder = tmp_path / "pnl"
    write_results(validation, folder)
    html = write_page(validation, folder, TEMPLATE, {"seed": 0})
    assert "<b>Wild" not in html
    assert html.index("1 red and 1 green") < html.index("Wild&lt;/b&gt;, 99% VaR: red, with 16")
    assert html.count("data:image/png") == 2
    assert all((tmp_path / path).exists() for path in re.findall("<code>(pnl/.*?)</code>", html))
    summary = pd.read_csv(folder / "summary.csv")
    assert summary["desk"].tolist() == ["Calm", "'=<b>Wild</b>"]
    assert set(summary["data"]) == {"simulated"}
