"""Robust standard errors for quasi-maximum likelihood (White, 1982)."""

from collections.abc import Callable

import numpy as np


def sandwich_errors(
    daily: Callable[[np.ndarray], np.ndarray],
    theta: np.ndarray,
    bounds: np.ndarray,
    reported: Callable[[np.ndarray], np.ndarray],
    step_sizes: np.ndarray,
) -> np.ndarray:
    """The standard errors of `reported(theta)`, by central differences and the delta method.

    Both functions take rows of parameters; `daily` gives each day's log-likelihood. The usual
    theory fails on a bound, so whatever depends on a parameter that lies on one has no error.
    """
    free = np.minimum(theta - bounds[:, 0], bounds[:, 1] - theta) > 1e-8
    steps = np.diag(step_sizes)

    def derivative(function: Callable, at: np.ndarray, along: np.ndarray) -> np.ndarray:
        return (function(at + along) - function(at - along)) / (
            2 * along.sum(axis=1, keepdims=True)
        )

    def gradient(points: np.ndarray) -> np.ndarray:
        return np.array([derivative(daily, point, steps[free]).sum(axis=1) for point in points])

    scores = derivative(daily, theta, steps[free])
    hessian = derivative(gradient, theta, steps[free])
    jacobian = derivative(reported, theta, steps)
    if not np.isfinite(hessian).all() or np.linalg.eigvalsh(hessian).max() >= 0:
        return np.full(jacobian.shape[1], np.nan)
    influence = jacobian[free].T @ np.linalg.solve(hessian, scores)
    return np.where(jacobian[~free].any(axis=0), np.nan, np.sqrt((influence**2).sum(axis=1)))
