"""DCC-FHS: a portfolio's return by filtered simulation of its assets.

    r[i] = mu[i] + sqrt(h[i]) z[i]     each h[i] a GJR, by normal quasi-likelihood
    z = L e                            L L' = R, the DCC correlations of `dcc_correlations`

Each of the window's days gives one scenario: its whole vector e, under tomorrow's L and h and
tonight's weights (Barone-Adesi, Giannopoulos and Vosper, 1999). So the assets' joint tails are
the window's own, and no distribution is assumed.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from tailcast.distributions.base import Distribution
from tailcast.distributions.empirical import OrderStatistic
from tailcast.errors import InputError
from tailcast.estimation.likelihood import Likelihood
from tailcast.estimation.recursion import ALIGNMENT
from tailcast.estimation.rolling import fit, wanted_rows, with_anchors
from tailcast.models import garch
from tailcast.models.dcc_correlations import Correlations, Pairs, filtered, fit_correlations
from tailcast.models.variance import LEAST_VARIANCE
from tailcast.rolling.history import Block, History
from tailcast.rolling.predictive import Predictive, worst

MARGIN = garch.recursion_of("normal", "gjr")
RUIN = -1 + 1e-6  # a scenario that loses everything would have no log return

Estimates = Mapping[str, np.ndarray]


@dataclass(frozen=True)
class Margins:
    """The GJR equations in the units of the data, and tomorrow's h. The last axis is the asset."""

    mu: np.ndarray
    omega: np.ndarray
    alpha: np.ndarray
    gamma: np.ndarray
    beta: np.ndarray
    h: np.ndarray
    least_h: np.ndarray

    def __getitem__(self, day: int) -> "Margins":
        return Margins(**{name: x[day] for name, x in vars(self).items()})


@dataclass(frozen=True)
class DayState:
    """All that one day's forecast depends on."""

    weights: np.ndarray
    margins: Margins
    correlations: Correlations

    def gains(self) -> np.ndarray:
        """What each asset adds to the portfolio's simple return, by scenario and asset."""
        z = self.correlations.shocks @ self.correlations.root().T
        return self.weights * np.expm1(self.margins.mu + np.sqrt(self.margins.h) * z)

    def scenarios(self) -> np.ndarray:
        """The portfolio's log returns."""
        return np.log1p(np.maximum(self.gains().sum(axis=1), RUIN))


def dcc_fhs(block: Block) -> Predictive:
    estimates, status = estimate(block)
    ordered = _ordered_scenarios(block, estimates)
    return from_scenarios(ordered, status, estimates)


def rebuild(block: Block, predictive: Predictive) -> Distribution:
    ordered = _ordered_scenarios(block, predictive.parameters)
    return from_scenarios(ordered, predictive.status, predictive.parameters).distribution


def _ordered_scenarios(block: Block, estimates: Estimates) -> np.ndarray:
    _, copied = wanted_rows(block.wanted, len(block))
    ordered = [np.sort(evening.scenarios()) for evening in day_states(block, estimates)]
    return np.array(ordered)[copied]


def from_scenarios(ordered: np.ndarray, status: np.ndarray, estimates: Estimates) -> Predictive:
    location = ordered.mean(axis=1)
    scale = np.maximum(ordered.std(axis=1), 1e-300)  # a portfolio may be all cash for a while
    distribution = OrderStatistic((ordered - location[:, None]) / scale[:, None])
    return Predictive(location, scale, distribution, status, estimates)


def asset_names(history: History) -> list[str]:
    """In alphabetical order, so that the order in which weights are listed changes no number."""
    columns = history.columns
    return sorted(name.removeprefix("asset_") for name in columns if name.startswith("asset_"))


def estimate(block: Block) -> tuple[dict[str, np.ndarray], np.ndarray]:
    """Each day's estimates and their status: first each asset's margin, then a and b."""
    estimates: dict[str, np.ndarray] = {}
    statuses = []
    at_anchors_too = replace(block, wanted=with_anchors(block.wanted, Pairs()))
    for name in asset_names(block.history):
        own = _one_asset(at_anchors_too, name)
        _check_moves(own, name)
        fits = fit(MARGIN, garch.windows(own))
        estimates.update({f"{key}[{name}]": x for key, x in fits.by_name().items()})
        statuses.append(fits.status)
    dynamics = []
    for piece, own_estimates in _pieces(block, estimates):
        _, z = _filter_margins(piece, own_estimates)
        rows, _ = wanted_rows(piece.wanted, len(piece))
        dynamics.append([x[rows] for x in fit_correlations(z, piece.wanted)])
    _, copied = wanted_rows(block.wanted, len(block))
    a, b, status = (np.concatenate(part)[copied] for part in zip(*dynamics, strict=True))
    return {"a": a, "b": b, **estimates}, worst([*statuses, status])


def day_states(block: Block, estimates: Estimates) -> Iterator[DayState]:
    """The filters' states before each of the block's wanted days, at the given estimates."""
    columns = block.history.columns
    names = asset_names(block.history)
    for piece, own in _pieces(block, estimates):
        margins, z = _filter_margins(piece, own)
        for row in wanted_rows(piece.wanted, len(piece))[0].tolist():
            day = piece.days[row]
            weights = np.array([columns[f"weight_{name}"][day - 1] for name in names])
            yield DayState(weights, margins[row], filtered(z[row], own["a"][row], own["b"][row]))


def _pieces(block: Block, estimates: Estimates) -> Iterator[tuple[Block, Estimates]]:
    """A few days at a time, since each has a window of residuals for every asset."""
    wanted, _ = wanted_rows(block.wanted, len(block))
    for first in range(0, len(block), ALIGNMENT):
        rows = slice(first, first + ALIGNMENT)
        if inside := tuple(row - first for row in wanted if rows.start <= row < rows.stop):
            piece = replace(block, days=block.days[rows], wanted=inside)
            yield piece, {name: x[rows] for name, x in estimates.items()}


def _one_asset(block: Block, name: str) -> Block:
    history = History(block.history.dates, {"return": block.history.columns[f"asset_{name}"]})
    return replace(block, history=history)


def _check_moves(block: Block, name: str) -> None:
    unusable = ~(block.unit() > 0)
    if unusable.any():
        raise InputError(
            f"dcc-fhs needs a moving price of every asset on all {block.length:,} days before "
            f"{block.dates()[unusable][0]:%Y-%m-%d}, which {name} lacks. Leave {name} out, or "
            "shorten the window."
        )


def _filter_margins(block: Block, estimates: Estimates) -> tuple[Margins, np.ndarray]:
    """The margins by day, and their residuals z by day, asset and day of the window."""
    rows = np.arange(len(block))
    margins, residuals = [], []
    for name in asset_names(block.history):
        own = _one_asset(block, name)
        unit, data = own.unit(), garch.windows(own)
        theta = np.column_stack([estimates[f"{p.name}[{name}]"] for p in MARGIN.parameters])
        likelihood = Likelihood(MARGIN, data)
        results, h = likelihood.results(theta, rows), likelihood.paths(theta, rows)["h"]
        residuals.append((data.columns["r"] - results["mu"][:, None]) / np.sqrt(h[:, :-1]))
        margins.append(
            {
                "mu": results["mu"] * unit,
                **MARGIN.variance.in_data_units(results, unit),
                "h": h[:, -1] * unit**2,
                "least_h": LEAST_VARIANCE * unit**2,
            }
        )
    by_asset = {key: np.column_stack([margin[key] for margin in margins]) for key in margins[0]}
    return Margins(**by_asset), np.stack(residuals, axis=1)
