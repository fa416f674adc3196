"""The normal, Student t and generalised error distributions, each with variance 1."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from tailcast.distributions.base import Innovation, Tail
from tailcast.estimation.recursion import Formulas, Names, Parameter
from tailcast.estimation.special import exp, log, log_gamma
from tailcast.estimation.symbols import Symbol, sqrt


def normal_density(z: np.ndarray) -> np.ndarray:
    return np.exp(-z * z / 2) / math.sqrt(2 * math.pi)


@dataclass(frozen=True)
class Normal(Innovation):
    @staticmethod
    def mean_absolute(p: Names) -> float:
        return math.sqrt(2 / math.pi)

    @staticmethod
    def log_density(z: Symbol, p: Names) -> Symbol:
        return -0.5 * (z * z + math.log(2 * math.pi))

    def tail(self, levels: np.ndarray) -> Tail:
        z = special.ndtri(levels)[None, :]
        return z, -normal_density(z) / levels


@dataclass(frozen=True)
class StudentT(Innovation):
    nu: np.ndarray

    # The likelihood is far closer to a parabola in 1 / nu than in nu.
    parameters = (Parameter("inverse_nu", (1 / 500, 1 / 2.05), (0.05, 0.3)),)

    @staticmethod
    def estimates(p: Names) -> Formulas:
        return {"nu": 1 / p.inverse_nu}

    @staticmethod
    def mean_absolute(p: Names) -> Symbol:
        nu = 1 / p.inverse_nu
        return sqrt((nu - 2) / math.pi) * exp(log_gamma((nu - 1) / 2) - log_gamma(nu / 2))

    @staticmethod
    def log_density(z: Symbol, p: Names) -> Symbol:
        nu = 1 / p.inverse_nu
        constant = log_gamma((nu + 1) / 2) - log_gamma(nu / 2) - log(math.pi * (nu - 2)) / 2
        return constant - (nu + 1) / 2 * log(1 + z * z / (nu - 2))

    def tail(self, levels: np.ndarray) -> Tail:
        nu = self.nu[:, None]
        t = special.stdtrit(nu, levels)
        density = (1 + t * t / nu) ** (-(nu + 1) / 2) / (np.sqrt(nu) * special.beta(nu / 2, 0.5))
        unit = np.sqrt((nu - 2) / nu)
        return unit * t, -unit * density * (nu + t * t) / ((nu - 1) * levels)


@dataclass(frozen=True)
class GeneralisedError(Innovation):
    """Density proportional to exp(-|z / width|^nu): Laplace at nu = 1, normal at 2."""

    nu: np.ndarray

    parameters = (Parameter("nu", (0.5, 10), (1.0, 2.0)),)

    @staticmethod
    def estimates(p: Names) -> Formulas:
        return {"nu": p.nu}

    @staticmethod
    def mean_absolute(p: Names) -> Symbol:
        return exp(log_gamma(2 / p.nu) - (log_gamma(1 / p.nu) + log_gamma(3 / p.nu)) / 2)

    @staticmethod
    def log_density(z: Symbol, p: Names) -> Symbol:
        log_width = (log_gamma(1 / p.nu) - log_gamma(3 / p.nu)) / 2
        constant = log(p.nu / 2) - log_width - log_gamma(1 / p.nu)
        return constant - exp(p.nu * (log(z * z + 1e-20) / 2 - log_width))

    def tail(self, levels: np.ndarray) -> Tail:
        k = 1 / self.nu[:, None]
        width = np.sqrt(special.gamma(k) / special.gamma(3 * k))
        y = special.gammainccinv(k, 2 * levels)
        beyond = special.gamma(2 * k) / special.gamma(k) * special.gammaincc(2 * k, y)
        return -width * y**k, -width * beyond / (2 * levels)
