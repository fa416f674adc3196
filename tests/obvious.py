"""Each likelihood the slow, obvious way, in the papers' own parameters, and a simulator for each.

Nothing here shares code with the package: the densities are SciPy's.
"""

import numpy as np
from scipy import integrate, optimize, signal, special, stats


def nig(zeta, rho):
    alpha, delta = np.sqrt(zeta) / (1 - rho**2), np.sqrt(zeta * (1 - rho**2))
    return stats.norminvgauss(alpha * delta, rho * alpha * delta, -rho * np.sqrt(zeta), delta)


class SkewT:
    """Fernandez and Steel's distribution, standardised by numerical integration."""

    def __init__(self, nu, xi):
        self.t, self.xi = stats.t(nu), xi
        self.mean, square = (
            integrate.quad(lambda x, k=k: x**k * self.raw(x), -np.inf, np.inf)[0] for k in (1, 2)
        )
        self.sd = np.sqrt(square - self.mean**2)

    def raw(self, x):
        return 2 / (self.xi + 1 / self.xi) * self.t.pdf(x * self.xi ** -np.sign(x))

    def pdf(self, z):
        return self.sd * self.raw(self.mean + self.sd * z)

    def rvs(self, size, random_state):
        right = random_state.random(size) < self.xi**2 / (1 + self.xi**2)
        x = np.abs(self.t.rvs(size, random_state)) * np.where(right, self.xi, -1 / self.xi)
        return (x - self.mean) / self.sd


def innovation(distribution, p):
    if distribution == "t":
        return stats.t(p["nu"], scale=np.sqrt(1 - 2 / p["nu"]))
    if distribution == "ged":
        return stats.gennorm(p["nu"], scale=1 / stats.gennorm(p["nu"]).std())
    if distribution == "sstd":
        return SkewT(p["nu"], p["xi"])
    return nig(p["zeta"], p["rho"]) if distribution == "nig" else stats.norm()


def garch(r, p, distribution, rv=None):
    """The log-likelihood and the next variance. With `rv`, the HEAVY model."""
    error = r - p["mu"]
    h = [np.mean(error**2)]
    if rv is None:
        h[0] = p["omega"] + (p["alpha"] + p["beta"]) * h[0]
    for shock in error**2 if rv is None else rv:
        h.append(p["omega"] + p["alpha"] * shock + p["beta"] * h[-1])
    sd = np.sqrt(h[:-1])
    return np.log(innovation(distribution, p).pdf(error / sd) / sd).sum(), h[-1]


def simulate_garch(days, p, distribution, rng):
    h, r = p["omega"] / max(1 - p["alpha"] - p["beta"], 0.01), []
    for z in innovation(distribution, p).rvs(size=days, random_state=rng):
        r.append(p["mu"] + np.sqrt(h) * z)
        h = p["omega"] + p["alpha"] * h * z**2 + p["beta"] * h
    return np.array(r)


def expectation(function, distribution, p):
    pdf = innovation(distribution, p).pdf
    halves = ((-np.inf, 0), (0, np.inf))
    return sum(integrate.quad(lambda z: function(z) * pdf(z), *half)[0] for half in halves)


def variance_equation(equation, p, distribution):
    """The next variance, as a function of the day's variance, residual and regressor."""
    mean_abs = expectation(abs, distribution, p)

    def next_variance(h, e, x=0):
        omega = p["omega"] + p.get("regressor", 0) * x
        if equation == "egarch":
            z = e / np.sqrt(h)
            news = p["sign"] * z + p["size"] * (abs(z) - mean_abs)
            return np.exp(omega + news + p["beta"] * np.log(h))
        if equation == "aparch":
            news = p["alpha"] * (abs(e) - p["gamma"] * e) ** p["delta"]
            return (omega + news + p["beta"] * h ** (p["delta"] / 2)) ** (2 / p["delta"])
        return omega + (p["alpha"] + p.get("gamma", 0) * (e < 0)) * e**2 + p["beta"] * h

    return next_variance


