"""tailcast beside the usual tools: one process, one core, after compilation, on real data.

Each pair runs in turn three times, or nine if it is quick, and each side's best time counts.
"""

import logging
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
import statsmodels.api as sm
from scipy import integrate, stats

import obvious
import rivals
import tailcast
from samples import data_folder, public_series
from tailcast.data.ingest import ingest
from tailcast.distributions.nig import NormalInverseGaussian
from tailcast.models import garch, har, nig_dcs, realized_garch, realized_moments
from tailcast.readers.settings import SeriesSettings
from tailcast.rolling.history import Block
from tailcast.rolling.inputs import Inputs

EVERY = 10  # the GARCH rivals' likelihoods are recomputed on one window in so many


def race(work, ours, theirs, counts, quality):
    """`counts` is how many fits each side makes; the rival may do a sample of ours."""
    best, results = [np.inf, np.inf], [ours(), None]
    for _ in range(3 if counts[0] > 1 else 9):
        for side, function in enumerate((ours, theirs)):
            for remembered in (garch.fit_block, nig_dcs.fit_daily, realized_garch.fit_block):
                remembered.cache_clear()
            began = time.process_time()
            results[side] = function()
            best[side] = min(best[side], (time.process_time() - began) / counts[side])
    times = " | ".join(f"{1000 * seconds:.3g} ms" for seconds in best)
    print(f"| {work} | {times} | {best[1] / best[0]:.3g} | {quality(*results)} |", flush=True)


def block(name, window, start, days):
    history = Inputs(public_series(data_folder(), name)).realized
    first = history.dates.searchsorted(pd.Timestamp(start))
    return Block(history, window, range(first, first + days))


def gains(ours, theirs):
    gain = np.asarray(ours) - theirs
    return f"log-likelihood {gain.mean():+.3f} on average, {gain.min():+.3f} at worst"


def garch_loglik(r, p, equation, distribution, before):
    """The slow, obvious way, from the variance `before` the window."""
    kappa = obvious.expectation(lambda z: z * z * (z < 0), distribution, p)
    first = p["omega"] + (p["alpha"] + kappa * p.get("gamma", 0) + p["beta"]) * before
    sd = np.sqrt(obvious.variances(equation, p, distribution, first, r)[:-1])
    return np.log(obvious.innovation(distribution, p).pdf((r - p["mu"]) / sd) / sd).sum()


def against_arch(name, equation, distribution, days):
    def quality(ours, theirs):
        pairs = zip(days["return"][::EVERY], theirs[::EVERY], strict=True)
        logliks = [
            garch_loglik(r, p, equation, distribution, np.mean((r - p["mu"]) ** 2))
            for r, p in pairs
        ]
        return gains(ours.parameters["loglik"][::EVERY], logliks)

    race(
        f"Rolling {name}, against arch",
        lambda: garch.garch(days, distribution, equation=equation),
        lambda: rivals.roll_arch(days["return"], equation, distribution),
        (len(days), len(days)),
        quality,
    )


def against_scivol(name, equation, distribution, days):
    """scivol is fastest with no mean. We are timed with one, and judged on its model, without."""

    def quality(_, theirs):
        ours = garch.garch(days, distribution, equation=equation, with_mean=False)
        before = garch.windows(days).constants["backcast"] * days.unit() ** 2
        cases = list(zip(days["return"], theirs, before, strict=True))[::EVERY]
        logliks = [garch_loglik(r, p, equation, distribution, h) for r, p, h in cases]
        return gains(ours.parameters["loglik"][::EVERY], logliks)

    race(
        f"Rolling {name}, against scivol",
        lambda: garch.garch(days, distribution, equation=equation),
        lambda: rivals.roll_scivol(days["return"], equation, distribution),
        (len(days), len(days)),
        quality,
    )


def rolling_garch(refits=1038):
    days = block("shanghai", 1455, "2016-01-04", refits)
    for model in (("GARCH-t", "garch", "t"), ("GJR with a skewed t", "gjr", "sstd")):
        against_arch(*model, days)
        against_scivol(*model, days)


def against_slsqp(work, days, ours, windows, rival):
    rows = np.linspace(0, len(days) - 1, 30).astype(int)

    def logliks():
        return ours(days)["loglik"][rows]

    race(
        work, logliks, lambda: [rival(windows, row) for row in rows], (len(days), len(rows)), gains
    )


