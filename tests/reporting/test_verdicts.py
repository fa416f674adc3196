"""The scorecard's rules, on made-up results that could mislead them."""

from types import SimpleNamespace

import pandas as pd
import pytest

from tailcast.studies.league.claims import lowest_pooled_loss
from tailcast.studies.verdicts import passes, too_often


def league(*rows):
    table = pd.DataFrame(rows, columns=["series", "days", "model", "ratio"])
    return table.assign(tail="lower", level=0.01, in_set=True, passes=1.0)


@pytest.mark.parametrize(("harq", "verdict"), [(0.95, "does not hold"), (0.99, "holds")])
def test_an_easy_series_that_a_rival_lacks_does_not_win_the_league(harq, verdict):
    claim = lowest_pooled_loss(
        league(("a", 500, "combined", 0.98), ("a", 500, "harq", harq), ("b", 500, "combined", 0.9))
    )
    assert claim.verdict == verdict
    assert f"0.980 against {harq:.3f}" in claim.evidence


def test_a_short_series_does_not_win_the_league():
    long = [("a", 1000, "combined", 1.03), ("a", 1000, "garch-t", 1)]
    short = [("b", 20, "combined", 0.8), ("b", 20, "garch-t", 1)]
    assert lowest_pooled_loss(league(*long, *short)).verdict == "does not hold"
    assert lowest_pooled_loss(league(*short)).verdict == "not testable"


@pytest.mark.parametrize(
    ("days", "hits", "p_value", "expected"),
    [
        (1000, 11, 0.7, (True, False)),
        (1000, 25, 0.001, (False, True)),
        (1000, 1, 0.001, (False, False)),
        (150, 9, 0.001, (None, None)),
    ],
)
def test_a_backtest_decides_only_on_enough_days(days, hits, p_value, expected):
    test = SimpleNamespace(days=days, hits=hits, level=0.01, p_value=0.5, mc_p_value=p_value)
    assert (passes(test), too_often(test)) == expected
