"""Hits and scoring functions."""

import numpy as np
import pandas as pd
import pytest

from evaluation.frames import rivals
from tailcast.errors import InputError
from tailcast.evaluation.losses import fz0_loss, hits, quantile_loss

ROWS = pd.DataFrame(
    {
        "tail": ["lower", "lower", "lower", "upper", "upper"],
        "level": 0.05,
        "return": [-3.0, -2.0, 3.0, 3.0, -3.0],
        "var": 2.0,
        "es": 2.5,
    },
    index=list("edcba"),
)


def test_a_hit_is_strictly_beyond_the_var():
    assert hits(ROWS).to_dict() == {"e": True, "d": False, "c": False, "b": True, "a": False}


def test_quantile_loss_by_hand():
    expected = {"e": 0.95, "d": 0, "c": 0.25, "b": 0.95, "a": 0.25}
    assert quantile_loss(ROWS).to_dict() == pytest.approx(expected)


def test_fz0_by_hand():
    quiet = 0.8 + np.log(2.5) - 1
    expected = {"e": 8 + quiet, "d": quiet, "c": quiet, "b": 8 + quiet, "a": quiet}
    assert fz0_loss(ROWS).to_dict() == pytest.approx(expected)


@pytest.mark.filterwarnings("error")
def test_fz0_is_nan_without_a_positive_shortfall():
    assert fz0_loss(ROWS.drop(columns="es")).isna().all()
    assert fz0_loss(ROWS.assign(es=[np.nan, 0, -1, np.inf, 2])).isna().tolist() == [1, 1, 1, 1, 0]


@pytest.mark.parametrize("loss", [quantile_loss, fz0_loss])
def test_the_true_forecast_has_the_least_loss(loss):
    forecasts = rivals({"low": 0.9, "true": 1, "high": 1.1}, days=30_000)
    assert loss(forecasts).groupby(forecasts["model"]).mean().idxmin() == "true"


def test_a_missing_return_is_not_taken_for_a_quiet_day():
    with pytest.raises(InputError, match="row e: return is missing"):
        hits(ROWS.assign(**{"return": [np.nan, 0, 0, 0, 0]}))
