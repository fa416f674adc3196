"""Which models of a series compete with each other."""

from collections.abc import Collection, Mapping

import pandas as pd

from tailcast.models.registry import MODELS
from tailcast.rolling.windows import too_short_to_compare


def with_one_window(forecasts: pd.DataFrame, own_windows: Collection[str] = ()) -> pd.DataFrame:
    """One series' forecasts under a single `window`, so that all of its models compete.

    Models may have different windows, by `model_windows` or because one has a shorter history.
    They are listed under the window that has the most forecasts, not counting the models in
    `own_windows`. If a model ran with several windows, each window is compared separately instead.
    """
    windows = forecasts["window"]
    if windows.min() == windows.max():
        return forecasts
    if windows.groupby(forecasts["model"], observed=True).nunique().max() > 1:
        return forecasts
    usual = ~forecasts["model"].isin(own_windows)
    if not usual.any():
        return forecasts.assign(window=windows.iloc[0])
    return forecasts.assign(window=windows[usual].mode().max())


def too_short(days: Mapping[str, int]) -> list[str]:
    """The models to leave out of a comparison, given the number of days that each one covers.

    Models are compared on the days that all of them cover, so one with very few would spoil the
    comparison for the rest. Forecasts from outside tailcast are never left out, and do not count as
    the longest: the user supplied them in order to have them compared.
    """
    ours = {model: count for model, count in days.items() if model in MODELS}
    longest = max(ours.values(), default=0)
    return [model for model, count in ours.items() if too_short_to_compare(count, longest)]


def too_short_note(model: str, days: int, longest: int) -> str:
    return (
        f"{model} is not ranked, because it has forecasts for only {days:,} days where other "
        f"models have {longest:,}. Ranking it would cut every model's comparison to those days."
    )
