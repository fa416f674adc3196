"""CAViaR (Engle and Manganelli, 2004): the VaR itself follows a recursion, one for each level.

    VaR' = b1 + b2 VaR + b3 |r|                        sav: symmetric absolute value
    VaR' = b1 + b2 VaR + b3 max(r, 0) + b4 max(-r, 0)  as: asymmetric slope

The coefficients minimise the quantile loss. ES is a multiple of the VaR, as in Taylor (2019).
Returns are in units of their window's standard deviation.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from tailcast.distributions.quantiles import Quantiles
from tailcast.estimation.recursion import (
    Formulas,
    Names,
    Parameter,
    Recursion,
    Search,
    Wanted,
    Windows,
)
from tailcast.estimation.rolling import Fits, fit
from tailcast.estimation.symbols import as_symbol, where, with_derivative
from tailcast.rolling.history import Block
from tailcast.rolling.predictive import Predictive, worst

FIRST_DAYS = 300  # whose quantile starts the recursion
# The loss has a kink for each day, and many small local minima. So the kinks are rounded off over
# the first of these widths for the search, and then sharpened.
WIDTHS = (0.1, 0.01, 0.001)
_LEAST_SHARE = 0.1  # a VaR is raised to at least this share of its window's median VaR


@dataclass(frozen=True)
class Caviar(Recursion):
    """b1 is estimated through `centre`, the VaR that would stay constant under average returns."""

    asymmetric: bool

    recorded = ("var",)
    search = Search(starts=12, keep=3, spacing=16)

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        shared = (
            Parameter("centre", (-10, 10), (-0.3, 0.3)),  # less the window's own quantile
            Parameter("b2", (0, 0.999), (0.5, 0.99)),
            Parameter("b3", (-1, 5), (0, 0.4)),
        )
        return (*shared, Parameter("b4", (-1, 5), (0, 0.6))) if self.asymmetric else shared

    def coefficients(self, p: Names) -> Formulas:
        b4 = p.b4 if self.asymmetric else p.b3
        b1 = (1 - p.b2) * (p.quantile + p.centre) - p.b3 * p.mean_gain - b4 * p.mean_loss
        return {"b1": b1, "b2": p.b2, "b3": p.b3, "b4": b4}

    def start(self, p: Names) -> Formulas:
        return {"var": p.first_var, "loss": 0}

    def step(self, p: Names, state: Names, day: Names) -> Formulas:
        c = self.coefficients(p)
        news = where(day.r < 0, -c["b4"], c["b3"]) * day.r
        # The quantile loss is max(-margin, 0) + level margin. Within `width` of its kink, the
        # first term is replaced by a parabola.
        margin = day.r + state.var
        is_far_beyond = margin < -p.width
        depth = where(is_far_beyond, 0, where(p.width - margin > 0, p.width - margin, 0))
        # Where the depth is 0 its square is flat anyway, so the gradient need not test again.
        depth = with_derivative(depth, p.width - margin, lambda _: as_symbol(1))
        excess = depth**2 / (4 * p.width) - where(is_far_beyond, margin, 0)
        return {
            "var": c["b1"] + news + c["b2"] * state.var,
            "loss": state.loss + (excess + p.level * margin),
        }

    def finish(self, p: Names, state: Names) -> Formulas:
        """Over the level, the loss is on about the scale of a log-likelihood."""
        return {"loglik": -state.loss / p.level, **self.coefficients(p)}


class _Sharpened(Caviar):
    search = Search(starts=1, keep=1, spacing=1)  # each window goes on from its own estimates


def fit_levels(
    r: np.ndarray, levels: Sequence[float], asymmetric: bool, wanted: Wanted = None
) -> Iterator[Fits]:
    """The lower tail of each row of `r`, at one level after another."""
    columns = {"r": r.astype(np.float32)}  # as the engine wants them, which spares a copy a fit
    means = {
        "mean_gain": np.maximum(r, 0).mean(axis=1),
        "mean_loss": np.maximum(-r, 0).mean(axis=1),
    }
    first_days, all_days = np.sort(r[:, :FIRST_DAYS], axis=1), np.sort(r, axis=1)
    for level in levels:
        constants = {
            "level": level,
            "first_var": -_quantile(first_days, level),
            "quantile": -_quantile(all_days, level),
            **means,
        }
        first, *sharper = (Windows(columns, {**constants, "width": w}, wanted) for w in WIDTHS)
        fits = fit(Caviar(asymmetric), first)
        for windows in sharper:
            fits = fit(_Sharpened(asymmetric), windows, fits.by_name())
        yield fits


def _quantile(ordered: np.ndarray, level: float) -> np.ndarray:
    """NumPy's quantile of sorted rows. Given only the two nearest values, it is far faster."""
    below, fraction = divmod((ordered.shape[1] - 1) * level, 1)
    return np.quantile(ordered[:, int(below) : int(below) + 2], fraction, axis=1)


def _median(x: np.ndarray) -> np.ndarray:
    """NumPy's median of each row. It sorts several times as fast as it selects."""
    days = x.shape[1]
    return np.sort(x, axis=1)[:, (days - 1) // 2 : days // 2 + 1].mean(axis=1)


def _risk(r: np.ndarray, fitted: np.ndarray, level: float) -> tuple[np.ndarray, np.ndarray]:
    """The next VaR and its distance to the ES, from the fitted VaR of each day and of the next.

    Given the VaR, the ES multiple that minimises the FZ0 loss is 1 + mean(excess / VaR) / level.
    """
    least = _LEAST_SHARE * _median(fitted)
    base = np.maximum(fitted, np.maximum(least, 0.01)[:, None])
    excess = np.maximum(-r - fitted[:, :-1], 0)
    gap = base[:, -1] * (excess / base[:, :-1]).mean(axis=1) / level
    return np.where(least > 0, np.maximum(fitted[:, -1], least), fitted[:, -1]), gap


def caviar(block: Block, asymmetric: bool) -> Predictive:
    """Separate fits may cross. They are then put in order (Chernozhukov et al., 2010)."""
    unit, levels = block.unit(), sorted(block.levels, reverse=True)
    returns = block.standardised()
    mean = returns.mean(axis=1)
    fitted, var, gap = np.full((3, 2, len(levels), len(block)), np.nan)
    statuses, parameters = [], {}
    for side, (tail, sign) in enumerate([("lower", 1), ("upper", -1)]):
        if tail not in block.tails:
            continue
        r = sign * returns
        for i, fits in enumerate(fit_levels(r, levels, asymmetric, block.wanted)):
            level = levels[i]
            path = np.ascontiguousarray(fits.paths()["var"])
            fitted[side, i] = path[:, -1]
            var[side, i], gap[side, i] = _risk(r, path, level)
            statuses.append(fits.status)
            for name in ("b1", "b2", "b3", "b4") if asymmetric else ("b1", "b2", "b3"):
                parameters[f"{name}_{tail}_{level:g}"] = fits[name] * (unit if name == "b1" else 1)

    ordered = np.sort(var, axis=1)
    quantile = -ordered - np.array([mean, -mean])[:, None, :]
    tail_mean = np.minimum.accumulate(quantile - gap, axis=1)
    columns = (
        x.reshape(-1, len(block)).T for x in (quantile, tail_mean, 1.0 * (ordered != fitted))
    )
    distribution = Quantiles(np.tile(levels, (len(block), 1)), *columns)
    return Predictive(mean * unit, unit, distribution, worst(statuses), parameters)
