"""DCC-FHS's speed against scivol's rolling DCC, and its memory, on simulated assets.

make bench BENCH=portfolio
"""

import resource
import time

import scivol

import tailcast
from simulated_books import book_of, dcc_returns

WINDOW = 1000


def ours(returns, days, **keywords):
    """CPU seconds a day, for the refit and the forecast."""
    book = book_of(returns[: WINDOW + days + keywords.get("horizon", 1) - 1])
    start = time.process_time()
    tailcast.forecast(book, "dcc-fhs", window=WINDOW, **keywords)
    return (time.process_time() - start) / days


def theirs(returns, days):
    """The same for the refit alone, warm-started and without standard errors."""
    settings = {
        "window": WINDOW,
        "univariate_spec": scivol.GJRGARCH(1, 1) + scivol.Normal(),
        "compute_se": False,
        "n_jobs": 1,
    }
    percent = 100 * returns.to_numpy()
    first = scivol.DCC(1, 1).fit_rolling(percent[:WINDOW], **settings).windows[-1].result
    start = time.process_time()
    scivol.DCC(1, 1).fit_rolling(percent[1 : WINDOW + days], initial_result=first, **settings)
    return (time.process_time() - start) / days


if __name__ == "__main__":
    twenty = dcc_returns(20, WINDOW + 256, a=0.02, b=0.96)
    ours(twenty, 1, horizon=2)  # compiles the kernels
    fast, slow = ours(twenty, 256), theirs(twenty, 16)
    print(f"20 assets: {1e3 * fast:.1f} ms a day; scivol {1e3 * slow:.0f}, {slow / fast:.0f} times")
    print(f"20 assets, ten days ahead: {1e3 * ours(twenty, 32, horizon=10):.0f} ms a day")
    hundred = dcc_returns(100, WINDOW + 64, a=0.02, b=0.96)
    print(f"100 assets: {1e3 * ours(hundred, 64):.0f} ms a day")
    print(f"Peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB")
