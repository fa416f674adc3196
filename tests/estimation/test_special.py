import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special

from samples import evaluate
from tailcast.estimation.special import SMALLEST_BESSEL_ARGUMENT, bessel_terms, exp, log, log_gamma

BESSEL_RANGE = np.geomspace(SMALLEST_BESSEL_ARGUMENT, 1e5, 2000)


def test_exp():
    x = np.linspace(-300, 300, 5001)
    value, slope = evaluate(lambda x, _: exp(x), x)
    assert_allclose([value, slope], [np.exp(x)] * 2, rtol=1e-13)


def test_log_and_its_domain():
    x = np.geomspace(1e-200, 1e200, 5000)
    value, slope = evaluate(lambda x, _: log(x), np.append(x, [0, -1]))
    assert_allclose([value[:-2], slope[:-2]], [np.log(x), 1 / x], rtol=1e-13)
    assert np.isnan(value[-2:]).all()


def test_log_gamma_and_digamma():
    x = np.geomspace(0.05, 500, 500)
    value, slope = evaluate(lambda x, _: log_gamma(x), x)
    assert_allclose([value, slope], [special.gammaln(x), special.digamma(x)], atol=1e-11)


def test_bessel_terms():
    x = BESSEL_RANGE
    ratio = special.k0e(x) / special.k1e(x)
    value, slope = evaluate(lambda x, _: bessel_terms(x)[0], x)
    assert_allclose(value, np.log(special.k1e(x) / x) - x, atol=1e-10, rtol=0)
    assert_allclose(slope, -ratio - 2 / x, atol=1e-10, rtol=0)
    assert_allclose(evaluate(lambda x, _: bessel_terms(x)[1], x)[0], ratio, atol=1e-10, rtol=0)


def test_a_formula_may_not_branch_on_data():
    with pytest.raises(TypeError, match="where"):
        evaluate(lambda x, _: x if x > 0 else -x, [1.0])
