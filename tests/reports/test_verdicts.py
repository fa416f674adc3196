"""The scorecard's rules: in simulated worlds, and on made-up results that could mislead them."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from statsmodels.stats.diagnostic import acorr_ljungbox

from evaluation.frames import correct
from reports import worlds
from tailcast.evaluation import diagnostics
from tailcast.evaluation.backtests.running import backtest
from tailcast.papers.agreement import agreement, agrees, placed
from tailcast.papers.nig_dcs.hits import implied_hits
from tailcast.papers.verdicts import var_rules
from tailcast.papers.verdicts.evidence import NotTestable
from tailcast.papers.verdicts.general_rules import ClaimTest
from tailcast.papers.verdicts.judging import FAILS, HOLDS, MIXED, Statement, judge, verdict
from tailcast.reports.table import Cell, Table

MET, OPEN, REFUTED = ClaimTest(True, 1), ClaimTest(False, 0.4), ClaimTest(False, 0.001)


@pytest.mark.parametrize("case", worlds.CASES, ids=lambda case: case.rule)
def test_a_rule_spares_a_true_claim_and_can_fail_a_false_one(case):
    """benchmarks/judges.py measures the rates. At 5%, over 6 of 40 has odds of 1 in 300."""
    rng = np.random.default_rng(1)
    true = [verdict([case.true(500, rng)]) for _ in range(40)]
    false = [verdict([case.false(3000, rng)]) for _ in range(6)]
    assert true.count(FAILS) <= 6
    assert false.count(FAILS) >= 4


@pytest.mark.parametrize(
    ("readings", "expected"),
    [
        ([MET], HOLDS),
        ([MET, MET, OPEN], HOLDS),
        ([OPEN], MIXED),
        ([MET, OPEN], MIXED),
        ([MET, MET, MET, REFUTED], MIXED),
        ([REFUTED, OPEN, MET], MIXED),
        ([REFUTED, OPEN], FAILS),
        ([REFUTED, REFUTED, MET], FAILS),
        ([REFUTED], FAILS),
    ],
)
def test_the_verdict_over_several_series(readings, expected):
    assert verdict(readings) == expected


@pytest.mark.parametrize("correlation", [0, 0.5, 0.9])
def test_series_that_move_together_do_not_fail_a_true_claim(correlation):
    rng = np.random.default_rng(2)
    common, own = rng.standard_normal((4000, 1)), rng.standard_normal((4000, 3))
    z = np.sqrt(correlation) * common + np.sqrt(1 - correlation) * own
    p_values = pd.DataFrame(z).rank(pct=True).to_numpy()
    verdicts = [verdict([ClaimTest(False, p) for p in row]) for row in p_values]
    assert 0 < verdicts.count(FAILS) <= 0.05 * len(verdicts)


def test_the_count_of_rejections_is_that_of_the_tables():
    forecasts = correct(600, 0.05)
    table = backtest(forecasts, simulations=0).set_index("test")["p_value"]
    squared = backtest(forecasts, simulations=0, squared_return=True).set_index("test")["p_value"]
    record = var_rules.Record(0.05, -forecasts["return"].to_numpy(), forecasts["var"].to_numpy())
    tests = ["uc", "ind", "cc", "dq", "duration_ind2", "duration_cc1", "duration_cc2"]
    found = var_rules.p_values(record, [*tests, "dq_squared_return"])
    assert found == pytest.approx([*table[tests], squared["dq"]])


def test_kupiecs_interval_is_the_published_one():
    accepted = [var_rules.accepted_hits(1000, level)[[0, -1]].tolist() for level in (0.05, 0.01)]
    assert accepted == [[38, 64], [5, 16]]


def test_hits_are_recovered_from_a_printed_statistic():
    assert [implied_hits(3.73, 0.01), implied_hits(4.99, 0.03)] == [6, 14]


def test_the_robust_portmanteau_keeps_its_size_where_ljung_box_loses_it():
    rng = np.random.default_rng(3)
    scores = [
        pd.Series(np.exp(worlds.persistent(1000, rng)) * rng.standard_normal(1000))
        for _ in range(200)
    ]
    robust = np.mean([diagnostics.robust_portmanteau(x, 20)[1] < 0.05 for x in scores])
    plain = np.mean([diagnostics.ljung_box(x, 20)[1] < 0.05 for x in scores[:40]])
    assert 0.01 < robust < 0.09
    assert plain > 0.5


def test_the_robust_portmanteau_is_ljung_box_where_the_size_is_constant():
    signs = pd.Series(np.random.default_rng(4).permutation([-1.0, 1.0] * 2000))
    expected = acorr_ljungbox(signs, [10])["lb_stat"].iloc[0]
    assert diagnostics.robust_portmanteau(signs, 10)[0] == pytest.approx(expected, rel=1e-3)


class Run(list):
    levels = (0.01,)


def sample(label, reading, days=1000, paper=None, other_vendor=False, simulated=False, bars=True):
    market = SimpleNamespace(intraday=pd.DataFrame() if bars else None)
    return SimpleNamespace(**locals())


def read(evidence):
    if evidence.series.reading is None:
        raise NotTestable
    return evidence.series.reading


def scorecard(*samples, section="Section 1", intraday=False):
    claims = judge(Run(samples), [Statement("It is so.", section, "Hits", read, intraday)])
    return [(claim.sample, claim.verdict, claim.ours) for claim in claims]


def test_each_kind_of_sample_gets_its_own_verdict_and_simulated_data_none():
    assert scorecard(
        sample("a", REFUTED, simulated=True),
        sample("b", REFUTED),
        sample("c", OPEN, paper="x", other_vendor=True),
        sample("d", MET, paper="x"),
    ) == [
        ("the paper's sample", HOLDS, False),
        ("its period from another vendor", MIXED, False),
        ("other data", FAILS, False),
        ("simulated", "", False),
    ]


def test_ready_made_measures_are_not_a_papers_own():
    closes = sample("a", MET, paper="x", bars=False)
    assert scorecard(closes)[0][0] == "the paper's sample"
    assert scorecard(closes, intraday=True)[0][0] == "its period from another vendor"


def test_short_or_lacking_series_decide_nothing():
    short, lacking = sample("a", REFUTED, days=199), sample("b", None)
    assert scorecard(short, lacking, section="") == [("other data", "not testable", True)]
    assert scorecard(short, lacking, sample("c", MET)) == [("other data", HOLDS, False)]


@pytest.mark.parametrize(
    ("ours", "theirs", "expected"),
    [
        ("1.48", "1.45", True),
        ("0.76", "1.28", False),
        ("0.00024", "0.0002", True),
        ("-0.00014", "-1e-04", True),
        ("0.60", "1", False),
        ("0.02", "0", False),
        ("0.00", "<0.01", True),
        ("4", "5", False),
    ],
)
def test_the_tolerance_of_a_printed_number(ours, theirs, expected):
    assert agrees(ours, theirs) == expected


def test_a_printed_number_counts_once_and_with_its_first_run():
    theirs = placed("8,954 (0.02)**", "2", "loglik")
    cells = [Cell("9,900 (0.020)").beside(theirs), Cell("8,954 (0.020)").beside(theirs)]
    cells.append(Cell("7").beside("7"))  # derived from the paper, and not printed in it
    entries = [((str(i),), ("x",), cell) for i, cell in enumerate(cells)]
    table = Table.of("t", "", ("",), entries, simulated=False)
    found = agreement(SimpleNamespace(printed=dict.fromkeys(range(5))), [table, table])
    assert (found.printed, found.reached, found.agreeing) == (5, 2, 1)
