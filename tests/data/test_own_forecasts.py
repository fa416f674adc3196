import pandas as pd
import pytest

from tailcast import InputError
from tailcast.data.own_forecasts import read_own_forecasts


@pytest.mark.parametrize(
    "text",
    [
        "date,level,var\n2015-01-13,0.01,0.025\n2015-01-14,0.01,0.03\n",
        "2015-01-13,0.01,0.025\n2015-01-14,0.01,0.03\n2015-01-14,0.01,0.03\n2015-01-15,0.01,\n",
        "My VaR\n\nDatum;Alpha;Value at Risk\n14.01.2015;1%;3,0%\n13.01.2015;1%;2,5%\n",
    ],
)
def test_forms(text, save):
    dates = pd.to_datetime(["2015-01-13", "2015-01-14"])
    expected = pd.DataFrame({"date": dates, "level": 0.01, "var": [0.025, 0.03]})
    pd.testing.assert_frame_equal(read_own_forecasts(save(text)), expected)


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
        ("var99,var95", "0.03,0.02", "no column 'level'"),
    ],
)
def test_mistakes(header, row, message, save):
    with pytest.raises(InputError, match=message):
        read_own_forecasts(save(f"date,{header}\n2015-01-05,{row}\n"))