def rolling_nig_dcs():
    days = block("shanghai", 1456, "2015-01-05", 244)
    windows = nig_dcs.daily_windows(days, "return", days.unit())
    against_slsqp("Rolling NIG-DCS", days, nig_dcs.fit_daily, windows, rivals.fit_nig_dcs)


def rolling_rg_rsrk():
    days = block("ibm", 250, "2008-01-01", 1000)
    windows = realized_moments.windows(days, realized=True)
    against_slsqp(
        "Rolling RG-RSRK",
        days,
        lambda b: realized_moments.fit_block(b, True),
        windows,
        rivals.fit_rg_rsrk,
    )


def nig_quantiles():
    distribution, levels = (
        nig_dcs.daily(block("shanghai", 1456, "2015-01-05", 244)).distribution,
        np.arange(1, 11) / 100,
    )
    some = [
        obvious.nig(zeta, rho)
        for zeta, rho in zip(distribution.zeta[::10], distribution.rho[::10], strict=True)
    ]

    def quality(ours, _):
        errors = [
            (integrate.quad(each.pdf, -200, q, epsabs=0, epsrel=1e-12)[0] - level) / each.pdf(q) / q
            for each, quantiles in zip(some, ours[::10], strict=True)
            for q, level in zip(quantiles, levels, strict=True)
        ]
        return f"relative error at most {np.abs(errors).max():.0e}"

    def ours():
        return NormalInverseGaussian(distribution.zeta, distribution.rho).tail(levels)[0]

    race(
        "NIG quantiles",
        ours,
        lambda: [each.ppf(levels) for each in some],
        (244, len(some)),
        quality,
    )


def rolling_harq():
    days = block("ibm", 1854, "2013-08-01", 1000)
    x = np.stack(
        [
            days.windows(term)[::10, 21:-1]
            for term in har.regressors("harq", days.history.columns).values()
        ],
        axis=2,
    )

    def with_statsmodels():
        fits, excesses = [], []
        for design, rv, r in zip(x, days["rv"][::10], days["return"][::10], strict=True):
            fitted = sm.OLS(rv[22:], design).fit().fittedvalues
            z = r[22:] / np.sqrt(
                np.where((fitted < rv.min()) | (fitted > rv.max()), rv.mean(), fitted)
            )
            for ordered in (np.sort(z), np.sort(-z)):
                excesses.append(ordered[len(z) // 10] - ordered[: len(z) // 10])
                fits.append(stats.genpareto.fit(excesses[-1], floc=0))
        return np.array(excesses), np.array(fits)

    def quality(ours, theirs):
        excesses, fits = theirs
        estimates = (
            (ours.distribution.shape[::10], ours.distribution.spread[::10]),
            (fits[:, 0], fits[:, 2]),
        )
        return gains(
            *(
                stats.genpareto.logpdf(excesses.T, c.ravel(), scale=s.ravel()).sum(axis=0)
                for c, s in estimates
            )
        )

    race(
        "Rolling HARQ with GPD tails",
        lambda: har.har(days, "harq"),
        with_statsmodels,
        (1000, 100),
        quality,
    )


def reading_bars():
    bars = pd.concat(map(pd.read_parquet, sorted(data_folder().glob("dax_1min_*.parquet"))))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "bars.csv")
        bars.to_csv(path, index=isinstance(bars.index, pd.DatetimeIndex))
        session = {
            "timezone": "Europe/Berlin",
            "file_timezone": "America/New_York",
            "session": "09:00-17:30",
        }
        settings = SeriesSettings.parse({"files": path})
        for work, ours in {
            f"Reading {len(bars):,} bars": lambda: ingest(settings),
            "The same, with time zones and measures": lambda: tailcast.load(path, **session),
        }.items():
            race(work, ours, lambda: pd.read_csv(path, parse_dates=[0]), (1, 1), lambda *_: "")


if __name__ == "__main__":
    logging.disable()
    print("| Work | tailcast | Rival | Times faster | Quality |\n|---|---|---|---|---|")
    for each in (
        rolling_garch,
        rolling_nig_dcs,
        rolling_rg_rsrk,
        nig_quantiles,
        rolling_harq,
        reading_bars,
    ):
        each()
