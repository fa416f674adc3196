"""A P&L file reads the same in any form, and every remedy that a message offers works."""

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from evaluation.desks import desk, read
from tailcast.errors import InputError
from tailcast.readers.pnl.ledger import TRACK, Ledger
from tailcast.readers.pnl.settings import PnlSettings
from tailcast.readers.var_headers import read_header

DESKS = {"Rates": desk(80, seed=1), "FX Spot": desk(80, seed=2, size=3e4)}
PLAIN = DESKS["Rates"][["actual", "var99"]].set_axis(["P&L", "VaR 99%"], axis=1)
HEADERS = ["Actual P&L", "Hypothetical P&L", "VaR 99%", "VaR 97.5%", "ES 97.5%"]
AMOUNTS = ["pnl", "var", "es"]


def warnings(ledger):
    return " ".join(str(note) for note in ledger.notes if note.kind == "warning")


def assert_plain(ledger, level=0.01, frame=PLAIN):
    assert ledger.rows.index.tolist() == frame.index.tolist()
    assert ledger.rows[["pnl", "var"]].to_numpy() == pytest.approx(frame.to_numpy(), nan_ok=True)
    assert set(ledger.rows["level"]) == {level}


def assert_both_desks(ledger):
    expected = pd.concat(
        pd.DataFrame({"pnl": frame[kind], "var": frame[var], "es": frame.get(es, np.nan)}).assign(
            desk=name, model="", level=level, kind=kind
        )
        for name, frame in DESKS.items()
        for level, var, es in [(0.01, "var99", None), (0.025, "var975", "es975")]
        for kind in ("actual", "hypothetical")
    )
    found, expected = (
        rows.reset_index().set_index([*TRACK, "date"]).sort_index()[AMOUNTS]
        for rows in (ledger.rows, expected)
    )
    assert_frame_equal(found, expected, check_index_type=False)
    assert not warnings(ledger)


@pytest.mark.parametrize(
    ("text", "measure", "level", "words"),
    [
        ("VaR99", "var", 0.01, ""),
        ("var_97_5", "var", 0.025, ""),
        ("VAR975", "var", 0.025, ""),
        ("99% 1-day Value-at-Risk (USD)", "var", 0.01, ""),
        ("VaR (0,99)", "var", 0.01, ""),
        ("VaR 1%", "var", 0.01, ""),
        ("var_05", "var", 0.05, ""),
        ("VaR.0.01", "var", 0.01, ""),
        ("VaR T-1 95pct", "var", 0.05, ""),
        ("RatesVaR99HS", "var", 0.01, "Rates HS"),
        ("EWMA 0.94 VaR 99", "var", 0.01, "EWMA 0.94"),
        ("HS250_VaR", "var", None, "HS250"),
        ("MM VaR 250d", "var", None, "MM 250d"),
        ("VaR 99 (USD MM)", "var", 0.01, ""),
        ("Desk K PnL $m", "pnl", None, "Desk K"),
        ("ES VaR", "var", None, "ES"),
        ("CVaR 97,5 %", "es", 0.025, ""),
        ("Conditional VaR", "es", None, ""),
        ("ExpectedShortfall", "es", None, ""),
        ("Daily Profit & Loss", "pnl", None, ""),
        ("P/L", "pnl", None, ""),
        ("desk_1_pnl", "pnl", None, "desk 1"),
        ("当日损益", "pnl", None, "当日"),
        ("VaR limit", "other", None, ""),
        ("sVaR 99", "other", None, ""),
        ("P&L YTD", "other", None, ""),
        ("RTPL", "other", None, ""),
        ("Variance", "", None, "Variance"),
    ],
)
def test_what_a_header_says(text, measure, level, words):
    header = read_header(text)
    assert (header.measure, header.level, " ".join(header.words)) == (measure, level, words)


@pytest.mark.parametrize("text", ["HPL", "HPnL", "clean_pnl", "Hypo P&L", "HypotheticalPnL"])
def test_hypothetical_headers(text):
    assert (read_header(text).measure, read_header(text).kind) == ("pnl", "hypothetical")


def by_desk():
    return pd.concat({n: f.set_axis(HEADERS, axis=1) for n, f in DESKS.items()}, names=["Book"])


