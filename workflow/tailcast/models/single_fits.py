"""Fit a likelihood model once, with standard errors, in the units of the data.

A model names its function here in `Model.fit_once`. Those of the built-in families report their
estimates as their papers print them. Any other model gets `from_forecast`.
"""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from tailcast.distributions import nig
from tailcast.distributions.base import Distribution, Innovation
from tailcast.distributions.symmetric import GeneralisedError, StudentT
from tailcast.errors import InputError
from tailcast.estimation.by_day import results_by_day
from tailcast.estimation.recursion import Windows
from tailcast.estimation.rolling import Fits, fit, intercepting
from tailcast.models import garch, nig_dcs, realized_garch, realized_moments
from tailcast.models.inference import EQUATION_STEP, GED_STEP, Estimates, Maximum, realized_maximum
from tailcast.models.registered import recursion as registered
from tailcast.models.variance import Aparch, Egarch
from tailcast.rolling.history import Block
from tailcast.rolling.model import Model
from tailcast.rolling.predictive import Predictive

_JOINT = "The log-likelihood is that of the returns and the realized measures together."


@dataclass(frozen=True)
class SingleFit:
    maximum: Maximum  # of the model's likelihood, or of the first if it has one for each slot
    estimates: dict[str, float]
    errors: dict[str, float]
    loglik: float
    mean: np.ndarray  # on each day of the window, like `sd`
    sd: np.ndarray
    status: str
    distribution: Distribution | None = None  # of z, where it is the same on all days
    note: str = ""


def fit_once(model: Model, block: Block) -> SingleFit:
    """The fit on a block of one window."""
    if model.fit_once is None:
        return from_forecast(model, block)
    if not model.fit_once:
        raise _no_likelihood(model)
    return model.function(model.fit_once)(block, **model.options)


def _no_likelihood(model: Model) -> InputError:
    return InputError(
        f"model: {model.name} is not fitted by maximising one likelihood, so it has no such fit. "
        "Use tailcast.forecast for it, or fit one of the GARCH, Realized GARCH or NIG-DCS "
        "families, such as gjr-sstd."
    )


def from_forecast(model: Model, block: Block) -> SingleFit:
    """For any model whose `forecast` calls the engine's `fit` exactly once.

    `forecast` turns the results of the recursion's `finish` into the next day's mean and scale.
    Given those results as they stand before each day, it gives the mean and scale of each day.
    """
    made: list[Fits] = []

    def noted(fits: Fits) -> Fits:
        made.append(fits)
        return fits

    def on_each_day(fits: Fits) -> Fits:
        paths = results_by_day(fits.likelihood, fits.theta, fits.results)
        return replace(fits, overrides={name: x[0, :-1] for name, x in paths.items()})

    next_day = _forecast_with(noted, model, block)
    if len(made) != 1:
        raise _no_likelihood(model)
    fits, each_day = made[0], _forecast_with(on_each_day, model, block)
    if len(each_day.scale) != block.length:
        raise InputError(
            f"model: {model.name} has no volatility for the days of its window. Compute the scale "
            "of its forecast from what its recursion's `finish` returns."
        )

    maximum = Maximum.of(fits, lambda at: _with_shape(at, next_day.distribution))
    unit, returns = _unit_of_returns(fits, block)
    note = f"The estimates are for returns in units of {unit:.4g}."
    return SingleFit(
        maximum=maximum,
        estimates=maximum.estimates(),
        errors=maximum.errors(EQUATION_STEP if "mu" in maximum.theta else None),
        loglik=_loglik(fits, returns, np.array([unit])),
        mean=np.broadcast_to(each_day.location, block.length),
        sd=each_day.scale,
        status=next_day.status[0],
        distribution=next_day.distribution
        if isinstance(next_day.distribution, Innovation)
        else None,
        note="" if unit == 1 else note,
    )


def _forecast_with(function: Callable[[Fits], Fits], model: Model, block: Block) -> Predictive:
    """A copy of the history keeps a model from finding, or leaving, fits in a cache of its own."""
    with intercepting(function):
        fresh = replace(block, history=replace(block.history))
        return model.function(model.forecast)(fresh, **model.options)


def _with_shape(fits: Fits, distribution: Distribution) -> Estimates:
    """The parameters, with the distribution's in their usual form: nu, and not its inverse."""
    shape = [field.name for field in fields(distribution)]
    if not isinstance(distribution, Innovation) or not set(shape) <= set(fits.results):
        return fits.by_name()
    replaced = [p.name for p in distribution.parameters]
    own = {name: x for name, x in fits.by_name().items() if name not in replaced}
    return own | {name: fits[name] for name in shape}


def _unit_of_returns(fits: Fits, block: Block) -> tuple[float, np.ndarray]:
    """What the model divided the returns by, and the column that holds them. Else 1."""
    returns = block["return"][0]
    for column in fits.likelihood.windows.columns.values():
        known = np.isfinite(column[0])
        if column.shape[1] == len(returns) and column[0, known].any():
            unit = returns[known].std() / column[0, known].std()
            if np.allclose(column[0, known] * unit, returns[known]):
                return float(unit), column
    return 1.0, returns


