import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from tailcast.estimation.dot_products import dot_products


@pytest.mark.parametrize("days", [1, 4, 7, 50])
def test_dot_products_are_matrix_products_whatever_else_is_in_the_batch(days):
    generator = np.random.default_rng(days)
    x, y = generator.normal(size=(5, 3, 50)), generator.normal(size=(5, 2, 51))
    products = dot_products(x, y, days)
    assert_allclose(products, x[..., :days] @ y[..., :days].transpose(0, 2, 1), atol=1e-13)
    assert_array_equal(dot_products(x[2:3, 1:], y[2:3], days), products[2:3, 1:])


def test_rows_that_are_too_short_are_refused():
    with pytest.raises(ValueError, match="no dot products"):
        dot_products(np.ones((1, 1, 8)), np.ones((1, 1, 7)), 8)
