"""What a forecast frame may look like, and the message for one that cannot be used."""

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from evaluation.frames import correct
from tailcast.errors import InputError
from tailcast.evaluation.backtests.running import backtest
from tailcast.evaluation.groups import split


@pytest.mark.parametrize(
    ("column", "value", "message"),
    [
        ("level", 0.99, "For 99% confidence, give 0.01"),
        ("level", 5, "For 5%, give 0.05"),
        ("level", np.nan, "level is missing"),
        ("return", np.nan, "return is missing. Give a finite number, or remove the row"),
        ("var", np.inf, "var is 'inf'"),
        ("var", "2%", "var is '2%'"),
        ("es", "n/a", "es is 'n/a'"),
        ("tail", "lowr", "Did you mean 'lower'"),
        ("tail", None, "tail is missing"),
        ("model", None, "Name the model"),
        ("date", None, "date is missing"),
        ("date", "03/04/2010", "Write dates as 2016-01-04"),
        ("date", pd.Timestamp("2010-01-04"), "repeats the date of row 0"),
    ],
)
def test_a_bad_value_is_refused_by_row(column, value, message):
    forecasts = correct(20).astype({column: object})
    forecasts.loc[7, column] = value
    with pytest.raises(InputError, match=f"row 7 .*{message}"):
        backtest(forecasts)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda f: f.drop(columns=["var", "tail"]), "no column 'tail', 'var'"),
        (lambda f: f.iloc[:0], "no rows"),
        (lambda f: f.assign(var=-f["var"]), "row 0 .* 20 of the 20 days .* positive losses"),
        (lambda f: f.rename(columns={"es": "var"}), "two columns named 'var'"),
        (lambda f: f.to_dict(), "Give a pandas DataFrame"),
    ],
)
def test_a_bad_frame_is_refused(spoil, message):
    with pytest.raises(InputError, match=message):
        backtest(spoil(correct(20)))


@pytest.mark.parametrize("setting", [{"seed": -1}, {"seed": None}, {"simulations": 99.5}])
def test_a_bad_setting_is_refused(setting):
    with pytest.raises(InputError, match=f"{next(iter(setting))} is .* whole number"):
        backtest(correct(20), **setting)


@pytest.mark.parametrize(
    "recast",
    [
        lambda f: f.assign(date=f["date"].dt.strftime("%Y-%m-%d")),
        lambda f: f.assign(date=f["date"].dt.date),
        lambda f: f.assign(date=f["date"].dt.to_period("D")),
        lambda f: f.assign(date=f["date"].dt.tz_localize("Asia/Shanghai")),
        lambda f: f.assign(date=range(len(f))),
        lambda f: f.astype(dict.fromkeys(["date", "model", "tail", "level"], "category")),
        lambda f: f.convert_dtypes(),
        lambda f: f.set_index("date", drop=False),
        lambda f: f.set_axis([0] * len(f)),
    ],
)
def test_types_and_index_do_not_matter(recast):
    forecasts = correct(100)
    recast_table = backtest(recast(forecasts).iloc[::-1], simulations=99)
    assert_frame_equal(recast_table, backtest(forecasts, simulations=99))


def test_an_empty_optional_key_drops_nothing():
    forecasts = pd.concat([correct(30).assign(window=250), correct(20)])
    assert [len(group.dates) for group in split(forecasts)] == [30, 20]


def test_a_negative_var_is_allowed_on_a_few_days_and_at_the_median():
    few = correct(20)
    few.loc[3, "var"] = -0.001
    median = correct(20, 0.5).assign(var=-0.001)
    assert [(group.var < 0).sum() for group in split(pd.concat([few, median]))] == [1, 20]
