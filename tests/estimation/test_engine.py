import os
import platform
import subprocess
import sys
from dataclasses import dataclass
from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from samples import ROOT
from tailcast.estimation import kernel
from tailcast.estimation.adjoint import differentiate, trace
from tailcast.estimation.likelihood import Compiled, Likelihood, filtered
from tailcast.estimation.native import processor
from tailcast.estimation.recursion import Parameter, Recursion, Search, Windows
from tailcast.estimation.rolling import fit
from tailcast.estimation.special import log
from tailcast.estimation.symbols import where
from tailcast.models import garch, nig_dcs


@dataclass(frozen=True)
class LogMean(Recursion):
    """Its maximum is the mean of ln(x + shift), and it is undefined where that is."""

    shift: float = 0.0
    search = Search(starts=2, keep=1, spacing=4)
    parameters = (Parameter("mean", (-1, 1), (-0.5, 0.5)),)

    def start(self, p):
        return {"loglik": 0}

    def step(self, p, state, day):
        return {"loglik": state.loglik - (log(day.x + self.shift) - p.mean) ** 2}

    def finish(self, p, state):
        return {"loglik": state.loglik}


def test_every_fit_has_a_status_and_a_failed_one_falls_back_on_its_anchor():
    x = np.exp(np.repeat([[0.1], [0.2], [5], [0.3], [0.4], [0.5], [0.6]], 10, axis=1))
    x[6, 3] = -1
    fits = fit(LogMean(), Windows({"x": x}))
    assert fits.status.tolist() == ["ok", "ok", "bound", "ok", "ok", "ok", "failed"]
    assert_allclose(fits.theta[:, 0], [0.1, 0.2, 1, 0.3, 0.4, 0.5, 0.4], atol=1e-4)


def test_a_window_gives_the_same_bits_in_any_company():
    x = np.random.default_rng(0).lognormal(size=(70, 20))
    assert_array_equal(
        fit(LogMean(), Windows({"x": x})).theta[32:37],
        fit(LogMean(), Windows({"x": x[32:37]})).theta,
    )


@pytest.mark.parametrize("recursion", [garch.recursion_of("sstd", "gjr"), nig_dcs.Daily()])
def test_a_gradient_has_the_same_bits_in_every_lane_of_eight_or_sixteen(recursion, monkeypatch):
    """With sixteen lanes, GJR runs both passes on all of them, and NIG-DCS the first alone."""
    generator = np.random.default_rng(0)
    r = generator.standard_t(5, (3, 101))
    windows = Windows({"r": r, "season": np.zeros_like(r)}, {"mean": r.mean(axis=1)})
    low, high = np.transpose([p.starts for p in recursion.parameters])
    theta, found = generator.uniform(low, high, (3, len(low))), {}
    for features in ("", "+avx512f"):
        monkeypatch.setattr(kernel, "processor", partial(processor()._replace, features=features))
        likelihood = Likelihood(recursion, windows)
        likelihood.compiled = Compiled(recursion)
        outputs = likelihood(theta.repeat(16, axis=0), np.arange(3).repeat(16))
        found[likelihood.compiled.gradient.lanes] = np.column_stack(outputs)
    assert np.isfinite(found[8]).all()
    assert_array_equal(found[8], found[8][::16].repeat(16, axis=0))
    assert_array_equal(found[16], found[8])


def test_a_kernel_is_named_after_its_formulas():
    names = [differentiate(trace(LogMean(shift))).digest() for shift in (0.0, 1.0, 0.0)]
    assert names[0] == names[2] != names[1]


PROBE = """
import re, numpy as np, obvious
from samples import dcs_estimates, one_window
from tailcast.models import nig_dcs
y = np.random.default_rng(0).standard_t(5, 300)
fits = nig_dcs.fit_daily(one_window({"return": y}))
mean, b, c = dcs_estimates(fits)
assembly = fits.likelihood.compiled.gradient.function.assembly()
print(fits["loglik"][0], obvious.nig_dcs(y / y.std(), mean, b, c)[0],
      *(len(re.findall(rf"(?:mul|add|div|sqrt)\\w*{kind}\\b", assembly)) for kind in ("pd", "sd")))
"""


@pytest.mark.skipif(platform.machine() != "x86_64", reason="reads x86 assembly")
@pytest.mark.parametrize("variables", [{}, {"NUMBA_CPU_NAME": "generic"}], ids=["host", "generic"])
def test_the_hot_loop_is_vectorised_and_right(variables, tmp_path):
    environment = os.environ | variables | {"NUMBA_CACHE_DIR": str(tmp_path)}
    printed = subprocess.check_output(
        [sys.executable, "-c", PROBE], env=environment, cwd=ROOT / "tests"
    )
    loglik, expected, packed, scalar = map(float, printed.split())
    assert loglik == pytest.approx(expected, abs=1e-4)
    assert packed > 200
    assert scalar == 0


@dataclass(frozen=True)
class Logs(Recursion):
    """Logs in every position from which they are moved into a running product."""

    parameters = (Parameter("a", (0, 9), (1, 2)),)

    def start(self, p):
        return {"loglik": 0}

    def step(self, p, state, day):
        branch = where(day.x > 1, p.a * log(p.a + day.x), 2 - log(day.x * p.a) / 3)
        return {"loglik": state.loglik + (branch - day.x * log(p.a + 1 / day.x**2) - log(day.x))}

    def finish(self, p, state):
        return {"loglik": 2 * state.loglik}


def test_a_sum_of_logs_survives_a_product_that_would_overflow_or_hide_a_sign():
    x = np.random.default_rng(0).lognormal(0, 2, (3, 2000)).astype(np.float32).astype(float)
    x[1], x[2, :2] = x[1] * 2.0**-60, -x[2, :2]

    def expected(a):
        y = x[:2]
        branch = np.where(y > 1, a * np.log(a + y), 2 - np.log(y * a) / 3)
        return 2 * (branch - y * np.log(a + 1 / y**2) - np.log(y)).sum(axis=1)

    loglik, gradient = Likelihood(Logs(), Windows({"x": x}))(np.full((3, 1), 1.5), np.arange(3))
    assert_allclose(loglik[:2], expected(1.5), rtol=1e-12)
    assert_allclose(gradient[:2, 0], expected(1.5 + 1e-20j).imag / 1e-20, rtol=1e-12)
    assert np.isnan(loglik[2])


@dataclass(frozen=True)
class Average(Recursion):
    exact = True
    parameters = ()
    recorded = ("average", "last")

    def start(self, p):
        return {"average": p.first, "last": 0}

    def step(self, p, state, day):
        return {"average": 0.9 * state.average + day.weight * day.x, "last": day.x}

    def finish(self, p, state):
        return {}


@pytest.mark.parametrize("days", [1, 7, 8, 43])
def test_an_exact_recursion_has_the_bits_of_numpy_in_windows_of_any_length(days):
    x, weight = np.random.default_rng(days).normal(size=(2, 19, days))
    expected = [x[:, 0] / 3]
    for t in range(days):
        expected.append(0.9 * expected[-1] + weight[:, t] * x[:, t])
    paths = filtered(Average(), Windows({"x": x, "weight": weight}, {"first": expected[0]}))
    assert_array_equal(paths["average"], np.transpose(expected))
    assert_array_equal(paths["last"][:, 1:], x)
