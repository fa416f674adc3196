"""The normal inverse Gaussian (NIG) distribution: density, scores and quantiles.

The shape is zeta = delta sqrt(alpha^2 - beta^2), and the skew is rho = beta / alpha.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.polynomial import legendre
from scipy.special import k1e

from tailcast.distributions.base import Innovation, Tail
from tailcast.estimation.recursion import Formulas, Names, Parameter
from tailcast.estimation.special import bessel_terms, exp, exp_of_bounded, log
from tailcast.estimation.symbols import Symbol, as_symbol, sqrt, where

_PANELS = 24
_NODES, _WEIGHTS = legendre.leggauss(12)
_TO_SERIES = np.linalg.inv(legendre.legvander(_NODES, len(_NODES) - 1))


class Scores(NamedTuple):
    """ln f, and its derivatives by mu, lambda = ln delta, v = ln(alpha delta) and eta."""

    log_density: Symbol
    mu: Symbol
    lam: Symbol
    v: Symbol
    eta: Symbol


def scores(error: Symbol, lam: Symbol, v: Symbol, t: Symbol, c: Symbol) -> Scores:
    """Song and Li (2021), eqs. 9-15, for error = y - mu, t = tanh eta and c = sech eta."""
    z, a = error * exp_of_bounded(-lam), exp_of_bounded(v)
    x = a * sqrt(1 + z * z)
    log_k1_over_x, r = bessel_terms(x)
    pull = a * (z * a / x * (2 / x + r) - t)
    tilt = a * (c + t * z)
    return Scores(
        log_density=2 * v - lam - math.log(math.pi) + tilt + log_k1_over_x,
        mu=exp_of_bounded(-lam) * pull,
        lam=z * pull - 1,
        v=tilt - x * r,  # eq. 14 prints the skew term with the wrong sign
        eta=a * c * (c * z - t),
    )


@dataclass(frozen=True)
class NormalInverseGaussian(Innovation):
    zeta: np.ndarray
    rho: np.ndarray

    parameters = (
        Parameter("log_zeta", (-3, 6), (0.0, 2.0)),
        Parameter("rho", (-0.95, 0.95), (-0.3, 0.3)),
    )

    @staticmethod
    def estimates(p: Names) -> Formulas:
        return {"zeta": exp(p.log_zeta), "rho": p.rho}

    @staticmethod
    def log_density(z: Symbol, p: Names) -> Symbol:
        c = sqrt(1 - p.rho**2)
        mu, lam = -p.rho * exp(p.log_zeta / 2), p.log_zeta / 2 + log(c)
        return scores(z - mu, lam, p.log_zeta - log(c), p.rho, c).log_density

    @staticmethod
    def mean_absolute(p: Names) -> Symbol:
        return 2 * _over_lighter_side(p, 1)

    @staticmethod
    def variance_below_zero(p: Names) -> Symbol:
        lighter = _over_lighter_side(p, 2)
        return where(p.rho < 0, 1 - lighter, lighter)

    def mirrored(self) -> Self:
        return type(self)(self.zeta, -self.rho)

    def tail(self, levels: np.ndarray) -> Tail:
        """Integrate the density once for all levels, then invert inside the right panel.

        With x = mu + delta sinh u, the density of u is smooth and dies like exp(-zeta cosh u),
        so one grid of Gauss-Legendre panels serves every shape to about 1e-12.
        """
        zeta, rho = self.zeta[:, None, None], self.rho[:, None, None]
        c, eta = np.sqrt(1 - rho**2), np.arctanh(rho)
        half_panel = np.arccosh(1 + 45 / zeta) / _PANELS
        centres = eta + half_panel * np.arange(1 - _PANELS, _PANELS, 2)[:, None]
        u = centres + half_panel * _NODES
        mass = k1e(zeta / c * np.cosh(u)) * np.exp(-2 * zeta * np.sinh((u - eta) / 2) ** 2)
        mass *= half_panel * zeta / (c * math.pi)

        def standardised(u: np.ndarray) -> np.ndarray:
            return np.sqrt(zeta) * (c * np.sinh(u) - rho)

        panel = (np.cumsum((mass * _WEIGHTS).sum(axis=2), axis=1)[..., None] < levels).sum(axis=1)
        before, density = _split_at(panel, mass)
        cdf = legendre.legint(density, lbnd=-1)
        x = np.ones(panel.shape)
        for _ in range(12):
            excess = before + legendre.legval(x, cdf, tensor=False) - levels
            x = np.clip(x - excess / legendre.legval(x, density, tensor=False), -1, 1)
        root = np.take_along_axis(centres, panel[..., None], axis=1) + half_panel * x[..., None]
        before, moment = _split_at(panel, mass * standardised(u))
        partial_mean = before + legendre.legval(x, legendre.legint(moment, lbnd=-1), tensor=False)
        return standardised(root)[..., 0], partial_mean / levels


def _over_lighter_side(p: Names, power: int) -> Symbol:
    """The integral of |z|^power f(z) from zero into the lighter tail, in the u of `tail`."""
    zeta, side = exp(p.log_zeta), where(p.rho < 0, 1, -1)
    cosh_end = 1 + 12 / zeta
    end, total = log(cosh_end + sqrt(cosh_end**2 - 1)), as_symbol(0)
    for node, weight in zip(*legendre.leggauss(10), strict=True):
        e = exp(end * ((node + 1) / 2))
        sinh, cosh = (e - 1 / e) / 2, (e + 1 / e) / 2
        z = sqrt(zeta) * (side * sinh + p.rho * (cosh - 1))
        slope = sqrt(zeta) * (cosh + side * p.rho * sinh)
        density = exp(NormalInverseGaussian.log_density(z, p))
        total += (side * z) ** power * density * slope * (weight / 2)
    return end * total


def _split_at(panel: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The integral of `values` up to each given panel, and their Legendre series inside it."""
    totals = np.cumsum(np.pad((values * _WEIGHTS).sum(axis=2), ((0, 0), (1, 0))), axis=1)
    inside = np.take_along_axis(values, panel[..., None], axis=1)
    return np.take_along_axis(totals, panel, axis=1), np.einsum("kn,dln->kdl", _TO_SERIES, inside)


def standardise(
    mu: np.ndarray, delta: np.ndarray, alpha: np.ndarray, beta: np.ndarray
) -> tuple[np.ndarray, np.ndarray, NormalInverseGaussian]:
    """The mean, standard deviation and standardised distribution of NIG(mu, delta, alpha, beta)."""
    gamma = np.sqrt(alpha**2 - beta**2)
    distribution = NormalInverseGaussian(delta * gamma, beta / alpha)
    return mu + delta * beta / gamma, alpha * np.sqrt(delta / gamma**3), distribution
