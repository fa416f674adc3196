import numpy as np
from numpy.testing import assert_allclose


def assert_exact_gradient(fits):
    size, rows = fits.theta.shape[1], np.zeros(fits.theta.shape[1], int)
    theta = 0.97 * fits.theta + 0.002
    above, below = (
        fits.likelihood(theta + sign * 1e-6 * np.eye(size), rows)[0] for sign in (1, -1)
    )
    assert_allclose(
        fits.likelihood(theta, rows[:1])[1][0], (above - below) / 2e-6, atol=2e-3, rtol=1e-5
    )
