"""`tailcast.compare`: the league table of any forecasts."""

import logging
from collections.abc import Iterator

import numpy as np
import pandas as pd

from tailcast.errors import InputError, suggestion
from tailcast.evaluation import columns, groups
from tailcast.evaluation.comparison import eligibility, leakage
from tailcast.evaluation.comparison.alignment import SAME_RETURN
from tailcast.evaluation.comparison.confidence_set import check_size
from tailcast.evaluation.comparison.daily_losses import DailyLosses
from tailcast.evaluation.comparison.pooling import Pool
from tailcast.evaluation.monte_carlo import check_count
from tailcast.readers.notes import listing

logger = logging.getLogger(__name__)


def compare(
    forecasts: pd.DataFrame,
    benchmark: str = "garch-t",
    *,
    size: float = 0.10,
    seed: int = 0,
    resamples: int = 5000,
) -> pd.DataFrame:
    """Rank models by quantile loss, on the series and days that all of them forecast.

    Args:
        forecasts: What `tailcast.forecast` returns, for one series or a panel, or any frame with
            `date`, `model`, `tail`, `level`, `return` and `var`. Tomorrow's rows and in-sample
            rows do not count. A model that comes in several variants competes once in each,
            as in `garch-t (square-root)`.
        benchmark: The model whose loss the others' are divided by.
        size: The chance of wrongly leaving a best model out of the confidence set.
        seed: Fixes the bootstrap.
        resamples: The number of bootstrap samples.

    Returns:
        A row for each model, best first: `model`, `rank`, `loss_ratio` (the mean over series, tails
        and levels of its loss over the benchmark's), that ratio's standard `error`, the two-sided
        `p_value` of its difference from 1, `mcs_p_value` and `in_set` for the model confidence
        set, `hit_ratio` (hits over those expected), and the `series` and `days` compared.
        The errors and the set allow for series that move together, and for overlapping horizons.
        One of tailcast's models is not ranked on a series where it has under 200 days and under
        half as many as another, unless it is the benchmark. That is logged as a warning, as are
        series that some model lacks and a model that is too good to be true.
    """
    size = check_size(size)
    seed, resamples = check_count("seed", seed, 0), check_count("resamples", resamples, 1)
    past = _past(forecasts)
    models = list(past["model"].unique())
    if benchmark not in models:
        raise InputError(
            f"benchmark: the forecasts have no model {benchmark!r}. Forecast it too, or name "
            f"another as `benchmark`. {suggestion(benchmark, models)}"
        )

    series = list(_by_series(past))
    ranked = [_ranked(name, losses, benchmark) for name, losses in series]
    models = [model for model in models if any(model in some for some in ranked)]

    pool = Pool(models, benchmark)
    left_out, absent = [], set()
    for (name, losses), ranked_here in zip(series, ranked, strict=True):
        if suspects := leakage.too_good(losses):
            _warn(name, leakage.warning(listing(suspects), min(suspects.values())))
        lacking = set(models) - ranked_here
        if not lacking and (score := losses.score(models, benchmark)):
            pool.add(score)
        else:
            left_out.append(name)
            absent |= lacking
    to_drop = listing(sorted(absent)) or "some of the models"
    if not pool:
        raise InputError(
            "The models have no series, level and day in common. Forecast the same ones, or "
            f"leave out {to_drop}."
        )
    if left_out:
        logger.warning(
            "Models are compared only where all of them ran, so %s of the series (%s) do not "
            "count. To compare the rest on those too, leave out %s.",
            len(left_out), listing(left_out, 5), to_drop,
        )  # fmt: skip
    return pool.standings().table(size, seed, resamples)


def _ranked(series: str, losses: DailyLosses, benchmark: str) -> set[str]:
    """The models that have enough days on this series, with a warning for each of the others."""
    days = losses.days
    short = [model for model in eligibility.too_short(days) if model != benchmark]
    for model in short:
        _warn(series, eligibility.too_short_note(model, days[model], max(days.values())))
    return set(losses.models) - set(short)


def _warn(series: str, message: str) -> None:
    logger.warning("%s", f"{series}: {message}" if series else message)


def _past(forecasts: pd.DataFrame) -> pd.DataFrame:
    """The rows that count, with each variant of a model under a name of its own."""
    if isinstance(forecasts, pd.DataFrame) and "date" in forecasts.index.names:
        forecasts = forecasts.reset_index(drop="date" in forecasts.columns)
    columns.require(forecasts, groups.REQUIRED)
    counted = forecasts["return"].notna()
    if "sample" in forecasts:
        counted &= forecasts["sample"] != "in"
    past = forecasts[counted.to_numpy()]
    if past.empty:
        raise InputError("The forecasts have no past day with a return. Forecast some.")
    columns.refuse(past, "model", past["model"].isna().to_numpy(), "Name the model.")
    names = past["model"].astype(str)
    if "variant" in past:
        variants = past["variant"].astype(object).fillna("default").astype(str)
        several = variants.groupby(names.to_numpy()).transform("nunique") > 1
        apart = (several & (variants != "default")).to_numpy()
        names = names.where(~apart, names + " (" + variants + ")")
    return past.assign(model=names.to_numpy())


def _by_series(past: pd.DataFrame) -> Iterator[tuple[str, DailyLosses]]:
    parts = (
        past.groupby("series", dropna=False, observed=True) if "series" in past else [("", past)]
    )
    for name, rows in parts:
        groups.split(rows)  # refuses whatever `backtest` refuses
        checked = rows.assign(date=columns.dates(rows), level=columns.levels(rows))
        _refuse_mismatches(checked)
        yield str(name), DailyLosses.of(checked)


def _refuse_mismatches(rows: pd.DataFrame) -> None:
    day = [name for name in ("date", "horizon") if name in rows]
    repeated = rows.duplicated([*day, "model", "tail", "level"]).to_numpy()
    if repeated.any():
        raise InputError(
            f"{columns.locate(rows, int(repeated.argmax()))}: the model has "
            "several forecasts of this day and level, as from several windows. "
            "Keep one, or give each its own name in the column `model`."
        )
    returns = pd.Series(columns.numbers(rows, "return"))
    first = returns.groupby([rows[name].to_numpy() for name in day]).transform("first")
    differs = np.abs(returns - first) > SAME_RETURN * np.abs(returns).max()
    columns.refuse(
        rows,
        "return",
        differs.to_numpy(),
        "Another model has another return on that day. Give them the same returns in the same "
        "units, or distinguish the series with a column named series.",
    )
