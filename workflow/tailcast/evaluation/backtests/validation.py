"""Validate a desk's VaR against its P&L: the exceptions, the traffic light and the backtests."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from tailcast.evaluation.backtests import regulation
from tailcast.evaluation.backtests.running import backtest
from tailcast.evaluation.monte_carlo import SIMULATIONS
from tailcast.readers.pnl.ledger import KINDS, TRACK, Ledger

VAR = ["desk", "model", "level"]
"""The columns that identify one VaR. Actual and hypothetical P&L share it."""


@dataclass(frozen=True, eq=False)
class Validation:
    """The frames are the CSV files of docs/how-to/pnl.md."""

    ledger: Ledger
    summary: pd.DataFrame  # a row for each VaR, on its last day
    traffic_light: pd.DataFrame  # a row for each VaR and day
    exceptions: pd.DataFrame
    backtests: pd.DataFrame


def validate(ledger: Ledger, seed: int = 0, simulations: int = SIMULATIONS) -> Validation:
    rows = ledger.rows.reset_index()
    missing = rows["pnl"].isna() | rows["var"].isna()
    rows = rows.assign(missing=missing, exception=missing | (-rows["pnl"] > rows["var"]))
    lights = [_traffic_light(of_var) for _, of_var in rows.groupby(VAR, sort=False)]
    summary = pd.concat([light.tail(1) for light in lights], ignore_index=True)
    rolling = [light[light["days"] == light["days"].iloc[-1]] for light in lights]
    return Validation(
        ledger,
        summary,
        pd.concat(rolling, ignore_index=True),
        _exceptions(rows),
        _backtests(rows[~missing], seed, simulations),
    )


def _traffic_light(rows: pd.DataFrame) -> pd.DataFrame:
    """One VaR's zone on each day, from the 250 days up to it or as many as there are.

    The kinds of P&L are counted separately, and the larger count applies.
    """
    level = rows["level"].iloc[0]
    by_kind = rows.pivot(index="date", columns="kind", values="exception").astype(float)
    counts = by_kind.fillna(0).rolling(regulation.WINDOW, min_periods=1).sum()
    exceptions = counts.max(axis=1).astype(int).to_numpy()
    days = np.minimum(np.arange(len(counts)) + 1, regulation.WINDOW)
    cases = list(zip(exceptions.tolist(), days.tolist(), strict=True))
    zones = {case: regulation.zone(*case, level) for case in set(cases)}
    basel, frtb = np.array([regulation.multipliers(number, level) for number in exceptions]).T
    limit = regulation.DESK_LIMITS.get(level)
    return pd.DataFrame(
        {
            **{key: rows[key].iloc[0] for key in VAR},
            "date": counts.index,
            "days": days,
            "expected": days * level,
            **{kind: counts.reindex(columns=KINDS)[kind].astype("Int64").array for kind in KINDS},
            "exceptions": exceptions,
            "zone": [zones[case] for case in cases],
            "basel_multiplier": basel,
            "frtb_multiplier": frtb,
            "desk_limit": pd.array([limit] * len(days), "Int64"),
        }
    ).assign(within_limit=lambda light: light["exceptions"] <= light["desk_limit"])


def _exceptions(rows: pd.DataFrame) -> pd.DataFrame:
    rows = rows[rows["exception"]]
    no_pnl, no_var = rows["pnl"].isna(), rows["var"].isna()
    cause = np.select(
        [no_pnl & no_var, no_pnl, no_var], ["no P&L or VaR", "no P&L", "no VaR"], "loss beyond VaR"
    )
    return (
        rows[[*TRACK, "date", "pnl", "var", "es"]]
        .assign(
            excess=-rows["pnl"] - rows["var"],
            times_var=-rows["pnl"] / rows["var"].where(rows["var"] > 0),
            cause=cause,
        )
        .reset_index(drop=True)
    )


def _backtests(rows: pd.DataFrame, seed: int, simulations: int) -> pd.DataFrame:
    """Backtest the days that have both a P&L and a VaR. The reader has checked the units."""
    as_forecasts = {"desk": "series", "kind": "variant", "pnl": "return"}
    forecasts = rows.rename(columns=as_forecasts).assign(tail="lower")
    results = backtest(forecasts, seed=seed, simulations=simulations, check_units=False)
    results = results.rename(columns={"series": "desk", "variant": "kind"}).drop(columns="tail")
    # Restore the order of the file, since `backtest` sorts by name.
    return rows[TRACK].drop_duplicates().merge(results, on=TRACK)
