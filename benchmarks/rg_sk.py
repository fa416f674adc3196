"""Which of our choices keeps RG-SK's hit rates under those of Wang, Yan and Huang (2019)?

    TAILCAST_DATA=FOLDER PYTHONPATH=tests python benchmarks/rg_sk.py

Changes one choice at a time on the Oxford-Man series, and prints the table of
docs/methods/findings.md.
"""

import logging
import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

import tailcast
from samples import ROOT, data_folder
from tailcast.distributions.expansions import GramCharlier
from tailcast.estimation.recursion import Search
from tailcast.estimation.rolling import fit
from tailcast.estimation.special import log
from tailcast.models import realized_garch, realized_moments
from tailcast.models.realized_moments import DailyMoments, DailyMomentsFromPrinted
from tailcast.rolling.history import Block, History
from tailcast.rolling.predictive import Predictive

LEVELS = np.array([0.005, 0.01, 0.015, 0.02, 0.025, 0.05])
WINDOW = 250
SERIES = {  # by the paper's name: our file, the first day, and the paper's table
    "shanghai": ("om_ssec.rda", "2005-01-04", "4"),
    "spy": ("om_sp500.rda", "2007-01-03", "8"),
}
VARIANCE, SHAPE = DailyMoments.parameters[:4], DailyMoments.parameters[4:]
NORMAL = {p.name: math.log(3) if p.name == "mean_log_k" else 0 for p in SHAPE}


@dataclass(frozen=True)
class WideBounds(DailyMoments):
    parameters = (
        *VARIANCE,
        *(replace(p, bounds=(p.bounds[0] - 1, p.bounds[1] + 1)) for p in SHAPE),
    )


@dataclass(frozen=True)
class NormalFirstDay(DailyMoments):
    def start(self, p):
        return super().start(p) | {"ds": -p.mean_s, "dk": math.log(3) - p.mean_log_k}


@dataclass(frozen=True)
class MisprintedGamma(DailyMoments):
    """Eq. 4 as printed has s / 6 for s^2 / 6."""

    def step(self, p, state, day):
        s, k = realized_moments._shape(p, state)
        right, printed = (1 + x / 6 + (k - 3) ** 2 / 24 for x in (s**2, s))
        states = super().step(p, state, day)
        return states | {"loglik_r": states["loglik_r"] + log(right / printed)}


@dataclass(frozen=True)
class FromNormal(DailyMoments):
    """Section 2.1: one search from the estimates of RG."""

    search = Search(starts=1, keep=1, spacing=1)
    parameters = (*VARIANCE, *(realized_moments._around(NORMAL[p.name], p) for p in SHAPE))


CHOICES = {
    "Ours: the highest maximum": DailyMoments(),
    "Wider bounds": WideBounds(),
    "s and k start each window at 0 and 3": NormalFirstDay(),
    "Γ as misprinted": MisprintedGamma(),
    "One search from RG's estimates": FromNormal(),
    "One search from the printed estimates": DailyMomentsFromPrinted(),
}


def block_of(name, start):
    path = next(data_folder().rglob(name))
    daily = tailcast.load(path, units="percent", start=start, end="2017-12-29").daily
    dates = daily.index.append(pd.DatetimeIndex(["2018-01-02"]))
    history = History(dates, {name: daily[name].to_numpy() for name in ("return", "rv")})
    return Block(history, WINDOW, range(WINDOW, len(daily)))


def hit_rates(block, recursion):
    """In percent, and the mean log-likelihood of the windows."""
    nested = realized_garch.fit_block(block, "normal", "rv").by_name()
    fits = fit(recursion, realized_garch.windows(block), nested)
    found = realized_garch.in_data_units(block, fits)
    distribution = GramCharlier(fits["s"], fits["k"])
    predictive = Predictive(found["mu"], np.exp(found["log_h"] / 2), distribution, fits.status)
    var, _, _ = predictive.risk(LEVELS, "lower")
    returns = block.history.columns["return"][WINDOW:, None]
    return 100 * np.mean(returns < -var, axis=0), found["loglik"].mean()


def printed_rates(series, table):
    rows = pd.read_csv(ROOT / "report/published/rgarch_moments.csv", dtype=str)
    rows = rows.query(
        "table == @table and series == @series and model == 'rg-sk' and item == 'rate'"
    )
    return rows["value"].str.rstrip("*").astype(float).to_numpy()


def main():
    logging.disable()
    for series, (name, start, table) in SERIES.items():
        block, printed = block_of(name, start), printed_rates(series, table)
        levels = " | ".join(f"{100 * level:g}%" for level in LEVELS)
        print(f"\n| {series} | {levels} | Mean gap | Log-likelihood |\n|---|{'--:|' * 8}")
        print(f"| Printed | {' | '.join(f'{rate:.2f}' for rate in printed)} | | |")
        for choice, recursion in CHOICES.items():
            rates, loglik = hit_rates(block, recursion)
            cells = [f"{x:.2f}" for x in (*rates, np.abs(rates - printed).mean())]
            print(f"| {choice} | {' | '.join(cells)} | {loglik:.1f} |", flush=True)


if __name__ == "__main__":
    main()
