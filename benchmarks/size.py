"""How often each test rejects at a nominal 5%: correct forecasts (size) and wrong ones (power).

    python benchmarks/size.py [PART ...] [--replications N] [--days D ...] [--levels L ...]

The parts are `daily`, `horizon`, `power` and `comparison`. Prints the Markdown tables of
docs/methods/backtests.md.
"""

import argparse
import sys
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

from tailcast.evaluation.backtests.running import backtest
from tailcast.evaluation.comparison.per_series import diebold_mariano, model_confidence_set

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from evaluation.markets import GARCH_T, NORMAL, correct_forecasts, equally_good

NOMINAL = 0.05
BATCH = 500
HORIZON = 10
MARKETS = {"Normal": NORMAL, "GARCH": GARCH_T}
RIVALS = 4
RESAMPLES = 500


def batches(market, days, level, horizon, settings, replications):
    """Frames of correct forecasts, each with the generator that made it."""
    replications = settings.replications or replications
    rng = np.random.default_rng([settings.seed, days, round(1000 * level)])
    for done in range(0, replications, BATCH):
        samples = min(BATCH, replications - done)
        yield correct_forecasts(market, days, level, samples, rng, horizon), rng


def cases(settings, levels):
    """Each length and level, and the heading of its column."""
    for days, level in product(settings.days, settings.levels or levels):
        yield days, level, f"{days:,} days, {100 * level:g}%"


def rejections(results, column="p_value"):
    """In percent of the samples on which each test is defined."""
    rejected = (results[column] <= NOMINAL).astype(float).where(results[column].notna())
    return 100 * rejected.groupby(results["test"], sort=False).mean()


def show(title, columns):
    table = pd.concat(columns, axis=1).dropna(how="all")
    lines = [["Test", *table.columns], ["---"] + ["--:"] * len(table.columns)]
    lines += [[f"`{test}`", *(f"{rate:.1f}" for rate in row)] for test, row in table.iterrows()]
    print(title, "", *(f"| {' | '.join(line)} |" for line in lines), "", sep="\n", flush=True)


def daily(settings):
    monte_carlo, asymptotic, defined = {}, {}, {}
    for days, level, heading in cases(settings, [0.01, 0.025, 0.05]):
        tables = []
        for forecasts, _ in batches(GARCH_T, days, level, 1, settings, 10_000):
            longer = backtest(forecasts.drop(columns="es"), squared_return=True)
            tables.append(backtest(forecasts))
            tables.append(longer[longer["test"] == "dq"].assign(test="dq, squared return"))
        results = pd.concat(tables, ignore_index=True)
        monte_carlo[heading] = rejections(results, "mc_p_value")
        asymptotic[heading] = rejections(results)
        has_statistic = results["statistic"].notna()
        defined[heading] = 100 * has_statistic.groupby(results["test"], sort=False).mean()
    show("Size by mc_p_value", monte_carlo)
    show("Size by p_value", asymptotic)
    show("Samples on which the test is defined", defined)


def horizon(settings):
    for name, market in MARKETS.items():
        columns = {}
        for days, level, heading in cases(settings, [0.01, 0.05]):
            frames = batches(market, days, level, HORIZON, settings, 3000)
            results = pd.concat((backtest(frame) for frame, _ in frames), ignore_index=True)
            columns[heading] = rejections(results)
        show(f"Size on ten-day forecasts, {name}", columns)


def too_small(forecasts):
    return forecasts.assign(var=0.8 * forecasts["var"], es=0.8 * forecasts["es"])


def constant(forecasts):
    """The VaR and ES of all days together: right on average, and blind to volatility."""
    loss = -forecasts["return"]
    var = loss.quantile(1 - forecasts["level"].iloc[0])
    return forecasts.assign(var=var, es=loss[loss > var].mean())


def power(settings):
    columns = {}
    for name, spoil in {"20% too small": too_small, "Constant": constant}.items():
        for level in settings.levels or [0.01, 0.05]:
            tables = []
            frames = batches(GARCH_T, max(settings.days), level, HORIZON, settings, 500)
            for forecasts, rng in frames:
                wrong = spoil(forecasts).assign(model=1)
                tables += [backtest(wrong), compared(pd.concat([forecasts, wrong]), rng)]
            columns[f"{name}, {100 * level:g}%"] = rejections(pd.concat(tables, ignore_index=True))
    show(f"Power on {max(settings.days):,} ten-day forecasts, GARCH", columns)


def compared(forecasts, rng):
    """The p-values of every pair, and of the set's first elimination."""
    # On so few resamples, one seed's luck would show in every sample's result.
    seed = int(rng.integers(2**31))
    first = model_confidence_set(forecasts, resamples=RESAMPLES, seed=seed).groupby("series")
    p_values = {
        "diebold_mariano": diebold_mariano(forecasts)["p_value"],
        "MCS, T_max": first["p_value"].min(),
        "MCS, T_R": first["p_value_range"].min(),
    }
    return pd.concat(pd.DataFrame({"test": test, "p_value": p}) for test, p in p_values.items())


def comparison(settings):
    for name, market in MARKETS.items():
        columns = {}
        for days, level, heading in cases(settings, [0.01, 0.05]):
            frames = batches(market, days, level, HORIZON, settings, 1500)
            tables = (compared(equally_good(frame, RIVALS, rng), rng) for frame, rng in frames)
            columns[heading] = rejections(pd.concat(tables, ignore_index=True))
        show(f"Size among {RIVALS} equally good ten-day forecasts, {name}", columns)


def main():
    parts = {part.__name__: part for part in (daily, horizon, power, comparison)}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="*", default=list(parts), metavar="PART")
    parser.add_argument("--replications", type=int)
    parser.add_argument("--days", type=int, nargs="+", default=[250, 1000])
    parser.add_argument("--levels", type=float, nargs="+")
    parser.add_argument("--seed", type=int, default=1)
    settings = parser.parse_args()
    if unknown := set(settings.parts) - set(parts):
        parser.error(f"unknown part {unknown.pop()}: choose from {', '.join(parts)}")
    for name in settings.parts:
        parts[name](settings)


if __name__ == "__main__":
    main()
