"""Forecasts that no model of ours made, as rows of the league: the user's, and the truth."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from tailcast.data.own_forecasts import read_own_forecasts
from tailcast.errors import InputError
from tailcast.models.registry import MODELS, ORACLE


def join_oracle(league: pd.DataFrame, truth: pd.DataFrame) -> pd.DataFrame:
    on_its_days = truth[truth["date"].isin(league["date"])].assign(window=league["window"].iloc[0])
    return pd.concat([league, on_its_days], ignore_index=True)


def join_own_var(league: pd.DataFrame, file: Mapping[str, Any]) -> tuple[pd.DataFrame, list[str]]:
    """The league with the file's rows added, and a note on any that could not be."""
    settings = dict(file)
    path = Path(settings.pop("path"))
    own = read_own_forecasts(path, **settings)
    defaults = {"model": path.stem, "tail": "lower", "es": np.nan}
    own = own.assign(**{name: value for name, value in defaults.items() if name not in own})
    own["model"] = own["model"].map(lambda n: f"own {n}" if n in [*MODELS, ORACLE.name] else n)

    keys = ["date", "tail", "level"]
    days = league[league["variant"] == "default"].drop_duplicates(keys)
    days = days.drop(columns=["model", "var", "es"]).assign(status="ok")
    joined = own.assign(level=own["level"].round(10)).merge(days, on=keys)
    span = (
        f"{league['date'].min():%Y-%m-%d} to {league['date'].max():%Y-%m-%d} at the levels "
        + ", ".join(f"{level:g}" for level in league["level"].unique())
    )
    if joined["return"].count() < 2:
        raise InputError(
            f"{path.name}: under two of its rows fall on the league's days and levels, {span}. "
            "Change studies.league.start, .window or .levels to cover the file's."
        )
    notes = [
        f"{path.name} gave {len(joined):,} forecasts; ranks use the days that all models share."
    ]
    if unused := len(own) - len(joined):
        notes.append(f"{unused:,} rows of {path.name} lie outside the league's {span}.")
    return pd.concat([league, joined[league.columns]], ignore_index=True), notes