def by_level():
    rows = pd.concat(DESKS, names=["desk"])
    pnl = rows[["actual", "hypothetical"]]
    return pd.concat(
        [
            pnl.assign(confidence="99%", var=rows["var99"]),
            pnl.assign(confidence="97.5%", var=rows["var975"], es=rows["es975"]),
        ]
    )


def by_kind():
    rows = by_desk().reset_index()
    return rows.melt(["date", "Book", *HEADERS[2:]], HEADERS[:2], "P&L type", "P&L").set_index(
        "date"
    )


def side_by_side():
    return pd.concat({n: f.set_axis(HEADERS, axis=1) for n, f in DESKS.items()}, axis=1)


@pytest.mark.parametrize(
    "form",
    [
        by_desk,
        by_level,
        by_kind,
        side_by_side,
        lambda: by_desk().reset_index("Book").pipe(lambda f: f.mask(f.eq(f.shift()), "")),
        lambda: pd.concat([by_desk().assign(tail="lower"), (2 * by_desk()).assign(tail="upper")]),
        lambda: side_by_side().swaplevel(axis=1),
        lambda: side_by_side().pipe(lambda f: f.set_axis(map(" ".join, f.columns), axis=1)),
        lambda: by_desk().rename_axis(columns="Metric").stack().rename("Value"),
        lambda: by_desk().rename_axis(["Team", "COB"]).sample(frac=1, random_state=0),
        lambda: (by_desk() * [1, 1, -1, -1, -1]).to_csv(
            sep=";", decimal=",", date_format="%d.%m.%Y"
        ),
    ],
)
def test_every_form_reads_the_same(tmp_path, form):
    assert_both_desks(read(tmp_path, form()))


def test_workbooks_and_parquet(tmp_path):
    with pd.ExcelWriter(tmp_path / "sheets.xlsx") as book:
        for name, frame in DESKS.items():
            frame.to_excel(book, sheet_name=name, startrow=2)
    with pd.ExcelWriter(tmp_path / "apart.xlsx") as book:
        by_desk()[HEADERS[:2]].to_excel(book, sheet_name="Results", merge_cells=False)
        by_desk()[HEADERS[2:]].to_excel(book, sheet_name="Risk", merge_cells=False)
    side_by_side().to_excel(tmp_path / "merged.xlsx")
    by_level().to_parquet(tmp_path / "long.parquet")
    for name in ("sheets.xlsx", "apart.xlsx", "merged.xlsx", "long.parquet"):
        assert_both_desks(read(tmp_path, None, name))


def test_sheets_of_different_years_are_one_desk(tmp_path):
    with pd.ExcelWriter(tmp_path / "years.xlsx") as book:
        PLAIN[:40].to_excel(book, sheet_name="early")
        PLAIN[40:].to_excel(book, sheet_name="late")
    assert_plain(read(tmp_path, None, "years.xlsx"))


def test_accountants_numbers_under_a_title(tmp_path):
    cells = PLAIN.map(lambda x: f"${x:,.2f}" if x > 0 else f"(${-x:,.2f})")
    text = (
        "Backtest at 95% confidence in USD\n\n" + cells.rename(columns={"VaR 99%": "VaR"}).to_csv()
    )
    ledger = read(tmp_path, text)
    assert_plain(ledger, level=0.05)
    assert ledger.unit == "USD"


def test_models_share_a_pnl_and_other_amounts_are_named(tmp_path):
    frame = PLAIN.rename(columns={"VaR 99%": "HS VaR 99"})
    others = {"MC VaR 99": 2 * frame["HS VaR 99"], "VaR limit": 1e6, "VaR 99 10d": 1e6}
    ledger = read(tmp_path, frame.assign(**others))
    means = ledger.rows.groupby("model")["var"].mean()
    assert means.to_dict() == pytest.approx({"HS": means["HS"], "MC": 2 * means["HS"]})
    dropped = " ".join(note.text for note in ledger.notes if note.kind == "dropped")
    assert "'VaR limit'" in dropped
    assert "'VaR 99 10d'" in dropped


def test_units_in_headers_are_reconciled(tmp_path):
    mixed = (PLAIN / [1e3, 1e6]).set_axis(["P&L (EUR k)", "VaR 99 (EUR m)"], axis=1)
    assert_plain(read(tmp_path, mixed))
    alike = read(tmp_path, PLAIN.set_axis(["P&L (€000)", "VaR 99 (kEUR)"], axis=1))
    assert_plain(alike)
    assert alike.unit == "EUR thousands"