def of_garch(block: Block, distribution: str, **options: Any) -> SingleFit:
    recursion = garch.recursion_of(distribution, **options)
    fits = garch.fit_block(block, recursion)
    hidden = ("loglik",) if recursion.with_mean else ("loglik", "mu")

    def report(at: Fits) -> Estimates:
        found = garch.predictive(block, at, recursion.distribution).parameters
        return {name: x for name, x in found.items() if name not in hidden}

    maximum = Maximum.of(fits, report)
    result = garch.predictive(block, fits, recursion.distribution)
    mu_step = GED_STEP if recursion.distribution is GeneralisedError else None
    if recursion.equation in (Egarch, Aparch):
        mu_step = EQUATION_STEP
    states = fits.paths()[recursion.equation.state][:, :-1]
    notes = []
    if maximum.theta.get("persistence", 0) > 1 - 1e-8:
        notes.append("The persistence is 1, so the slopes have no errors.")
    if distribution not in garch.DISTRIBUTIONS:
        notes.append(
            f"This is the fit from whose residuals {distribution.upper()} makes its distribution."
        )
    return SingleFit(
        maximum=maximum,
        estimates=maximum.estimates(),
        errors=maximum.errors(mu_step),
        loglik=result.parameters["loglik"][0],
        mean=np.full(block.length, result.location[0]),
        sd=recursion.variance.sd(fits.results, states)[0] * block.unit(),
        status=fits.status[0],
        distribution=result.distribution,
        note="\n".join(notes),
    )


def of_heavy(block: Block) -> SingleFit:
    fits = fit(garch.Heavy(), garch.windows(block, realized=True))

    def report(at: Fits) -> Estimates:
        found = garch.heavy_predictive(block, at).parameters
        return {name: found[name] for name in ("omega", "alpha", "beta", "nu")}

    maximum = Maximum.of(fits, report)
    return SingleFit(
        maximum=maximum,
        estimates=maximum.estimates(),
        errors=maximum.errors(),
        loglik=garch.heavy_predictive(block, fits).parameters["loglik"][0],
        mean=np.zeros(block.length),
        sd=np.sqrt(fits.paths()["h"][0, :-1]) * block.unit(),
        status=fits.status[0],
        distribution=StudentT(fits["nu"]),
    )


def _realized(
    block: Block,
    fits: Fits,
    measure: str,
    further: Callable[[Fits], Estimates],
    mu_step: float | None,
) -> SingleFit:
    """`further` gives the estimates beside those of the variance and its measurement."""
    names = [*(p.name for p in realized_garch.VARIANCE_PARAMETERS), *realized_garch.VARIANCE.names]

    def report(at: Fits) -> Estimates:
        found = realized_garch.in_data_units(block, at, measure)
        return {**{name: found[name] for name in names}, **further(at)}

    maximum = realized_maximum(block, fits, measure, report)
    return SingleFit(
        maximum=maximum,
        estimates=maximum.estimates(),
        errors=maximum.errors(mu_step),
        loglik=_loglik(fits, block.traded(), block.unit()),
        mean=np.full(block.length, maximum.estimates()["mu"]),
        sd=np.exp(fits.paths()["log_h"][0, :-1] / 2) * block.unit(),
        status=fits.status[0],
        note=_JOINT,
    )


def _loglik(fits: Fits, returns: np.ndarray, unit: np.ndarray) -> float:
    """In the units of the data. A day without a return adds no term."""
    return fits["loglik"][0] - np.isfinite(returns).sum() * np.log(unit[0])


def of_realized_garch(block: Block, distribution: str, measure: str = "rv") -> SingleFit:
    innovation: type[Innovation] = realized_garch.DISTRIBUTIONS[distribution]
    fits = realized_garch.fit_block(block, distribution, measure)

    def shape(at: Fits) -> Estimates:
        return innovation.shape_from(at.results)

    mu_step = GED_STEP if innovation is GeneralisedError else None
    result = _realized(block, fits, measure, shape, mu_step)
    return replace(result, distribution=innovation(**shape(fits)))


