"""One plain sentence on what each backtest found."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from tailcast.evaluation.backtests.definition import Backtest
from tailcast.evaluation.backtests.registry import BACKTESTS
from tailcast.readers.notes import count
from tailcast.reports.pnl.records import VarRecord
from tailcast.reports.thresholds import SIGNIFICANCE


@dataclass(frozen=True)
class Finding:
    test: Backtest
    p_value: float  # by Monte Carlo where there is one; NaN if the test is undefined
    sentence: str

    @property
    def rejects(self) -> bool:
        return self.p_value <= SIGNIFICANCE

    @property
    def is_defined(self) -> bool:
        return not math.isnan(self.p_value)


def findings_of(record: VarRecord, kind: str) -> list[Finding]:
    """The findings for one VaR and kind of P&L."""
    rows = record.rows[record.rows["kind"] == kind]
    facts = _facts(rows.dropna(subset=["pnl", "var"]), record.level)
    tests = record.backtests[record.backtests["kind"] == kind]
    tests = tests.assign(best_p_value=tests["mc_p_value"].fillna(tests["p_value"]))
    results = {row.test: row for row in tests.itertuples()}
    found = []
    # The tests of the number of exceptions come first, since regulators read those.
    for test in sorted(BACKTESTS.values(), key=lambda test: test.about != "number"):
        if test.name not in results:
            continue
        row = results[test.name]
        p_value = row.best_p_value
        if test.about == "spacing" and results["uc"].best_p_value <= SIGNIFICANCE:
            # The simulations assume that the rate of exceptions is right. If it is not, they
            # would reject the spacing too, so the chi-square p-value must agree.
            p_value = max(p_value, row.p_value)
        if math.isnan(p_value):
            sentence = _untested(row.note)
        else:
            verdict = test.sentence.rejects if p_value <= SIGNIFICANCE else test.sentence.passes
            sentence = f"{test.sentence.finding}: {verdict}.".format(
                **facts, statistic=row.statistic, p_value=_share(p_value), note=row.note
            )
        found.append(Finding(test, p_value, sentence))
    return found


def _share(chance: float) -> str:
    return "under 0.1%" if chance < 0.001 else f"{100 * chance:.3g}%"


def _untested(note: str) -> str:
    reason = note.removeprefix("undefined: ")
    for ours, theirs in (
        ("a hit", "an exception"),
        ("hit", "exception"),
        ("es is", "the ES is"),
        ("below var", "below the VaR"),
    ):
        reason = reason.replace(ours, theirs)
    if reason.startswith("needs"):
        reason = f"it {reason}"
    return f"Cannot be tested: {reason}."


def _facts(rows: pd.DataFrame, level: float) -> dict[str, object]:
    """The fields that a `Sentence` can use. Those of an undefined test are never shown."""
    hit = (-rows["pnl"] > rows["var"]).to_numpy()
    days, hit_days = len(hit), np.flatnonzero(hit) + 1
    waits = np.diff(hit_days) if len(hit_days) > 1 else np.array([0])
    first = hit_days[0] if len(hit_days) else 0
    in_a_row = int(np.sum(waits == 1))
    by_chance = len(hit_days) * (len(hit_days) - 1) / days
    depths = (-rows["pnl"] / rows["es"])[hit]
    return {
        "hits": count(len(hit_days), "exception"),
        "days": days,
        "expected": days * level,
        "many": "many" if len(hit_days) > days * level else "few",
        "in_a_row": count(in_a_row, "exception") if in_a_row else "No exception",
        "by_chance": by_chance,
        "runs": "they come in runs" if in_a_row > by_chance else "that is too few",
        "chance": f"{100 * level:g}%",
        "wait": waits.mean(),
        "due": 1 / level,
        "short": "short" if waits.mean() < 1 / level else "long",
        "shortest": waits.min(),
        "longest": waits.max(),
        "spacing": "come in clusters"
        if waits.std() > 0.8 * waits.mean()
        else "are not spread at random",
        "first": first,
        "early": "early" if first < 1 / level else "late",
        "depth": depths.mean(),
        "total": depths.sum() / (days * level),
    }
