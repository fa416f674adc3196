"""One plain sentence on what each backtest found."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from tailcast.readers.notes import count

SIGNIFICANCE = 0.05
INDEPENDENCE = ("ind", "duration_ind2", "duration_ind3", "weibull")
NAMES = {
    "uc": "Coverage (Kupiec)",
    "traffic_light": "Traffic light, all days",
    "ind": "Independence (Christoffersen)",
    "cc": "Conditional coverage",
    "dq": "Dynamic quantile",
    "duration_cc1": "Durations: mean",
    "duration_cc2": "Durations: mean, spread",
    "duration_cc3": "Durations: mean, spread, skew",
    "duration_ind2": "Durations: spread",
    "duration_ind3": "Durations: spread, skew",
    "weibull": "Durations: Weibull",
    "tuff": "First exception",
    "mcneil_frey": "ES: McNeil and Frey",
    "acerbi_szekely": "ES: Acerbi and Szekely",
    "nolde_ziegel": "ES: Nolde and Ziegel",
}
# What a test found, and how that is judged if it passes and if it rejects.
_SENTENCES = {
    "uc": ("{hits} in {days:,} days, where {expected:,.1f} are expected",
           "chance can explain that", "too {many}"),
    "ind": ("{in_a_row} came the day after another, where {by_chance:.1f} would by chance",
            "no sign of runs", "{runs}"),
    "cc": ("The number of exceptions and their runs, taken together",
           "no sign against the VaR", "they do not fit a correct VaR"),
    "dq": ("An exception should have a chance of {chance}, whatever the VaR and the days before",
           "no sign that it has another", "it does not"),
    "duration_cc1": ("Exceptions are {wait:,.0f} days apart on average, where {due:,.0f} are due",
                     "chance can explain that", "too {short}"),
    "duration_cc2": ("The waits between exceptions, by their mean and spread",
                     "no sign against the VaR", "they do not fit a correct VaR"),
    "duration_cc3": ("The waits between exceptions, by their mean, spread and skew",
                     "no sign against the VaR", "they do not fit a correct VaR"),
    "duration_ind2": ("The waits run from {shortest:,} to {longest:,} days",
                      "as uneven as random ones", "exceptions {spacing}"),
    "duration_ind3": ("The spread and skew of the waits, whatever their mean",
                      "like those of random ones", "unlike those of random ones"),
    "weibull": ("The time since the last exception",
                "it says nothing about the next", "it changes the chance of the next"),
    "tuff": ("The first exception came on day {first:,}, where day {due:,.0f} is typical",
             "chance can explain that", "too {early}"),
    "mcneil_frey": ("Losses beyond the VaR averaged {depth:.2f} times the ES",
                    "no sign that the ES is too small", "the ES is too small"),
    "acerbi_szekely": ("Losses beyond the VaR add up to {total:.2f} times what the ES allows for",
                       "no sign that tail risk is understated", "tail risk is understated"),
    "nolde_ziegel": ("The number of exceptions and their depth, taken together",
                     "no sign against the VaR and ES", "they do not fit the VaR and ES"),
}  # fmt: skip


@dataclass(frozen=True)
class Finding:
    test: str
    p_value: float  # by Monte Carlo where there is one; NaN if the test is undefined
    sentence: str

    @property
    def rejects(self) -> bool:
        return self.p_value <= SIGNIFICANCE

    @property
    def is_defined(self) -> bool:
        return not math.isnan(self.p_value)


def findings(backtests: pd.DataFrame, rows: pd.DataFrame, level: float) -> list[Finding]:
    """From one track's backtests and its rows of the ledger."""
    facts = _facts(rows.dropna(subset=["pnl", "var"]), level)
    results = {row.test: row for row in backtests.itertuples()}
    found = []
    for test in (test for test in NAMES if test in results):
        row = results[test]
        p_value = _best_p_value(row)
        if test in INDEPENDENCE and _best_p_value(results["uc"]) <= SIGNIFICANCE:
            # The simulations assume the promised rate, and would blame a wrong one on the spacing.
            p_value = max(p_value, row.p_value)
        if math.isnan(p_value):
            sentence = _untested(row.note)
        elif test == "traffic_light":
            sentence = (
                f"Over all {row.days:,} days the zone is {row.note}: a correct VaR has so many "
                f"exceptions or more {_share(p_value)} of the time."
            )
        else:
            fact, if_passed, if_rejected = _SENTENCES[test]
            judgement = if_rejected if p_value <= SIGNIFICANCE else if_passed
            sentence = f"{fact}: {judgement}.".format(**facts)
        found.append(Finding(test, p_value, sentence))
    return found


def _best_p_value(row: Any) -> float:
    return row.p_value if math.isnan(row.mc_p_value) else row.mc_p_value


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
    """The numbers and words that the sentences use. Those of undefined tests are never shown."""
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
        "runs": "they come in runs" if in_a_row > by_chance else "fewer runs than chance gives",
        "chance": f"{100 * level:g}%",
        "wait": waits.mean(),
        "due": 1 / level,
        "short": "short" if waits.mean() < 1 / level else "long",
        "shortest": waits.min(),
        "longest": waits.max(),
        "spacing": "come in clusters"
        if waits.std() > 0.8 * waits.mean()
        else "are spaced unlike random ones",
        "first": first,
        "early": "early" if first < 1 / level else "late",
        "depth": depths.mean(),
        "total": depths.sum() / (days * level),
    }
