"""A model that is asked for a few rows of a block gives exactly those rows of the whole block."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import tailcast
from samples import simulated_bars
from tailcast.estimation import rolling
from tailcast.models.registry import MODELS
from tailcast.rolling.history import Block
from tailcast.rolling.inputs import Inputs
from tailcast.rolling.model import Model

pytestmark = pytest.mark.filterwarnings("error")

WINDOW, ROWS = 120, 70
OWN_RECURSION = Model(
    "own",
    "Own",
    "registered.recursion.forecast",
    {
        "name": "own",
        "function": lambda p, variance, error: 0.05 + p.alpha * error**2 + 0.8 * variance,
        "ranges": (("alpha", 0, 0.1, 0.5),),
        "distribution": "t",
    },
)
EVERY_MODEL = {**MODELS, "own": OWN_RECURSION}


@cache
def history():
    """It feeds every model, and has days without a realized variance and a trading halt."""
    generator = np.random.default_rng(0)
    whole = Inputs(tailcast.load(simulated_bars(241))).realized
    columns = {name: x.copy() for name, x in whole.columns.items()}
    columns["rv"][[20, 150]] = np.nan
    columns["return"][140:144], columns["halted"][142:144] = 0, 1
    columns["regressor"] = generator.normal(size=len(whole)).cumsum()
    for asset in "abc":
        columns[f"asset_{asset}"] = columns["return"] + generator.normal(0, 0.01, len(whole))
        columns[f"weight_{asset}"] = np.full(len(whole), 1 / 3)
    return replace(whole, columns=columns)


def block_of(wanted=None, seed=0):
    days = range(WINDOW, WINDOW + ROWS)
    return Block(history(), WINDOW, days, seed, levels=(0.05,), tails=("lower",), wanted=wanted)


def rows_of(model, block, rows):
    """All that the model says of these rows, by name."""
    found = model.function(model.forecast)(block, **model.options)
    arrays = {"location": found.location, "scale": found.scale, "status": found.status}
    arrays |= {f"distribution {name}": x for name, x in vars(found.distribution).items()}
    return {name: x[list(rows)] for name, x in (arrays | dict(found.parameters)).items()}


@pytest.mark.parametrize("name", EVERY_MODEL)
def test_wanted_rows_have_the_bits_of_the_whole_block(name):
    model = EVERY_MODEL[name]
    whole = rows_of(model, block_of(), range(ROWS))
    generator = np.random.default_rng(list(name.encode()))
    for wanted in ((ROWS - 1,), tuple(sorted(generator.choice(ROWS, 3, replace=False).tolist()))):
        some = rows_of(model, block_of(wanted), wanted)
        assert some.keys() == whole.keys()
        for key, values in some.items():
            assert_array_equal(values, whole[key][list(wanted)], strict=True, err_msg=key)


@pytest.mark.parametrize("name", EVERY_MODEL)
def test_only_the_wanted_row_and_its_anchors_are_optimised(name, monkeypatch):
    optimised, maximise = set(), rolling.maximise

    def noting_rows(lanes, rows, *arguments):
        optimised.update(rows.tolist())
        return maximise(lanes, rows, *arguments)

    monkeypatch.setattr(rolling, "maximise", noting_rows)
    rows_of(EVERY_MODEL[name], block_of((27,), seed=1), [27])
    assert optimised <= {0, 16, 24, 27}


@pytest.mark.parametrize("name", EVERY_MODEL)
def test_a_model_is_marked_as_seeded_if_it_reads_the_seeds(name, monkeypatch):
    calls, seeds = [], Block.seeds
    monkeypatch.setattr(Block, "seeds", lambda block: calls.append(1) or seeds(block))
    rows_of(EVERY_MODEL[name], block_of((0,), seed=2), [0])
    assert bool(calls) == EVERY_MODEL[name].seeded