def variances(equation, p, distribution, first, r, x=None):
    """Before each day, and after the last."""
    step, h = variance_equation(equation, p, distribution), [first]
    for t, e in enumerate(r - p["mu"]):
        h.append(step(h[-1], e, 0 if x is None else x[t]))
    return np.array(h)


def simulate_equation(equation, p, distribution, z, first=1.0, x=None):
    """Returns from the shocks `z`, whose first axis is time."""
    step, h, r = variance_equation(equation, p, distribution), first, []
    for t, shock in enumerate(z):
        r.append(p["mu"] + np.sqrt(h) * shock)
        h = step(h, np.sqrt(h) * shock, 0 if x is None else x[t])
    return np.array(r)


def quantile_loss(r, var, level):
    return ((level - (r < -var)) * (r + var)).sum()


def caviar(r, level, b1, b2, b3, b4):
    """The VaR of each day and of the next."""
    var = [-np.quantile(r[:300], level)]
    for x in r:
        var.append(b1 + b2 * var[-1] + b3 * max(x, 0) + b4 * max(-x, 0))
    return np.array(var)


def least_caviar_loss(r, level, b2, asymmetric):
    """Given b2, the VaR is linear in the other coefficients: a linear programme finds them."""
    news = [np.maximum(r, 0), np.maximum(-r, 0)] if asymmetric else [np.abs(r)]
    x = signal.lfilter([0, 1], [1, -b2], [np.ones(len(r)), *news])
    y = -r + np.quantile(r[:300], level) * b2 ** np.arange(len(r))
    return -optimize.linprog(-y, A_eq=x, b_eq=np.zeros(len(x)), bounds=(-level, 1 - level)).fun


def gram_charlier(z, s, k):
    psi = 1 + s / 6 * (z**3 - 3 * z) + (k - 3) / 24 * (z**4 - 6 * z**2 + 3)
    return np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi) * psi**2 / (1 + s**2 / 6 + (k - 3) ** 2 / 24)


def regression(y, *x):
    """The Gaussian log-likelihood at the least-squares coefficients, on the days with a y."""
    known = ~np.isnan(y)
    design = np.column_stack([np.ones(len(y)), *x])[known]
    errors = y[known] - design @ np.linalg.lstsq(design, y[known])[0]
    return stats.norm.logpdf(errors, scale=np.sqrt(np.mean(errors**2))).sum()


def realized_garch(data, p, distribution):
    """The joint log-likelihood, also for `sk` and `rsrk`. A missing RV takes its mean."""
    r, log_x = data["return"], np.log(data["rv"])
    log_h, z = [np.log(np.mean((r - p["mu"]) ** 2))], []
    for t in range(len(r)):
        z.append((r[t] - p["mu"]) / np.exp(log_h[t] / 2))
        mean = (
            p["omega0"]
            + p["omega1"] * log_h[t]
            + p["omega2"] * z[t]
            + p["omega3"] * (z[t] ** 2 - 1)
        )
        x = mean if np.isnan(log_x[t]) else log_x[t]
        log_h.append(p["alpha0"] + p["alpha1"] * log_h[t] + p["alpha2"] * x)
    z, log_h = np.array(z), np.array(log_h[:-1])
    total = regression(log_x, log_h, z, z**2 - 1) - log_h.sum() / 2
    if distribution not in ("sk", "rsrk"):
        return total + np.log(innovation(distribution, p).pdf(z)).sum()

    if distribution == "sk":
        s_news, k_news = p["delta2"] * z, p["theta2"] * (np.abs(z) - np.sqrt(2 / np.pi))
    else:
        rs, log_rk = data["rs"], np.log(data["rk"])
        s_news, k_news = p["beta2"] * (rs - rs.mean()), p["gamma2"] * (log_rk - log_rk.mean())
    s, log_k = [p["mean_s"]], [p["mean_log_k"]]
    for t in range(len(r) - 1):
        s.append(p["mean_s"] * (1 - p["beta1"]) + p["beta1"] * s[t] + s_news[t])
        log_k.append(p["mean_log_k"] * (1 - p["gamma1"]) + p["gamma1"] * log_k[t] + k_news[t])
    total += np.log(gram_charlier(z, np.array(s), np.exp(log_k))).sum()
    return (
        total
        if distribution == "sk"
        else total + regression(rs, s, z) + regression(log_rk, log_k, abs(z))
    )


