"""Which of tomorrow's forecasts to use, and which to distrust. The rule needs no history.

A series' own past says little about its best model: a year holds a few 1% events, so last year's
winner is mostly luck. The order below is fixed instead. docs/methods/league.md measures it.
"""

import numpy as np
import pandas as pd

# `dcc-fhs` runs only on a portfolio, where it alone knows the weights that are held tomorrow.
PREFERENCE = (
    "dcc-fhs", "learned", "gjr-sstd", "combined", "gjr-fhs", "gjr-t", "garch-t", "t-fhs",
)  # fmt: skip
# These weigh all of a window's days alike, so they lag behind every change in volatility.
SLOW_MODELS = ("historical", "simple", "monte-carlo")
IMPLAUSIBLE_FACTOR = 2
FEWEST_WITNESSES = 3
# This model alone sees quarterly events such as earnings coming, and is right to stand out then.
FORESEES_EVENTS = "learned"
EVENT_FACTOR = 10

RULE = (
    "The recommended model is the first of a fixed order whose fit did not fail and whose VaR is "
    "plausible at every level. A VaR is implausible if it is over twice, or under half, the median "
    "of the models that follow volatility; Learned, which expects days of earnings, may reach ten "
    "times."
)

_QUESTION = ("series", "variant", "tail", "level", "horizon")
_HIGHEST_LEVEL_WITH_A_SIGN = 0.1


def recommend(rows: pd.DataFrame) -> pd.DataFrame:
    """Tomorrow's forecasts of any number of series, with `recommended` and `implausible` added.

    One model is recommended for each series, at all its levels and tails, so that its numbers
    agree with each other. Only the default variant is.
    """
    plain = rows.reset_index(drop=True)
    if "series" not in plain:
        plain = plain.assign(series="")
    implausible = _implausible(plain)
    recommended = _recommended(plain, implausible | (plain["status"] == "failed"))
    return rows.assign(recommended=recommended.to_numpy(), implausible=implausible.to_numpy())


def times_median(rows: pd.DataFrame) -> pd.Series:
    """Each VaR over the median of the models that follow volatility; NaN if that says nothing."""
    var = rows["var"].astype(float)
    question = [rows[name].to_numpy() for name in _QUESTION if name in rows]
    if "window" in rows:
        # Models may have different windows. With several each, the shortest go together, and so on.
        of_model = rows.groupby(rows.columns.intersection(["series", "model"]).tolist())
        question.append(of_model["window"].rank(method="dense").to_numpy())
    witnesses = var.where(np.isfinite(var) & ~rows["model"].isin(SLOW_MODELS))
    answers = witnesses.groupby(question, dropna=False)
    median = answers.transform("median")
    # Towards the middle of a distribution the VaR nears zero, and a ratio of two means nothing.
    in_tail = rows["level"] <= _HIGHEST_LEVEL_WITH_A_SIGN
    judged = in_tail & (answers.transform("count") >= FEWEST_WITNESSES) & (median > 0)
    return var / median.where(judged)


def _implausible(rows: pd.DataFrame) -> pd.Series:
    invalid = ~np.isfinite(rows["var"].astype(float)) | np.isinf(rows["es"].astype(float))
    ratio = times_median(rows)
    highest = np.where(rows["model"] == FORESEES_EVENTS, EVENT_FACTOR, IMPLAUSIBLE_FACTOR)
    return invalid | (ratio > highest) | (ratio < 1 / IMPLAUSIBLE_FACTOR)


def _recommended(rows: pd.DataFrame, faulty: pd.Series) -> pd.Series:
    """For each series, the most preferred of the models with the most sound forecasts."""
    keys = [name for name in ("series", "model", "window") if name in rows]
    eligible = (rows["variant"] == "default") & (rows["model"] != "oracle")
    candidates = (
        rows.assign(sound=~faulty)[eligible]
        .groupby(keys, sort=False, dropna=False, observed=True, as_index=False)["sound"]
        .sum()
    )
    candidates["place"] = [place(model) for model in candidates["model"]]
    order = ["sound", "place", *keys[2:]]
    ranked = candidates.sort_values(order, ascending=[name != "sound" for name in order])
    chosen = ranked.drop_duplicates("series")
    is_chosen = pd.MultiIndex.from_frame(rows[keys]).isin(pd.MultiIndex.from_frame(chosen[keys]))
    return eligible & is_chosen


def place(model: str) -> int:
    """Models that the order does not name come after it, and the slow ones last."""
    if model in PREFERENCE:
        return PREFERENCE.index(model)
    if model in SLOW_MODELS:
        return len(PREFERENCE) + 1 + SLOW_MODELS.index(model)
    return len(PREFERENCE)
