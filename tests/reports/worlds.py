"""Simulated worlds in which a claim is true or false, for each kind of rule that judges one.

A world takes the number of days and a generator, and returns the rule's reading of one series.
The true worlds lie on the edge of their claim where they can, since a rule errs most there.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import signal, stats

from tailcast.evaluation import diagnostics
from tailcast.papers.verdicts import general_rules, var_rules
from tailcast.papers.verdicts.var_rules import Record

NU = 5
SIX_LEVELS = (0.005, 0.01, 0.015, 0.02, 0.025, 0.05)
FAR_LEVELS = (0.01, 0.005, 0.001)


def persistent(days, rng, memory=0.97):
    """A standard normal AR(1)."""
    shocks = np.sqrt(1 - memory**2) * rng.standard_normal(days + 200)
    return signal.lfilter([1], [1, -memory], shocks)[200:]


def market(days, rng):
    """Losses with t innovations, and their true scale."""
    scale = np.exp(0.4 * persistent(days, rng))
    return scale * rng.standard_t(NU, days), scale


def var(loss, scale, levels, hit_ratio=1.0, tail="lower"):
    """VaRs that are hit `hit_ratio` times as often as they claim."""
    quantiles = stats.t.isf(hit_ratio * np.array(levels), NU)
    loss = loss if tail == "lower" else -loss
    return [Record(x, loss, scale * q, tail) for x, q in zip(levels, quantiles, strict=True)]


def passes(levels, tests, significance, hit_ratio, tails=("lower",)):
    def world(days, rng):
        loss, scale = market(days, rng)
        records = [r for tail in tails for r in var(loss, scale, levels, hit_ratio, tail)]
        return var_rules.passes_backtests(records, tests, significance)

    return world


def underestimates(hit_ratio):
    """The claim is made from 1.6 times the level."""

    def world(days, rng):
        records = var(*market(days, rng), SIX_LEVELS[:5], hit_ratio)
        return general_rules.most(
            [var_rules.underestimates(r, 0.1, 1.6 * r.level) for r in records]
        )

    return world


def at_most_one_percent(hit_ratio):
    def world(days, rng):
        (record,) = var(*market(days, rng), [0.01], hit_ratio)
        return var_rules.hit_at_most(record, 0.01)

    return world


def contest(rule, ours, theirs):
    """Each side is a hit ratio, and the sd of a lasting error in its log volatility."""

    def world(days, rng):
        loss, scale = market(days, rng)
        first, second = (
            var(loss, scale * np.exp(noise * persistent(days, rng)), SIX_LEVELS, hit_ratio)
            for hit_ratio, noise in (ours, theirs)
        )
        return rule(first, second)

    return world


def by_loss(ours, theirs):
    return var_rules.lowest_loss(ours, [theirs])


def by_far_loss(ours, theirs):
    return by_loss(ours[:5], theirs[:5])


def by_backtests(ours, theirs):
    return var_rules.fewer_rejections([ours], [theirs], ["uc", "cc"], 0.05)


def by_hits(ours, theirs):
    return general_rules.lower_mean(ours[1].hit, theirs[1].hit)


def by_average_var(ours, theirs):
    return var_rules.lower_average(ours[1], theirs[1])


def score(days, rng, correlation):
    """Heavy-tailed, with a moving variance: what Ljung-Box cannot stand."""
    return pd.Series(signal.lfilter([1], [1, -correlation], market(days, rng)[0]))


def scores_are_white(correlation):
    """One of four scores has this autocorrelation."""

    def world(days, rng):
        scores = [score(days, rng, rho) for rho in (correlation, 0, 0, 0)]
        return general_rules.none_rejects(
            [diagnostics.robust_portmanteau(x, 20)[1] for x in scores]
        )

    return world


def autocorrelated(correlation):
    """Of a third moment, whose ranks have about this autocorrelation."""

    def world(days, rng):
        values = pd.Series(persistent(days, rng, correlation) * market(days, rng)[1]) ** 3
        _, p_value = diagnostics.robust_portmanteau(values, 20)
        return general_rules.autocorrelated(
            p_value, *diagnostics.robust_autocorrelations(values.rank(), 3), least=0.1
        )

    return world


def positive(slope):
    def world(days, rng):
        noise, x = market(days, rng)
        terms = pd.DataFrame({"constant": 1.0, "slope": x})
        estimates, _ = diagnostics.newey_west(pd.Series(slope * x + noise), terms)
        return general_rules.positive(*estimates.loc["slope", ["", "_se"]])

    return world


@dataclass(frozen=True)
class Case:
    rule: str
    true_world: str
    true: Callable
    false_world: str
    false: Callable


_RIGHT, _TWICE = "The VaR is right", "It is hit twice as often"
_DURATIONS = ("uc", "duration_ind2", "duration_cc1", "duration_cc2")
_BOTH = ("lower", "upper")
CASES = [
    Case(
        "Passes: UC and CC at six levels",
        _RIGHT, passes(SIX_LEVELS, ("uc", "cc"), 0.1, 1),
        _TWICE, passes(SIX_LEVELS, ("uc", "cc"), 0.1, 2),
    ),
    Case(
        "Passes: four tests at three far levels",
        _RIGHT, passes(FAR_LEVELS, ("uc", "ind", "cc", "dq"), 0.1, 1),
        "It is hit three times as often", passes(FAR_LEVELS, ("uc", "ind", "cc", "dq"), 0.1, 3),
    ),
    Case(
        "Passes: duration tests in both tails",
        _RIGHT, passes((0.01, 0.025, 0.05), _DURATIONS, 0.05, 1, _BOTH),
        _TWICE, passes((0.01, 0.025, 0.05), _DURATIONS, 0.05, 2, _BOTH),
    ),
    Case(
        "Underestimates risk",
        "It is hit 1.6 times as often, the least claimed", underestimates(1.6),
        _RIGHT, underestimates(1),
    ),
    Case(
        "Lower quantile loss",
        "Two equally noisy models", contest(by_loss, (1, 0.2), (1, 0.2)),
        "Its volatility is 40% off, the rival's right", contest(by_loss, (1, 0.4), (1, 0)),
    ),
    Case(
        "Better backtests",
        "Two equally noisy models", contest(by_backtests, (1, 0.2), (1, 0.2)),
        f"{_TWICE}, the rival is right", contest(by_backtests, (2, 0), (1, 0)),
    ),
    Case(
        "Hit rates nearer their levels",
        "Hit 1.3 times as often, the rival 0.7 times",
        contest(var_rules.nearer_level, (1.3, 0), (0.7, 0)),
        f"{_TWICE}, the rival is right", contest(var_rules.nearer_level, (2, 0), (1, 0)),
    ),
    Case(
        "Fewer hits, or another lower mean",
        "Two equally noisy models", contest(by_hits, (1, 0.2), (1, 0.2)),
        f"{_TWICE} as the rival", contest(by_hits, (2, 0), (1, 0)),
    ),
    Case(
        "A lower average VaR",
        "Two equally noisy models", contest(by_average_var, (1, 0.1), (1, 0.1)),
        "Its VaR is a fifth higher", contest(by_average_var, (0.5, 0.1), (1, 0.1)),
    ),
    Case(
        "No autocorrelation",
        "Four white scores with moving variances", scores_are_white(0),
        "One has an autocorrelation of 0.3", scores_are_white(0.3),
    ),
    Case(
        "Autocorrelated",
        "A third moment with 0.11", autocorrelated(0.11),
        "It has none", autocorrelated(0),
    ),
    Case("A positive slope", "It is 0", positive(0), "It is -0.5", positive(-0.5)),
    Case(
        "Hit on at most 1% of days",
        _RIGHT, at_most_one_percent(1),
        _TWICE, at_most_one_percent(2),
    ),
    Case(
        "Lower quantile loss, far in the tail",
        "It is too high, the rival too low, at equal loss",
        contest(by_far_loss, (0.6, 0), (1.57, 0)),
        "It is hit a tenth as often, the rival is right", contest(by_far_loss, (0.1, 0), (1, 0)),
    ),
]  # fmt: skip
