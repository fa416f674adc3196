"""The rules that test a claim on one series. docs/methods/verdicts.md gives their error rates.

A rule says two things: whether the paper's own criterion is met, and how strongly the data speak
against the claim. The second is a p-value whose null hypothesis is that the claim is true.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, stdtr

from tailcast.reports.thresholds import SIGNIFICANCE

STRETCHES = 10


@dataclass(frozen=True)
class ClaimTest:
    """The outcome of testing a claim on one series."""

    met: bool  # whether the paper's own criterion is met
    against: float  # the p-value of the hypothesis that the claim is true
    figures: str = ""  # the numbers to show with it


def most(claim_tests: Sequence[ClaimTest], figures: str = "") -> ClaimTest:
    """Met if over half are. Refuted if over half are, however they depend on each other.

    Of n p-values, the k-th smallest times n / k is a p-value too (Rüger 1978).
    """
    k = len(claim_tests) // 2 + 1
    against = sorted(claim_test.against for claim_test in claim_tests)[k - 1] * len(claim_tests) / k
    return ClaimTest(
        sum(claim_test.met for claim_test in claim_tests) >= k, min(against, 1), figures
    )


def every(claim_tests: Sequence[ClaimTest], figures: str = "") -> ClaimTest:
    """Met if all are. Refuted if any is, allowing for their number (Bonferroni)."""
    against = len(claim_tests) * min(claim_test.against for claim_test in claim_tests)
    return ClaimTest(all(claim_test.met for claim_test in claim_tests), min(against, 1), figures)


def none_rejects(p_values: Sequence[float]) -> ClaimTest:
    """The claim that every one of some tests has a true null hypothesis.

    The tests are only asymptotic, so the p-value is doubled before it can refute the claim.
    """
    smallest = len(p_values) * min(p_values)
    rejected = sum(p <= SIGNIFICANCE for p in p_values)
    return ClaimTest(
        smallest > SIGNIFICANCE, min(2 * smallest, 1), f"{rejected} of {len(p_values)}"
    )


def positive(estimate: float, error: float) -> ClaimTest:
    if estimate > 0:
        return ClaimTest(True, 1)
    return ClaimTest(False, 2 * ndtr(estimate / error))


def autocorrelated(
    p_value: float, correlations: np.ndarray, errors: np.ndarray, least: float
) -> ClaimTest:
    """Finding no autocorrelation refutes nothing. Showing that all are under `least` does."""
    if p_value <= SIGNIFICANCE:
        return ClaimTest(True, 1)
    return ClaimTest(False, min(2 * ndtr((np.abs(correlations) - least) / errors).max(), 1))


def lower_mean(
    ours: np.ndarray, theirs: np.ndarray, stretches: int = STRETCHES, least_error: float = 0
) -> ClaimTest:
    """The claim that the first of two daily series has the lower mean."""
    difference = np.subtract(ours, theirs, dtype=float)
    if difference.mean() > 0:
        return ClaimTest(False, zero_mean(difference, stretches, least_error))
    return ClaimTest(bool(difference.mean() < 0), 1)


def zero_mean(values: np.ndarray, stretches: int = STRETCHES, least_error: float = 0) -> float:
    """A two-sided t-test on the means of consecutive stretches (Ibragimov and Müller 2010).

    It needs no model of the dependence between days, nor one variance for all the stretches.
    """
    means = np.array([stretch.mean() for stretch in np.array_split(values, stretches)])
    error = max(means.std(ddof=1) / np.sqrt(stretches), least_error)
    if error == 0:
        return float(means.mean() == 0)
    return 2 * stdtr(stretches - 1, -abs(means.mean()) / error)
