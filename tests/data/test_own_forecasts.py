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


@pytest.fixture
def league(days):
    returns = np.log(days["close"]).diff().dropna()
    columns = {"model": "simple", "variant": "default", "tail": "lower", "level": 0.01}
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
        ("level,var,horizon", "0.01,0.09,10", "line 2: the horizon is over one day"),
    ],
)
def test_mistakes(header, row, message, save):
    with pytest.raises(InputError, match=message):
        read_own_forecasts(save(f"date,{header}\n2015-01-05,{row}\n"))