def renamed(*headers):
    return PLAIN.set_axis(headers, axis=1)


def with_cell(row, column, value, frame=PLAIN):
    frame = frame.astype(object) if isinstance(value, str) else frame.copy()
    frame.iloc[row, column] = value
    return frame


@pytest.mark.parametrize(
    ("content", "message", "remedy"),
    [
        (renamed("A", "B"), "no column of P&L", {"columns": {"pnl": "A", "var": {0.01: "B"}}}),
        (PLAIN.to_csv(header=False), r"\{pnl: 2, var: 3\}", {"columns": {"pnl": 2, "var": 3}}),
        (renamed("PnL", "VaR1"), "could be a level", {"columns": {"var": {0.01: "VaR1"}}}),
        (renamed("PnL", "VaR1"), "with `level`", {"level": 0.01}),
        (renamed("PnL", "VaR 10d"), "is for 10 days", {"columns": {"var": "VaR 10d"}}),
        (PLAIN / [1, 1000], r"smaller.*\{var: 1000\}", {"scale": {"var": 1000}}),
        (PLAIN / [1e6, 1], r"larger.*\{pnl: 1000000\}", {"scale": {"pnl": "1e6"}}),
        (
            renamed("Net PnL", "VaR99").assign(**{"Gross PnL": 1.0}),
            "could go with any of",
            {"columns": {"pnl": "Net PnL", "var": "VaR99"}},
        ),
        (PLAIN.assign(PnL=1.0), r"same measure.*\{actual: 2\}", {"columns": {"actual": 2}}),
        (
            pd.concat([PLAIN, 2 * PLAIN[:1]]),
            "line 82.* line 2.*`duplicates`",
            {"duplicates": "first"},
        ),
    ],
)
def test_a_refusal_and_its_remedy(tmp_path, content, message, remedy):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content)
    assert_plain(read(tmp_path, content, **remedy))


@pytest.mark.parametrize(
    ("content", "warning", "remedy", "level"),
    [
        (renamed("PnL", "VaR"), "taken to be 99%", {"level": 0.05}, 0.05),
        (renamed("Loss", "VaR99"), "taken to be a loss", {"pnl_sign": "profit"}, 0.01),
        (renamed("Loss", "VaR99") * [-1, 1], "taken to be a loss", {"pnl_sign": "loss"}, 0.01),
    ],
)
def test_a_warning_and_its_remedy(tmp_path, content, warning, remedy, level):
    assert warning in warnings(read(tmp_path, content))
    settled = read(tmp_path, content, **remedy)
    assert_plain(settled, level)
    assert not warnings(settled)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (with_cell(5, 1, "1.2m"), "line 7: 'VaR 99%' is '1.2m'"),
        (with_cell(5, 0, np.inf), "line 7: 'P&L' is infinite"),
        (renamed("P&L (EUR)", "VaR 99 (USD)"), "different currencies"),
        (PLAIN.assign(ES=PLAIN["VaR 99%"] / 2), "ES is typically 0.5 times"),
        (renamed("PnL", "VaR").assign(level="high"), "line 2: 'level' is 'high'"),
        (PLAIN.assign(horizon=10), "the horizon is '10'"),
        (PLAIN[["P&L"]], "no column of VaR"),
        (PLAIN.assign(**{"P&L": np.nan}), "no day with both"),
    ],
)
def test_what_cannot_be_right_is_refused(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content)


def test_a_var_of_both_signs_is_refused_by_line_unless_its_sign_is_set(tmp_path):
    frame = with_cell(5, 1, -20.0)
    with pytest.raises(InputError, match=r"line 7: 'VaR 99%' is -20.*`var_sign` to positive"):
        read(tmp_path, frame)
    assert_plain(read(tmp_path, frame, var_sign="positive"), frame=frame)
    assert_plain(read(tmp_path, frame * [1, -1], var_sign="negative"), frame=frame)
    with pytest.raises(InputError, match="mostly positive"):
        read(tmp_path, frame, var_sign="negative")


def test_level_chooses_among_several(tmp_path):
    assert set(read(tmp_path, by_desk(), level=0.025).rows["level"]) == {0.025}
    with pytest.raises(InputError, match=r"no 95% VaR.*0.01 and 0.025"):
        read(tmp_path, by_desk(), level=0.05)


