import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from tailcast import InputError
from tailcast.forecasting.external_forecasts import join_own_var
from tailcast.readers.own_forecasts import read_own_forecasts


@pytest.mark.parametrize(
    "text",
    [
        "date,level,var\n2015-01-13,0.01,0.025\n2015-01-14,0.01,0.03\n",
        "2015-01-13,0.01,0.025\n2015-01-14,0.01,0.03\n2015-01-14,0.01,0.03\n2015-01-15,0.01,\n",
        "My VaR\n\nDatum;Alpha;Value at Risk\n14.01.2015;1%;3,0%\n13.01.2015;1%;2,5%\n",
        "COB Date,Confidence,VaR (%),Horizon\n2015-01-13,99%,2.5,1\n2015-01-14,99,3,1\n",
        "date,VaR99\n2015-01-13,0.025\n2015-01-14,0.03\n",
        "date,level,var,forecast_date\n2015-01-12,0.01,0.025,2015-01-13\n"
        "2015-01-13,0.01,0.03,2015-01-14\n",
    ],
)
def test_forms(text, save):
    dates = pd.to_datetime(["2015-01-13", "2015-01-14"]).as_unit("us")
    expected = pd.DataFrame({"date": dates, "level": 0.01, "var": [0.025, 0.03]})
    pd.testing.assert_frame_equal(read_own_forecasts(save(text)), expected)


@pytest.mark.parametrize(
    "header", ["VaR99.5,VaR95,ES95", "VaR (99.5%),VaR (95%),ES (95%)", "var_0.005,VaR 5%,es 5 %",
               "VaR 0.5%,var_95,es_0.95"],
)  # fmt: skip
def test_a_column_for_each_level(header, save):
    forecasts = read_own_forecasts(save(f"date,{header}\n2015-01-05,0.03,0.02,0.025\n"))
    assert_allclose(forecasts.iloc[:, 1:], [[0.005, 0.03, np.nan], [0.05, 0.02, 0.025]])


@pytest.mark.parametrize(
    ("header", "level"),
    [("VaR96", 0.04), ("var_0.03", 0.03), ("VaR(99)", 0.01), ("VaR_97_5", 0.025),
     ("99% Value at Risk", 0.01), ("VaR 0.99%", 0.0099), ("VaR50", 0.5)],
)  # fmt: skip
def test_levels_in_headers(header, level, save):
    forecasts = read_own_forecasts(save(f"date,{header}\n2015-01-05,0.03\n"))
    assert forecasts[["level", "var"]].to_numpy().tolist() == [[level, 0.03]]


@pytest.mark.parametrize("other", ["VaR99 t-1", "HS VaR 95%", "VaR 99% (EUR)", "CVaR 97.5"])
def test_a_column_that_is_not_used_is_named(other, save, caplog):
    forecasts = read_own_forecasts(save(f"date,{other},VaR99\n2015-01-05,0.05,0.03\n"))
    assert forecasts.iloc[:, 1:].to_numpy().tolist() == [[0.01, 0.03]]
    assert other in caplog.text


LABELLED = [
    "date,level,var,horizon\n2015-01-05,0.01,0.03,{}\n",
    "date,level,var,Holding period\n2015-01-05,0.01,0.03,{}d\n",
    "date,level,VaR ({}-day)\n2015-01-05,0.01,0.03\n",
    "date,level,var_{}d\n2015-01-05,0.01,0.03\n",
    "date,{}-day VaR 99%\n2015-01-05,0.03\n",
]


@pytest.mark.parametrize("text", LABELLED)
@pytest.mark.parametrize(("label", "other"), [(1, 10), (10, 1)])
def test_a_labelled_horizon_must_be_the_leagues(text, label, other, save, caplog):
    path = save(text.format(label))
    assert read_own_forecasts(path, horizon=label)["var"].tolist() == [0.03] and not caplog.text
    with pytest.raises(
        InputError, match=f"a {label}-day VaR, but the league's horizon is {other} "
    ):
        read_own_forecasts(path, horizon=other)


def test_an_unlabelled_file_is_for_the_leagues_horizon(save, caplog):
    path = save("date,VaR99\n2015-01-05,0.03\n")
    assert read_own_forecasts(path)["var"].tolist() == [0.03] and not caplog.text
    assert read_own_forecasts(path, horizon=10)["var"].tolist() == [0.03]
    assert "taken to be for the league's 10 days" in caplog.text


@pytest.mark.parametrize(
    "text",
    [
        "date,level,var,horizon\n2015-01-05,0.01,0.03,1\n2015-01-05,0.01,0.09,10\n",
        "date,level,VaR (1d),VaR (10d)\n2015-01-05,0.01,0.03,0.09\n",
        "date,VaR99,VaR99 10d\n2015-01-05,0.03,0.09\n",
    ],
)
def test_of_several_horizons_the_leagues_is_read(text, save, caplog):
    assert read_own_forecasts(save(text))["var"].tolist() == [0.03]
    assert read_own_forecasts(save(text), horizon=10)["var"].tolist() == [0.09]
    assert "not for the league's 10-day horizon" in caplog.text


@pytest.fixture
def league(days):
    returns = np.log(days["close"]).diff().dropna()
    columns = {"model": "simple", "variant": "default", "tail": "lower", "level": 0.01}
    columns["window"] = 250
    return returns.rename("return").reset_index().assign(**columns, var=0.02, es=0.03, status="ok")


def test_a_var_dated_when_it_was_made_is_noticed_and_can_be_moved(league, days, save):
    made = league.assign(var=np.exp(np.cumsum(league["return"].abs() - 0.008)) / 50)
    file = {"path": save(made[["date", "level", "var"]].to_csv(index=False), "desk.csv")}
    assert "dated: made" in join_own_var(league, file, days.index)[1][-1]

    joined, notes = join_own_var(league, file | {"dated": "made"}, days.index)
    assert "Warning" not in str(notes)
    assert "58 of the 59 days" in str(notes)
    own = joined[joined["model"] == "desk"]
    assert own["date"].tolist() == league["date"][1:].tolist()
    assert_allclose(own["var"], made["var"][:-1])


def test_optional_columns(save):
    rows = "2015-01-05,0.01,0.02,0.03,007,Lower\n2015-01-05,0.01,0.02,,007,upper\n"
    forecasts = read_own_forecasts(save("Date,Level,VaR,ES,Model,Tail\n" + rows))
    assert forecasts.columns.tolist() == ["date", "level", "var", "es", "model", "tail"]
    assert forecasts[["model", "tail"]].to_numpy().tolist() == [["007", "lower"], ["007", "upper"]]


@pytest.mark.parametrize(
    ("header", "row", "message"),
    [
        ("level,var", "0.99,0.02", "line 2, level: .* give 0.01"),
        ("level,var", "0.01,-0.02", "line 2: the VaR is -0.02.*positive loss"),
        ("level,var", "0.01,2.5", "looks like percent"),
        ("level,var", "0.01,0.02\n2015-01-05,0.01,0.03", "line 3: a duplicate of 2015-01-05"),
        ("level,var,es", "0.01,0.03,0.02", "ES is below"),
        ("level,var,tail", "0.01,0.03,both", "lower or upper"),
        ("var1,var10", "0.03,0.09", "no column 'var'"),
        ("var", "0.03", "no column 'level'"),
        ("level,var,horizon", "0.01,0.09,10", "line 2: this is a 10-day VaR, but .* is 1 day"),
    ],
)
def test_mistakes(header, row, message, save):
    with pytest.raises(InputError, match=message):
        read_own_forecasts(save(f"date,{header}\n2015-01-05,{row}\n"))
