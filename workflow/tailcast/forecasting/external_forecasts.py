"""Forecasts that no model of ours made, as rows of the league: the user's, and the truth."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from tailcast.distributions.mixture import NormalMixture
from tailcast.errors import InputError, suggestion
from tailcast.forecasting.rows import forecast_rows
from tailcast.models.registry import MODELS, ORACLE
from tailcast.readers.own_forecasts import read_own_forecasts
from tailcast.rolling.inputs import Inputs
from tailcast.rolling.loop import Run
from tailcast.rolling.predictive import Predictive, all_ok
from tailcast.rolling.question import Question
from tailcast.rolling.risk import risks

DATED = ("forecast", "made")  # a row's date is the day forecast, or the trading day before it
_KEYS = ["date", "tail", "level"]


def write_oracle(dates: pd.DatetimeIndex, truth: NormalMixture, path: str) -> None:
    """The true distribution of each day's return in a simulated market."""
    by_day = {name: list(values) for name, values in vars(truth).items()}
    pd.DataFrame(by_day, dates).to_parquet(path)


def join_oracle(
    league: pd.DataFrame, path: str, inputs: Inputs, question: Question
) -> pd.DataFrame:
    """The league with the true VaR and ES of its past days added."""
    dates = inputs.daily.dates[:-1]
    first, stop = dates.slice_locs(league["date"].min(), league["date"].max())
    if first == stop:
        return league
    run = Run(ORACLE, inputs.daily, int(league["window"].iloc[0]), range(first, stop))
    stored, days = pd.read_parquet(path).loc[run.dates], len(run.days)
    mixture = NormalMixture(**{name: np.stack(values) for name, values in stored.items()})
    truth = Predictive(np.zeros(days), np.ones(days), mixture, all_ok(days))
    question = replace(question, variants=("default",))
    rows = forecast_rows([(run, risks(run, truth, question, 0))], inputs.market, question)
    return pd.concat([league, rows], ignore_index=True)


def _own_rows(
    league: pd.DataFrame, file: Mapping[str, Any], trading_days: pd.Index
) -> tuple[pd.DataFrame, int]:
    """The file's rows on the league's days and levels, and the number of all its rows."""
    settings = dict(file)
    path, dated = Path(settings.pop("path")), settings.pop("dated", "forecast")
    if dated not in DATED:
        raise InputError(f"own_var.dated: {dated!r} is not known. {suggestion(dated, DATED)}")
    if "horizon" in settings:
        raise InputError("own_var.horizon: set studies.league.horizon, which the file must match.")
    horizon = int(league["horizon"].iloc[0]) if "horizon" in league else 1
    own = read_own_forecasts(path, horizon=horizon, **settings)
    if dated == "made":
        calendar = trading_days.union(league["date"].unique())  # with the day after the last
        own["date"] = own["date"].map(pd.Series(calendar[1:], calendar[:-1]))
    defaults = {"model": path.stem, "tail": "lower", "es": np.nan}
    own = own.assign(**{name: value for name, value in defaults.items() if name not in own})
    own["model"] = own["model"].map(lambda n: f"own {n}" if n in [*MODELS, ORACLE.name] else n)

    days = league[league["variant"] == "default"].drop_duplicates(_KEYS)
    days = days.drop(columns=["model", "var", "es"]).assign(status="ok")
    if league.groupby("model")["window"].nunique().max() == 1:
        days["window"] = league["window"].iloc[0]  # whichever models have the day
    if "scaling" in days:
        days["scaling"] = "as given"
    joined = own.assign(level=own["level"].round(10)).merge(days, on=_KEYS)
    return joined[league.columns], len(own)


def join_own_next_day(
    tomorrow: pd.DataFrame, file: Mapping[str, Any], trading_days: pd.Index
) -> pd.DataFrame:
    rows, _ = _own_rows(tomorrow, file, trading_days)
    return pd.concat([tomorrow, rows], ignore_index=True) if len(rows) else tomorrow


def join_own_var(
    league: pd.DataFrame, file: Mapping[str, Any], trading_days: pd.Index
) -> tuple[pd.DataFrame, list[str]]:
    """The league with the file's rows added, and notes on how they fit in."""
    path = Path(file["path"])
    joined, given = _own_rows(league, file, trading_days)
    span = (
        f"{league['date'].min():%Y-%m-%d} to {league['date'].max():%Y-%m-%d} at the levels "
        + ", ".join(f"{level:g}" for level in league["level"].unique())
    )
    if joined["return"].count() < 2:
        raise InputError(
            f"{path.name}: under two of its rows fall on the league's days and levels, {span}. "
            "Change studies.league.start, .window or .levels to cover the file's."
        )
    notes = [f"{path.name} gave {len(joined):,} forecasts."]
    past = joined.dropna(subset="return").groupby(["model", "tail", "level"])
    if (fewest := past.size().min()) < (every := league.dropna(subset="return")["date"].nunique()):
        notes.append(
            f"It covers as few as {fewest:,} of the {every:,} days. At its levels, losses and "
            "ranks use only the days that all models share, while hits and backtests use all of "
            "a model's own days. To make them the same, set studies.league.start and .end."
        )
    if any(_knows_its_day(rows) for _, rows in past):
        notes.append(
            f"Warning: the VaR in {path.name} moves with the return of its own date, which a "
            "forecast cannot know. If rows are dated by the close at which they were made, give "
            "`own_var: {path: FILE, dated: made}`."
        )
    if unused := given - len(joined):
        notes.append(f"{unused:,} rows of {path.name} lie outside the league's {span}.")
    return pd.concat([league, joined], ignore_index=True), notes


def _knows_its_day(rows: pd.DataFrame) -> bool:
    """Whether changes in VaR follow the same day's move, by over four standard errors."""
    change, move = np.log(rows["var"]).diff()[1:].rank(), rows["return"].abs()[1:].rank()
    varies = min(change.nunique(), move.nunique()) > 1
    return varies and change.corr(move) > max(0.15, 4 / np.sqrt(len(change)))