def simulate_realized_garch(days, p, distribution, rng):
    grid = np.linspace(-8, 8, 1601)
    moving = distribution in ("sk", "rsrk")
    shocks = (
        rng.random(days) if moving else innovation(distribution, p).rvs(size=days, random_state=rng)
    )
    log_h, ds, dk, rows = 0.0, 0.0, 0.0, []
    for z in shocks:
        if moving:
            cdf = gram_charlier(grid, p["mean_s"] + ds, np.exp(p["mean_log_k"] + dk)).cumsum()
            z = np.interp(z, cdf / cdf[-1], grid + 0.005)
        log_x = (
            p["omega1"] * log_h + p["omega2"] * z + p["omega3"] * (z**2 - 1) + rng.normal(0, 0.4)
        )
        news = abs(z) - np.sqrt(2 / np.pi)
        rs, log_rk = 0.5 * ds + 0.5 * z + rng.normal(0, 0.8), dk + 0.1 * news + rng.normal(0, 0.3)
        rows.append([p["mu"] + np.exp(log_h / 2) * z, np.exp(log_x), rs, 5 * np.exp(log_rk)])
        log_h = p["alpha1"] * log_h + p["alpha2"] * log_x
        if moving:
            ds = p["beta1"] * ds + (p["delta2"] * z if distribution == "sk" else p["beta2"] * rs)
            dk = p["gamma1"] * dk + (
                p["theta2"] * news if distribution == "sk" else p["gamma2"] * log_rk
            )
    return dict(zip(["return", "rv", "rs", "rk"], np.transpose(rows), strict=True))


def nig_log_density(y, mu, lam, v, eta):
    """Song and Li (2021), eq. 4."""
    delta = np.exp(lam)
    alpha = np.exp(v) / delta
    beta, distance = alpha * np.tanh(eta), np.hypot(delta, y - mu)
    exponent = delta * np.sqrt(alpha**2 - beta**2) + beta * (y - mu)
    return np.log(alpha * delta * special.k1(alpha * distance) / (np.pi * distance)) + exponent


def nig_scores(y, state):
    """By numerical differentiation; that of mu is times delta squared."""
    steps = 1e-5 * np.eye(4)
    above, below = (nig_log_density(y, *(state + sign * steps).T) for sign in (1, -1))
    return (above - below) / 2e-5 * [np.exp(2 * state[1]), 1, 1, 1]


def nig_draw(rng, mu, lam, v, eta):
    w = rng.wald(np.cosh(eta) / np.exp(v), 1)
    return mu + np.exp(lam) * (np.exp(v) * np.tanh(eta) * w + np.sqrt(w) * rng.standard_normal())


def nig_dcs(y, mean, b, c, season=None, rng=None):
    """The log-likelihood and the next state. With `rng`, `y` is overwritten by draws."""
    state, total = np.array(mean), 0.0
    for t in range(len(y)):
        if rng:
            y[t] = nig_draw(rng, *state)
        score = np.zeros(4) if np.isnan(y[t]) else nig_scores(y[t], state)
        total += np.nan_to_num(nig_log_density(y[t], *state))
        state = mean * (1 - b) + b * state + c * score
        state[1] += 0 if season is None else season[t + 1]
    return total, state


def nig_slot(y, log_alpha, eta, mean, b, c, rng=None):
    """Likewise for one slot, whose states are mu and v."""
    state, total = np.array(mean), 0.0
    for t in range(len(y)):
        full = np.array([state[0], state[1] - log_alpha[t], state[1], eta[t]])
        if rng:
            y[t] = nig_draw(rng, *full)
        total += nig_log_density(y[t], *full)
        state = mean * (1 - b) + b * state + c * nig_scores(y[t], full)[[0, 2]]
    return total, state
