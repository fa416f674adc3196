import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats

from tailcast.distributions.symmetric import Normal
from tailcast.distributions.tukey import TwoSidedTukey

LEVELS = np.array([0.0001, 0.01, 0.3, 0.5, 0.8])


def distribution_of(*fields):
    return TwoSidedTukey(*(np.array([x], float) for x in fields))


def test_without_h_it_is_the_normal_distribution():
    assert_allclose(distribution_of(1, 1, 0, 0).tail(LEVELS), Normal().tail(LEVELS), atol=1e-14)


@pytest.mark.parametrize("fields", [(1.3, 0.8, 0.3, 0.05), (0.5, 2, 0, 0.44)])
def test_tail_means_are_integrals_of_the_definition(fields):
    def value(z):
        scale, h = fields[::2] if z < 0 else fields[1::2]
        return scale * z * np.exp(h * z * z / 2)

    def integral(stop):
        return integrate.quad(lambda z: value(z) * stats.norm.pdf(z), -20, stop, limit=200)[0]

    mean, z = integral(20), stats.norm.ppf(LEVELS)
    quantiles, means = distribution_of(*fields).tail(LEVELS)
    assert_allclose(quantiles[0], [value(x) - mean for x in z], rtol=1e-6)
    assert_allclose(means[0], np.array([integral(x) for x in z]) / LEVELS - mean, rtol=1e-6)
    assert_allclose(distribution_of(*fields).mirrored().tail(1 - LEVELS)[0], -quantiles)