def of_higher_moments(block: Block, realized: bool, **options: Any) -> SingleFit:
    """The engine's means of s and ln k, and its centred measures, become the paper's intercepts."""

    def daily(at: Fits) -> Estimates:
        steady_k = at["mean_log_k"] * (1 - at["gamma1"])
        return {
            "beta0": at["mean_s"] * (1 - at["beta1"]),
            "beta1": at["beta1"],
            "delta2": at["delta2"],
            "gamma0": steady_k - at["theta2"] * realized_moments.MEAN_ABS_Z,
            "gamma1": at["gamma1"],
            "theta2": at["theta2"],
        }

    def measured(at: Fits) -> Estimates:
        rs, log_rk = np.nanmean(block["rs"]), np.nanmean(np.log(block["rk"]))
        return {
            "beta0": at["mean_s"] * (1 - at["beta1"]) - at["beta2"] * rs,
            **{name: at[name] for name in ("beta1", "beta2")},
            "delta0": at["delta0"] + rs - at["delta1"] * at["mean_s"],
            **{name: at[name] for name in ("delta1", "delta2", "delta_sd")},
            "gamma0": at["mean_log_k"] * (1 - at["gamma1"]) - at["gamma2"] * log_rk,
            **{name: at[name] for name in ("gamma1", "gamma2")},
            "theta0": at["theta0"] + log_rk - at["theta1"] * at["mean_log_k"],
            **{name: at[name] for name in ("theta1", "theta2", "theta_sd")},
        }

    fits = realized_moments.fit_block(block, realized, **options)
    return _realized(block, fits, "rv", measured if realized else daily, None)


def _score_driven(
    recursion: nig_dcs.Daily | nig_dcs.Slot, data: Windows, unit: np.ndarray, prefix: str = ""
) -> SingleFit:
    """One filter's estimates. Its caller knows the day's mean and sd."""
    fits = fit(recursion, data)

    def report(at: Fits) -> Estimates:
        found = nig_dcs.in_data_units(at, recursion.states, unit)
        return {prefix + name: x for name, x in found.items()}

    maximum, unknown = Maximum.of(fits, report), np.empty(0)
    loglik = _loglik(fits, data.columns["r"], unit)
    return SingleFit(
        maximum, maximum.estimates(), maximum.errors(), loglik, unknown, unknown, fits.status[0]
    )


def of_nig_dcs(block: Block) -> SingleFit:
    unit, fitted = block.unit(), nig_dcs.daily(replace(block, in_sample=True))
    result = _score_driven(nig_dcs.Daily(), nig_dcs.daily_windows(block, "return", unit), unit)
    return replace(result, mean=fitted.location, sd=fitted.scale)


def of_nig_dcs_sum(block: Block, minutes: int) -> SingleFit:
    slots = [
        _score_driven(nig_dcs.Slot(), data, block.unit(), f"slot{i}_")
        for i, data in enumerate(nig_dcs.slot_windows(block, minutes), 1)
    ]
    fitted = nig_dcs.parametric_sum(replace(block, in_sample=True), minutes)
    return SingleFit(
        *_joined([of_nig_dcs(block), *slots]),
        loglik=sum(slot.loglik for slot in slots),
        mean=fitted.location,
        sd=fitted.scale,
        status=fitted.status[0],
        note="The log-likelihood is the sum of the slots', which take the daily fit as given.",
    )


def of_nig_dcs_bootstrap(block: Block, minutes: int) -> SingleFit:
    slots = [
        _score_driven(nig_dcs.Daily(), data, unit, f"slot{i}_")
        for i, (unit, data) in enumerate(nig_dcs.bootstrap_windows(block, minutes), 1)
    ]
    fitted = nig_dcs.bootstrap(replace(block, in_sample=True), minutes)
    terms = vars(fitted.distribution)
    _, sds, _ = nig.standardise(0 * terms["delta"], terms["delta"], terms["alpha"], terms["beta"])
    return SingleFit(
        *_joined(slots),
        loglik=sum(slot.loglik for slot in slots),
        mean=fitted.location,
        sd=fitted.scale * np.sqrt((sds**2).sum(axis=1)),
        status=fitted.status[0],
        note="The log-likelihood is the sum of the slots'.",
    )


def _joined(parts: list[SingleFit]) -> tuple[Maximum, dict[str, float], dict[str, float]]:
    estimates = {name: x for part in parts for name, x in part.estimates.items()}
    errors = {name: x for part in parts for name, x in part.errors.items()}
    return parts[0].maximum, estimates, errors


def of_registered(block: Block, **options: Any) -> SingleFit:
    result = registered.forecast(block, **options)  # which also refuses a faulty recursion
    recursion, unit = registered.OwnVariance(**options), block.unit()
    fits = fit(recursion, garch.windows(block))

    def report(at: Fits) -> Estimates:
        own = {name: at[f"own_{name}"] for name, *_ in recursion.ranges}
        built_in = {"mu": at["mu"] * unit, **recursion.innovation.shape_from(at.results)}
        return built_in | {f"own_{k}" if k in built_in else k: x for k, x in own.items()}

    maximum = Maximum.of(fits, report)
    return SingleFit(
        maximum=maximum,
        estimates=maximum.estimates(),
        errors=maximum.errors(EQUATION_STEP),
        loglik=result.parameters["loglik"][0],
        mean=np.full(block.length, result.location[0]),
        sd=np.sqrt(fits.paths()["h"][0, :-1]) * unit,
        status=fits.status[0],
        distribution=result.distribution,
        note="The recursion's own parameters are for returns in units of their standard deviation.",
    )
