"""`tailcast.compare`: the league table of any forecasts."""

import logging
from collections.abc import Iterator
from numbers import Real

import numpy as np
import pandas as pd

from tailcast.errors import InputError, suggestion
from tailcast.evaluation import columns, groups
from tailcast.evaluation.comparison import leakage as foresight
from tailcast.evaluation.comparison.daily_losses import DailyLosses
from tailcast.evaluation.comparison.pooling import Pool
from tailcast.evaluation.monte_carlo import check_count
from tailcast.readers.notes import listing

logger = logging.getLogger(__name__)
_SAME_RETURN = 1e-3  # Of the largest return: loose enough for a file with few decimals.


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
        A row a model, best first: `model`, `rank`, `loss_ratio` (the mean over series, tails and
        levels of its loss over the benchmark's), that ratio's standard `error`, the two-sided
        `p_value` of its difference from 1, `mcs_p_value` and `in_set` for the model confidence
        set, `hit_ratio` (hits over those expected), and the `series` and `days` compared.
        The errors and the set allow for series that move together, and for overlapping horizons.
        Series that some model lacks, and a model that is too good to be true, are logged as
        warnings.
    """
    if not isinstance(size, Real) or not 0 < float(size) < 1:
        raise InputError(f"size is {size!r}. Give a probability, such as 0.10 for the 90% set.")
    seed, resamples = check_count("seed", seed, 0), check_count("resamples", resamples, 1)
    past = _past(forecasts)
    models = list(past["model"].unique())
    if benchmark not in models:
        raise InputError(
            f"benchmark: the forecasts have no model {benchmark!r}. Forecast it too, or name "
            f"another as `benchmark`. {suggestion(benchmark, models)}"
        )

    pool = Pool(models, benchmark)
    left_out, absent = [], set()
    for name, losses in _by_series(past):
        if suspects := foresight.too_good(losses):
            words = foresight.warning(listing(suspects), min(suspects.values()))
            logger.warning("%s", f"{name}: {words}" if name else words)
        if score := losses.score(models, benchmark):
            pool.add(score)
        else:
            left_out.append(name)
            absent |= set(models) - set(losses.models)
    culprits = listing(sorted(absent)) or "some of the models"
    if not pool:
        raise InputError(
            "The models have no series, level and day in common. Forecast the same ones, or "
            f"leave out {culprits}."
        )
    if left_out:
        logger.warning(
            "Models are compared only where all of them ran, so %s of the series (%s) do not "
            "count. To compare the rest on those too, leave out %s.",
            len(left_out), listing(left_out, 5), culprits,
        )  # fmt: skip
    return pool.standings().table(float(size), seed, resamples)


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
    differs = np.abs(returns - first) > _SAME_RETURN * np.abs(returns).max()
    columns.refuse(
        rows,
        "return",
        differs.to_numpy(),
        "Another model has another return on that day. Give them the same returns in the same "
        "units, or tell the series apart with a column named series.",
    )