def test_an_es_without_its_var_is_named(tmp_path):
    ledger = read(tmp_path, DESKS["Rates"].drop(columns="var975"))
    assert ledger.rows["es"].isna().all()
    assert "The 97.5% ES is not tested" in warnings(ledger)


def test_a_var_from_the_close_is_noticed_and_moved_to_the_next_day(tmp_path):
    pnl = desk(300)["actual"]
    at_close = pd.DataFrame({"pnl": pnl, "var99": 2.33 * (pnl**2).ewm(alpha=0.06).mean() ** 0.5})
    forecast = at_close.assign(var99=at_close["var99"].shift())[1:]
    assert "`var_for`" in warnings(read(tmp_path, at_close))
    assert not warnings(read(tmp_path, forecast))
    assert_plain(read(tmp_path, at_close, var_for="next_day"), frame=forecast)


@pytest.mark.parametrize(("column", "code"), [(0, -999999999), (1, 0), (1, 999999999)])
def test_a_code_for_a_missing_number_gets_a_warning(tmp_path, column, code):
    assert "proportion" in warnings(read(tmp_path, with_cell(5, column, code)))


def test_a_running_total_gets_a_warning(tmp_path):
    frame = desk(300)[["actual", "var99"]]
    assert "running total" in warnings(
        read(tmp_path, frame.assign(actual=frame["actual"].cumsum()))
    )


def test_which_days_are_missing(tmp_path):
    frame = with_cell(10, slice(None), np.nan, with_cell(20, 1, np.nan))
    calendar = frame.asfreq("D")
    calendar.loc[calendar.index.day_of_week == 5] = [0.0, 1e5]
    assert_plain(read(tmp_path, calendar), frame=frame)
    assert "2022-01-17" in warnings(read(tmp_path, calendar))
    without = frame.drop(frame.index[10])
    assert_plain(read(tmp_path, calendar, empty_days="holidays"), frame=without)
    assert_plain(read(tmp_path, without, missing_days=["2022-01-17"]), frame=frame)
    assert "`missing_days`" in warnings(read(tmp_path, PLAIN.drop(PLAIN.index[30:45])))


def test_a_warm_up_and_tomorrows_var_are_not_missing(tmp_path):
    frame = with_cell(-1, 0, np.nan, with_cell(slice(5), 1, np.nan))
    assert_plain(read(tmp_path, frame), frame=PLAIN[5:-1])
    outage = with_cell(slice(-2, None), 1, np.nan)
    assert_plain(read(tmp_path, outage), frame=outage)
    assert_plain(read(tmp_path, PLAIN, start="2022-01-10", end="2022-01-31"), frame=PLAIN[5:21])


def test_a_stored_ledger_is_the_same(tmp_path):
    ledger = read(tmp_path, by_desk())
    ledger.write(tmp_path / "ledger.parquet")
    stored = Ledger.read(tmp_path / "ledger.parquet")
    assert_both_desks(stored)
    assert stored.notes == ledger.notes


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"path": "a.csv", "levl": 0.01}, "Did you mean 'level'"),
        ({"path": "a.csv", "level": 0.99}, "For 99% confidence, give 0.01"),
        ({"path": "a.csv", "scale": {"var": 0}}, "pnl.scale: 0 is not a positive"),
        ({"level": 0.01}, "`path` is missing"),
    ],
)
def test_bad_settings(given, message):
    with pytest.raises(InputError, match=message):
        PnlSettings.parse(given)


@pytest.mark.filterwarnings("error")
def test_a_damaged_file_gives_a_ledger_or_an_input_error(tmp_path):
    rng = np.random.default_rng(0)
    junk = ["", "-", "x", "0", "-1", "inf", "VaR", "P&L", "99%", "2022-01-04", "desk", '"', "1,5"]
    outcomes = set()
    for form in (by_level()[::12], side_by_side()[:12], by_kind()[::12]):
        lines = [line.split(",") for line in form.to_csv().splitlines()]
        for _ in range(8):
            damaged = [list(cells) for cells in lines]
            for row in (0, rng.integers(len(lines))):
                damaged[row][rng.integers(len(lines[0]))] = rng.choice(junk)
            try:
                outcomes.add(type(read(tmp_path, "\n".join(map(",".join, damaged)))))
            except InputError:
                outcomes.add(InputError)
    assert outcomes == {Ledger, InputError}
