"""Every backtest, in the order of the results. `definition.py` explains the fields.

A row added here appears in `tailcast.backtest`, backtests.csv, the league and the P&L report.
"""

from functools import partial

from tailcast.evaluation.backtests import (
    calibration,
    coverage,
    durations,
    dynamic_quantile,
    shortfall,
    traffic_light,
)
from tailcast.evaluation.backtests.definition import Backtest, Overlap, Sentence
from tailcast.evaluation.backtests.hit_statistics import HitStatistic

_BY_CHANCE = "chance can explain that"
_FITS, _DOES_NOT_FIT = "consistent with a correct VaR", "not consistent with a correct VaR"
_AS_MANY = "a correct VaR has at least this many exceptions {p_value} of the time"
_duration_test = partial(
    Backtest,
    undefined=durations.why_undefined,
    under_overlap="the waits between hits are not geometric",
)

# `uc`, `cc` and the traffic light have no `heading`, since the league's main tables show them.
_BACKTESTS = [
    Backtest(
        name="uc",
        label="Coverage (Kupiec)",
        statistic=HitStatistic(coverage.unconditional_coverage, df=1),
        under_overlap=Overlap.SIMULATED,
        sentence=Sentence(
            "{hits} in {days:,} days, where {expected:,.1f} are expected", _BY_CHANCE, "too {many}"
        ),
        about="number",
    ),
    Backtest(
        name="ind",
        label="Independence (Christoffersen)",
        heading="IND",
        statistic=HitStatistic(coverage.independence, df=1),
        undefined=coverage.why_no_independence_test,
        under_overlap=Overlap.SIMULATED,
        sentence=Sentence(
            "{in_a_row} came the day after another, where {by_chance:.1f} would by chance",
            "no sign that they come in runs",
            "{runs}",
        ),
        about="spacing",
    ),
    Backtest(
        name="cc",
        label="Conditional coverage",
        statistic=HitStatistic(coverage.conditional_coverage, df=2),
        under_overlap=Overlap.SIMULATED,
        sentence=Sentence(
            "The number of exceptions and their independence, tested together", _FITS, _DOES_NOT_FIT
        ),
    ),
    Backtest(
        name="dq",
        label="Dynamic quantile",
        heading="DQ",
        statistic=dynamic_quantile.daily_outcome,
        undefined=dynamic_quantile.why_undefined,
        under_overlap=dynamic_quantile.overlapping_outcome,
        sentence=Sentence(
            "The chance of an exception should be {chance}, whatever the VaR and the days before",
            "no sign that it differs",
            "it is not",
        ),
    ),
    _duration_test(
        name="duration_cc1",
        label="Durations: mean",
        statistic=HitStatistic(partial(durations.gmm_conditional_coverage, order=1), df=1),
        sentence=Sentence(
            "Exceptions are {wait:,.0f} days apart on average, where {due:,.0f} are expected",
            _BY_CHANCE,
            "the waits are too {short}",
        ),
    ),
    _duration_test(
        name="duration_cc2",
        label="Durations: mean, spread",
        heading="Durations",
        statistic=HitStatistic(partial(durations.gmm_conditional_coverage, order=2), df=2),
        sentence=Sentence(
            "The mean and spread of the waits between exceptions", _FITS, _DOES_NOT_FIT
        ),
    ),
    _duration_test(
        name="duration_cc3",
        label="Durations: mean, spread, skew",
        statistic=HitStatistic(partial(durations.gmm_conditional_coverage, order=3), df=3),
        sentence=Sentence(
            "The mean, spread and skew of the waits between exceptions", _FITS, _DOES_NOT_FIT
        ),
    ),
    _duration_test(
        name="duration_ind2",
        label="Durations: spread",
        statistic=HitStatistic(partial(durations.gmm_independence, order=2), df=1),
        sentence=Sentence(
            "The waits between exceptions range from {shortest:,} to {longest:,} days",
            "consistent with independent exceptions",
            "the exceptions {spacing}",
        ),
        about="spacing",
    ),
    _duration_test(
        name="duration_ind3",
        label="Durations: spread, skew",
        statistic=HitStatistic(partial(durations.gmm_independence, order=3), df=2),
        sentence=Sentence(
            "The spread and skew of the waits, whatever their mean",
            "consistent with independent exceptions",
            "not consistent with independent exceptions",
        ),
        about="spacing",
    ),
    _duration_test(
        name="weibull",
        label="Durations: Weibull",
        heading="Weibull",
        statistic=HitStatistic(durations.weibull, df=1),
        sentence=Sentence(
            "The chance of an exception should not depend on the time since the last one",
            "no sign that it does",
            "it does",
        ),
        about="spacing",
    ),
    Backtest(
        name="tuff",
        label="First exception",
        heading="First hit",
        statistic=HitStatistic(coverage.time_until_first_failure, df=1),
        undefined="no hit",
        under_overlap=Overlap.SIMULATED,
        sentence=Sentence(
            "The first exception came on day {first:,}, where day {due:,.0f} is typical",
            _BY_CHANCE,
            "too {early}",
        ),
    ),
    Backtest(
        name="traffic_light",
        label="Traffic light, all days",
        statistic=traffic_light.daily_outcome,
        under_overlap=traffic_light.overlapping_outcome,
        sentence=Sentence("Over all {days:,} days the zone is {note}", _AS_MANY, _AS_MANY),
        about="number",
    ),
    Backtest(
        name="mcneil_frey",
        label="ES: McNeil and Frey",
        heading="McNeil-Frey",
        statistic=shortfall.mcneil_frey,
        undefined="needs two hits of different size",
        under_overlap=shortfall.overlapping_mcneil_frey,
        sentence=Sentence(
            "Losses beyond the VaR averaged {depth:.2f} times the ES",
            "no sign that the ES is too small",
            "the ES is too small",
        ),
        needs_es=True,
    ),
    Backtest(
        name="acerbi_szekely",
        label="ES: Acerbi and Szekely",
        heading="Z2",
        statistic=shortfall.acerbi_szekely,
        under_overlap=shortfall.overlapping_acerbi_szekely,
        sentence=Sentence(
            "Losses beyond the VaR add up to {total:.2f} times what the ES allows for",
            "no sign that tail risk is understated",
            "tail risk is understated",
        ),
        needs_es=True,
    ),
    Backtest(
        name="nolde_ziegel",
        label="ES: Nolde and Ziegel",
        heading="Nolde-Ziegel",
        statistic=calibration.daily_outcome,
        undefined=calibration.why_undefined,
        under_overlap=calibration.overlapping_outcome,
        sentence=Sentence(
            "The number of exceptions and their size, tested together",
            "consistent with a correct VaR and ES",
            "not consistent with a correct VaR and ES",
        ),
        needs_es=True,
    ),
]
BACKTESTS = {test.name: test for test in _BACKTESTS}
