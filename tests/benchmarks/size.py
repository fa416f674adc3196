"""How often each backtest rejects correct forecasts at a nominal 5%.

    python tests/benchmarks/size.py [--replications N] [--days D ...] [--levels L ...] [--seed S]

Returns follow a GARCH(1,1) with Student t innovations, and the forecasts are their true VaR and
ES. Prints the Markdown tables of docs/backtests.md.
"""

import argparse
from itertools import product

import numpy as np
import pandas as pd
from scipy import stats

from tailcast.evaluation.backtests import backtest

NOMINAL = 0.05
ALPHA, BETA, NU = 0.08, 0.90, 5
BURN_IN = 500
BATCH = 500


def correct_forecasts(days, level, samples, rng):
    """A forecast frame with one model for each independent sample."""
    unit = np.sqrt((NU - 2) / NU)
    shocks = unit * rng.standard_t(NU, (BURN_IN + days, samples))
    variance = np.ones_like(shocks)
    for t in range(1, len(shocks)):
        variance[t] = 1 - ALPHA - BETA + (ALPHA * shocks[t - 1] ** 2 + BETA) * variance[t - 1]
    volatility = 0.01 * np.sqrt(variance[BURN_IN:]).ravel()
    quantile = stats.t.isf(level, NU)
    shortfall = stats.t.pdf(quantile, NU) / level * (NU + quantile**2) / (NU - 1)
    return pd.DataFrame(
        {
            "date": pd.bdate_range("2010-01-04", periods=days).repeat(samples),
            "model": np.tile(np.arange(samples), days),
            "tail": "lower",
            "level": level,
            "return": volatility * shocks[BURN_IN:].ravel(),
            "var": volatility * unit * quantile,
            "es": volatility * unit * shortfall,
        }
    )


def outcomes(days, level, replications, seed):
    """Every test on every sample, under the default seed and number of simulations."""
    rng = np.random.default_rng([seed, days, round(1000 * level)])
    for done in range(0, replications, BATCH):
        forecasts = correct_forecasts(days, level, min(BATCH, replications - done), rng)
        yield backtest(forecasts)
        longer = backtest(forecasts.drop(columns="es"), squared_return=True)
        yield longer[longer["test"] == "dq"].assign(test="dq, squared return")


def percentages(results):
    """Rejections among the samples on which a test is defined, and the share of those samples."""
    events = {
        "Monte Carlo p-value": (results["mc_p_value"] <= NOMINAL).where(
            results["mc_p_value"].notna()
        ),
        "p-value": (results["p_value"] <= NOMINAL).where(results["p_value"].notna()),
        "defined": results["statistic"].notna(),
    }
    keys = [results["test"], results["days"], results["level"]]
    return 100 * pd.DataFrame(events).astype(float).groupby(keys, sort=False).mean()


def markdown(rates):
    table = rates.unstack(["days", "level"]).reindex(rates.index.unique("test")).dropna(how="all")
    header = ["Test", *(f"{days:,} days, {100 * level:g}%" for days, level in table.columns)]
    lines = [header, ["---"] + ["--:"] * len(table.columns)]
    lines += [[f"`{test}`", *(f"{rate:.1f}" for rate in row)] for test, row in table.iterrows()]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--replications", type=int, default=10_000)
    parser.add_argument("--days", type=int, nargs="+", default=[250, 1000])
    parser.add_argument("--levels", type=float, nargs="+", default=[0.01, 0.025, 0.05])
    parser.add_argument("--seed", type=int, default=1)
    settings = parser.parse_args()
    results = pd.concat(
        [
            batch
            for days, level in product(settings.days, settings.levels)
            for batch in outcomes(days, level, settings.replications, settings.seed)
        ],
        ignore_index=True,
    )
    for name, rates in percentages(results).items():
        print(f"{name}, % of {settings.replications:,} samples\n\n{markdown(rates)}\n")


if __name__ == "__main__":
    main()
