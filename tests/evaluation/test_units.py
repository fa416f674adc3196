"""Forecasts in the wrong unit are refused, and merely bad ones are not."""

import numpy as np
import pytest

from evaluation.frames import correct
from tailcast.errors import InputError
from tailcast.evaluation.backtests.running import backtest


def scaled(frame, factor, *columns):
    return frame.assign(**(factor * frame[list(columns)]))


@pytest.mark.parametrize("level", [0.001, 0.01, 0.05])
@pytest.mark.parametrize("days", [30, 1000])
@pytest.mark.parametrize(
    ("columns", "remedy"),
    [(["var", "es"], "divide var and es"), (["return"], "divide return"), (["es"], "divide es")],
)
def test_percent_beside_decimals_is_refused(columns, remedy, days, level):
    forecasts = scaled(correct(days, level), 100, *columns)
    with pytest.raises(InputError, match=f"model true, .*{remedy} by 100"):
        backtest(forecasts, simulations=0)
    assert len(backtest(forecasts, simulations=0, check_units=False))


@pytest.mark.parametrize(
    "spoil",
    [
        lambda f: scaled(f, 20, "var", "es"),
        lambda f: scaled(f, 1 / 20, "var", "es"),
        lambda f: scaled(f, 1e9, "var", "es"),
        lambda f: f.assign(var=f["var"].mask(f.index % 3 == 0, 100 * f["var"])),
        lambda f: f.assign(var=f["var"].mask(f.index % 3 == 0, f["var"] / 100)),
        lambda f: f.assign(var=0.0),
        lambda f: scaled(f, 0.01, "return"),  # A peg that the model has yet to learn of.
        lambda f: f.assign(**{"return": np.zeros(len(f))}),
    ],
)
def test_a_wild_model_is_tested_like_any_other(spoil):
    table = backtest(spoil(correct()), simulations=0).set_index("test")
    assert np.isfinite(table.loc["uc", "p_value"])


def test_another_wide_gap_is_logged(caplog):
    backtest(scaled(correct(), 1e6, "var", "es"), simulations=0)
    assert "same unit" in caplog.text
