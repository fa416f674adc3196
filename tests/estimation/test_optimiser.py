import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import optimize

from tailcast.estimation.likelihood import Lanes
from tailcast.estimation.optimiser import Settings, maximise


def lanes_of(objective, size, count=16):
    """For a function written in NumPy, where a model has a compiled kernel."""
    rows = np.zeros(count, np.int64)
    theta, outputs = np.zeros((size, count)), np.zeros((1 + size, count))

    def evaluate():
        logliks, gradients = objective(theta.T, rows)
        outputs[0], outputs[1:] = logliks, gradients.T

    return Lanes(rows, theta, outputs, evaluate)


def optimise(objective, starts, bounds, at_start=None, **options):
    count, size = starts.shape
    curvature = np.tile(np.eye(size), (count, 1, 1))
    settings = Settings(bounds, np.ones(size), **options)
    lanes = lanes_of(objective, size)
    return maximise(lanes, np.arange(count), starts, curvature, settings, at_start)


def rosenbrock(theta, rows):
    return -optimize.rosen(theta.T), -np.array([optimize.rosen_der(x) for x in theta])


def test_finds_the_top_of_a_curved_ridge():
    starts = np.random.default_rng(0).uniform(-2, 2, (20, 2))
    result = optimise(rosenbrock, starts, np.array([[-5, 5]] * 2))
    assert result.converged.all()
    assert_allclose(result.theta, 1, atol=1e-3)


@pytest.mark.parametrize("seed", range(5))
def test_agrees_with_scipy_on_bounded_least_squares(seed):
    rng = np.random.default_rng(seed)
    a, b = rng.normal(size=(30, 6)), rng.normal(size=(8, 30)) * 5

    def objective(theta, rows):
        errors = theta @ a.T - b[rows]
        return -(errors**2).sum(axis=1), -2 * errors @ a

    result = optimise(objective, np.zeros((8, 6)), np.array([[-0.5, 0.5]] * 6))
    expected = [optimize.lsq_linear(a, y, (-0.5, 0.5), method="bvls").x for y in b]
    assert np.any(np.abs(expected) == 0.5)
    assert_allclose(result.theta, expected, atol=1e-4)


def test_a_task_does_not_depend_on_its_batch():
    starts, bounds = np.random.default_rng(1).uniform(-2, 2, (9, 3)), np.array([[-5, 5]] * 3)
    together = optimise(rosenbrock, starts, bounds).theta
    assert_array_equal(together[4:5], optimise(rosenbrock, starts[4:5], bounds).theta)


def test_known_starting_values_spare_one_evaluation_and_change_no_bit():
    starts, bounds = np.random.default_rng(1).uniform(-2, 2, (11, 3)), np.array([[-5, 5]] * 3)
    evaluations = []

    def counted(theta, rows):
        evaluations.append(1)
        return rosenbrock(theta, rows)

    plain = optimise(counted, starts, bounds)
    expected = sum(evaluations) - 1
    evaluations.clear()
    known = optimise(counted, starts, bounds, at_start=rosenbrock(starts, None))
    assert sum(evaluations) == expected
    for name, values in vars(plain).items():
        assert_array_equal(getattr(known, name), values)


def test_reports_an_undefined_start_and_running_out_of_rounds():
    def undefined(theta, rows):
        return np.full(len(rows), np.nan), np.zeros_like(theta)

    starts, bounds = np.array([[-1.2, 1.0]]), np.array([[-5, 5]] * 2)
    assert not optimise(undefined, starts, bounds).converged.any()
    assert not optimise(rosenbrock, starts, bounds, iterations=5).converged.any()
