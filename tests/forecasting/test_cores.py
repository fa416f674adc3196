"""`forecast(cores=)`, and the sharing of days among processes and jobs."""

import threading

import numpy as np
import pandas as pd
import pytest

import tailcast
from samples import closes
from tailcast.forecasting.parts import share
from tailcast.models.registry import MODELS
from tailcast.rolling.inputs import Inputs
from tailcast.rolling.loop import Run

PANEL = {
    name: closes(np.random.default_rng(days).standard_t(5, days) / 100)
    for name, days in {"a": 260, "short": 60, "b": 190}.items()
}


@pytest.fixture(autouse=True)
def forget_registered_models():
    yield
    for name in ("mine", "broken"):
        MODELS.pop(name, None)


@pytest.mark.parametrize("market", [PANEL, PANEL["a"]], ids=["panel", "one series"])
def test_two_cores_give_the_rows_of_one_and_report_the_same_failures(market):
    tailcast.register("mine", lambda returns: np.random.normal(0, returns.std(), 500))  # noqa: NPY002
    tailcast.register("broken", lambda returns: 1 / 0)
    models = ["garch-t", "broken", "monte-carlo", "mine"]
    options = {"window": 100, "next_day": True, "horizon": 2, "seed": 3}
    one, two = (tailcast.forecast(market, models, cores=n, **options) for n in (1, 2))
    pd.testing.assert_frame_equal(two, one, check_exact=True)
    assert len(two.attrs["left_out"]) == len(one.attrs["left_out"])
    assert "broken raised ZeroDivisionError" in two.attrs["left_out"][0]


def test_a_model_that_cannot_be_sent_to_a_worker_is_explained():
    lock = threading.Lock()
    tailcast.register("mine", lambda returns: returns * (not lock.locked()))
    with pytest.raises(tailcast.InputError, match="give cores=1"):
        tailcast.forecast(PANEL["a"], "mine", window=100, cores=2)


@pytest.mark.parametrize("cores", [0, -1, 1.5, "all"])
def test_cores_must_be_a_positive_whole_number(cores):
    with pytest.raises(tailcast.InputError, match="cores: "):
        tailcast.forecast(PANEL["a"], "simple", window=100, cores=cores)


def test_shares_cover_every_day_once_and_meet_at_anchors():
    generator, history = np.random.default_rng(0), Inputs(PANEL["a"]).daily
    for _ in range(200):
        series, shares, first, length = generator.integers([1, 1, 100, 1], [6, 9, 500, 3000])
        run = Run(MODELS["garch-t"], history, 100, range(first, first + length))
        days = [[] for _ in range(series)]
        for number in range(shares):
            for place, part in share(int(series), number, int(shares)):
                for block in part.of(run).blocks():
                    assert block.days.start in (first, run.anchor(block.days.start))
                    days[place] += block.days
        assert days == [list(run.days)] * series
