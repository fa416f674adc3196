"""The skewed t of Fernandez and Steel (1998), shifted and scaled to mean 0 and variance 1.

Before that, it is a unit-variance t stretched by xi to the right of zero and by 1 / xi to the left.
"""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.polynomial import legendre
from scipy import special

from tailcast.distributions.base import Innovation, Tail
from tailcast.distributions.symmetric import StudentT
from tailcast.estimation.recursion import Formulas, Names, Parameter
from tailcast.estimation.special import exp, log
from tailcast.estimation.symbols import Symbol, as_symbol, sqrt, where


@dataclass(frozen=True)
class SkewT(Innovation):
    nu: np.ndarray
    xi: np.ndarray

    parameters = (*StudentT.parameters, Parameter("log_xi", (-1.5, 1.5), (-0.2, 0.2)))

    @staticmethod
    def estimates(p: Names) -> Formulas:
        return {"nu": 1 / p.inverse_nu, "xi": exp(p.log_xi)}

    @staticmethod
    def log_density(z: Symbol, p: Names) -> Symbol:
        xi, _, mean, sd = _unshifted(p)
        x = mean + sd * z
        return log(2 * sd / (xi + 1 / xi)) + StudentT.log_density(x * where(x < 0, xi, 1 / xi), p)

    @staticmethod
    def mean_absolute(p: Names) -> Symbol:
        xi, mean_abs, mean, sd = _unshifted(p)
        up_to_mode = (mean_abs / xi + mean) / (1 + xi**2) / sd
        return 2 * (up_to_mode - _from_mode_to_zero(p, 1))

    @staticmethod
    def variance_below_zero(p: Names) -> Symbol:
        xi, mean_abs, mean, sd = _unshifted(p)
        up_to_mode = (1 / xi**2 + 2 * mean * mean_abs / xi + mean**2) / (1 + xi**2) / sd**2
        return up_to_mode + _from_mode_to_zero(p, 2)

    def tail(self, levels: np.ndarray) -> Tail:
        nu, xi = self.nu[:, None], self.xi[:, None]
        mean = np.sqrt(nu - 2) * special.beta((nu - 1) / 2, 0.5) / math.pi * (xi - 1 / xi)
        sd = np.sqrt(xi**2 + xi**-2 - 1 - mean**2)
        below_zero = 1 / (1 + xi**2)
        left = levels < below_zero
        outer = np.where(left, levels, 1 - levels)  # the mass on the far side from zero
        t, t_mean = StudentT(self.nu).tail(outer / (2 * np.where(left, below_zero, 1 - below_zero)))
        quantile = np.where(left, t / xi, -t * xi)
        tail_mean = np.where(left, t_mean / xi, (mean + outer * xi * t_mean) / levels)
        return (quantile - mean) / sd, (tail_mean - mean) / sd

    def mirrored(self) -> Self:
        return type(self)(self.nu, 1 / self.xi)


def _unshifted(p: Names) -> tuple[Symbol, Symbol, Symbol, Symbol]:
    """xi, the t's mean absolute value, and the mean and sd of the stretched t."""
    xi, mean_abs = exp(p.log_xi), StudentT.mean_absolute(p)
    mean = mean_abs * (xi - 1 / xi)
    return xi, mean_abs, mean, sqrt(xi**2 + 1 / xi**2 - 1 - mean**2)


def _from_mode_to_zero(p: Names, power: int) -> Symbol:
    """The integral of z^power f(z), over so short a stretch that four Gauss nodes do."""
    _, _, mean, sd = _unshifted(p)
    mode, total = -mean / sd, as_symbol(0)
    for node, weight in zip(*legendre.leggauss(4), strict=True):
        z = mode * ((node + 1) / 2)
        total += z**power * exp(SkewT.log_density(z, p)) * (weight / 2)
    return -mode * total
