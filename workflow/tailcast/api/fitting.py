"""`tailcast.fit`."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy.special import ndtr

from tailcast.api.arguments import day, whole
from tailcast.data.market import Market
from tailcast.distributions.base import Distribution
from tailcast.errors import InputError
from tailcast.forecasting.request import refuse_unfed
from tailcast.models.registry import find_model, label
from tailcast.models.single_fits import fit_once
from tailcast.rolling.history import Block, History
from tailcast.rolling.inputs import Inputs, inventory
from tailcast.rolling.model import Model

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_STATUS_NOTES = {
    "bound": "An estimate lies on a bound. The errors take it as fixed there.",
    "failed": "The search did not converge: do not rely on these numbers.",
}


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """One fit of a model, in the units of the market's returns.

    Attributes:
        model: The model's name.
        parameters: By name, the `estimate` and its robust (sandwich) standard `error`, which is
            NaN where the theory gives none, as on a bound.
        loglik: The log-likelihood at the estimates.
        mean, volatility: The mean and the standard deviation of each day's return, given the
            days before it.
        residuals: Each day's return less its mean, over its volatility.
        status: `ok`, `bound` or `failed`.
    """

    model: str
    parameters: pd.DataFrame
    loglik: float
    mean: pd.Series
    volatility: pd.Series
    residuals: pd.Series
    status: str
    _note: str = ""
    _distribution: Distribution | None = None

    @property
    def aic(self) -> float:
        return 2 * len(self.parameters) - 2 * self.loglik

    @property
    def bic(self) -> float:
        return math.log(len(self.residuals)) * len(self.parameters) - 2 * self.loglik

    def summary(self) -> str:
        """The fit as text. `t` and `p` test an estimate against zero."""
        days, t = self.residuals.index, self.parameters["estimate"] / self.parameters["error"]
        table = self.parameters.assign(t=t, p=2 * ndtr(-t.abs())).rename_axis(None)
        formats = ["{:.5g}", "{:.3g}", "{:.2f}", "{:.3f}"]
        lines = [
            f"{label(self.model)} on {len(days):,} returns, "
            f"{days[0]:%Y-%m-%d} to {days[-1]:%Y-%m-%d}",
            "",
            table.to_string(formatters=[x.format for x in formats], na_rep="-", col_space=9),
            "",
            f"Log-likelihood {self.loglik:,.2f}, AIC {self.aic:,.2f}, BIC {self.bic:,.2f}",
            "The errors are robust (sandwich) ones.",
        ]
        if self.parameters["error"].isna().all():
            lines[-1] = "There are no errors, since the likelihood is flat or rough at its maximum."
        notes = (_STATUS_NOTES.get(self.status), self._note)
        return "\n".join([*lines, *(note for note in notes if note)])

    def __repr__(self) -> str:
        return self.summary()

    def plot(self, path: str | Path | None = None) -> "Figure":
        """The returns within their volatility, and two checks of the residuals. Saved to `path`."""
        from tailcast.reports.fit_plot import fit_figure

        return fit_figure(
            label(self.model), self.mean, self.volatility, self.residuals, self._distribution, path
        )


def fit(
    market: Market, model: str, *, start: Any = None, end: Any = None, window: int | None = None
) -> Fit:
    """Fit a likelihood model once.

    Args:
        market: What `tailcast.load` or `tailcast.portfolio` returns.
        model: A model that maximises one likelihood: one of the GARCH, Realized GARCH or NIG-DCS
            families, `heavy`, or a recursion of your own.
        start, end: The first and last day to fit on; by default all that the model can use.
        window: Fit on only the last so many of those returns.
    """
    if not isinstance(market, Market):
        raise InputError(
            "market: give one series, as tailcast.load(your file or DataFrame) returns it. Of a "
            "panel, give panel[name]."
        )
    chosen = find_model(model)
    refuse_unfed([chosen.name], {"": inventory(market)}, "model")
    history = Inputs(market).history(chosen)
    block = _block(history, chosen, day(start, "start"), day(end, "end"), window)
    found = fit_once(chosen, block)

    dates = history.dates[block.days.start - block.length : block.days.start].rename("date")
    parameters = pd.DataFrame({"estimate": found.estimates, "error": found.errors})
    return Fit(
        model=chosen.name,
        parameters=parameters.rename_axis("name"),
        loglik=float(found.loglik),
        mean=pd.Series(found.mean, dates, name="mean"),
        volatility=pd.Series(found.sd, dates, name="volatility"),
        residuals=pd.Series((block["return"][0] - found.mean) / found.sd, dates, name="residual"),
        status=str(found.status),
        _note=found.note,
        _distribution=found.distribution,
    )


def _block(
    history: History,
    model: Model,
    start: pd.Timestamp | None,
    end: pd.Timestamp | None,
    window: int | None,
) -> Block:
    """The chosen days as one window, if the model can be fitted on them."""
    dates = history.dates[:-1]
    first = 0 if start is None else int(dates.searchsorted(start))
    stop = len(dates) if end is None else int(dates.searchsorted(end, "right"))
    length = max(stop - first, 0)
    if window is not None:
        if whole(window, "window") > length:
            raise InputError(f"window: there are only {length:,} returns, not {window:,}.")
        length = window
        model.check_window(length)
    model.check_window(length, "market" if start is None and end is None else "start, end")

    block = Block(history, length, range(stop, stop + 1))
    days = f"From {dates[stop - length]:%Y-%m-%d} to {dates[stop - 1]:%Y-%m-%d} the series"
    remedy = "Choose other days with `start` and `end`."
    if np.ptp(block["return"]) == 0:
        raise InputError(f"{days} has no price changes. {remedy}")
    for column in (*model.needs, "regressor") if model.regressor else model.needs:
        if np.isnan(block[column]).mean() > 0.5:
            raise InputError(f"{days} lacks {column} on most days. {remedy}")
    return block
