import os
import platform
import subprocess
import sys
from dataclasses import dataclass

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from samples import ROOT
from tailcast.estimation.adjoint import differentiate, trace
from tailcast.estimation.recursion import Parameter, Recursion, Search, Windows
from tailcast.estimation.rolling import fit
from tailcast.estimation.special import log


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
@pytest.mark.parametrize("processor", [{}, {"NUMBA_CPU_NAME": "generic"}], ids=["host", "generic"])
def test_the_hot_loop_is_vectorised_and_right(processor, tmp_path):
    environment = os.environ | processor | {"NUMBA_CACHE_DIR": str(tmp_path)}
    printed = subprocess.check_output(
        [sys.executable, "-c", PROBE], env=environment, cwd=ROOT / "tests"
    )
    loglik, expected, packed, scalar = map(float, printed.split())
    assert loglik == pytest.approx(expected, abs=1e-4)
    assert packed > 200
    assert scalar == 0
