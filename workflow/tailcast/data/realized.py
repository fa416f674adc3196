"""The third step: realized measures, computed from intraday returns or completed from a file."""

import numpy as np
import pandas as pd

from tailcast.data.market import MEASURES, Market
from tailcast.data.plausibility import check_measures, check_returns
from tailcast.data.regressor import known_at_close
from tailcast.data.returns import daily_returns
from tailcast.data.sampling import Sampled
from tailcast.readers.notes import Notes, count, listing

SHORTEST_SHARE = 100 / 240
FULL_SHARE = 0.85
POSITIVE = ("bpv", "rq", "rk", "rrv", "m4", "intervals")
NOT_NEGATIVE = ("jump", "rv_up", "rv_down")
DAILY_COLUMNS = ("open", "high", "low", "close", "return", "open_to_close")


def realized_measures(sampled: Sampled) -> Market:
    """Compute a series' daily returns, and the realized measures that its data allow."""
    notes = Notes(sampled.notes)
    daily = daily_returns(sampled.days, sampled.missing_days, notes)
    given = [name for name in MEASURES if name in daily]
    columns = {name: daily[name].to_numpy() for name in DAILY_COLUMNS if name in daily}
    measures = None
    if sampled.returns is not None and sampled.coverage is not None:
        if given:
            notes.add("dropped", "The daily file's measures were ignored in favour of the bars'.")
        measures = _from_bars(sampled.returns, sampled.coverage, notes)
        notes.add(
            "read",
            f"Realized measures come from {sampled.minutes}-minute returns, "
            f"{sampled.returns.shape[1]} on a full day, on {count(len(measures), 'day')}.",
        )
    elif given:
        measures = _from_file(daily[given], notes)
    if measures is not None:
        measures = measures.reindex(daily.index)
        columns.update({name: measures[name].to_numpy() for name in MEASURES if name in measures})
    if sampled.regressor is not None:
        columns["regressor"] = known_at_close(sampled.regressor["regressor"], daily, notes)
    daily = pd.DataFrame(columns, pd.DatetimeIndex(daily.index.to_numpy(), name="date"))
    check_returns(daily, notes)
    if "rv" in daily:
        check_measures(daily, notes)
    return Market(daily, sampled.returns, sampled.minutes, (*notes,))


def _from_bars(returns: pd.DataFrame, coverage: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    # Row-major order makes a day's sums the same to the last bit whatever other days there are.
    r = np.ascontiguousarray(returns.fillna(0.0))
    before = np.ascontiguousarray(returns.ffill(axis=1).shift(axis=1).fillna(0.0))
    square = r * r
    sums = pd.DataFrame(
        {
            "rv": square.sum(axis=1),
            "bpv": np.pi / 2 * np.abs(r * before).sum(axis=1),
            "rv_up": (square * (r > 0)).sum(axis=1),
            "rv_down": (square * (r < 0)).sum(axis=1),
            "m3": (square * r).sum(axis=1),
            "m4": (square * square).sum(axis=1),
            "intervals": returns.count(axis=1).astype(float),
        }
    )
    if "range" in coverage:
        sums["rrv"] = coverage["range"].where(coverage["range"] > 0) / (4 * np.log(2))
    short = coverage["share"] < SHORTEST_SHARE - 1e-12
    flat = ~short & (sums["rv"] == 0)
    kept = "keep their return but have no realized measures."
    text = f"Days with bars for under {SHORTEST_SHARE:.0%} of the session {kept}"
    notes.add_if_any("dropped", text, returns.index[short])
    notes.add_if_any("dropped", f"Days of constant prices {kept}", returns.index[flat])
    partial = ~short & ~flat & (coverage["share"] < FULL_SHARE)
    text = f"Days with bars for under {FULL_SHARE:.0%} of the session use just the bars they have."
    notes.add_if_any("assumed", text, returns.index[partial])
    return _completed(sums[~short & ~flat])


def _from_file(given: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    if "rv" not in given:
        if len(given.columns):
            notes.add("dropped", f"Without rv, {listing(given.columns)} cannot be used.")
        return given[[]]
    given = _without_other_meanings(given, notes)
    given = given.where(np.isfinite(given))
    if blank := [name for name in given if given[name].isna().all()]:
        notes.add("dropped", f"The file has no values for {listing(blank)}.")
        return _from_file(given.drop(columns=blank), notes)
    started = given["rv"].notna().cummax() & given["rv"].notna()[::-1].cummax()[::-1]
    for fault, days in (
        ("missing", started & given["rv"].isna()),
        ("zero", given["rv"] == 0),
        ("negative", given["rv"] < 0),
    ):
        text = f"Days whose realized variance is {fault} keep their return but have no measures."
        notes.add_if_any("dropped", text, given.index[days])
    given = given[given["rv"] > 0]
    for name in given.columns.drop("rv"):
        wrong = given[name].isna()
        if name in POSITIVE + NOT_NEGATIVE:
            wrong |= given[name] <= 0 if name in POSITIVE else given[name] < 0
        text = f"Where {name} is missing or impossible, the day keeps only its other measures."
        notes.add_if_any("dropped", text, given.index[wrong])
        given[name] = given[name].mask(wrong)
    measures = _completed(given)
    if derived := [name for name in measures if name not in given]:
        notes.add("read", f"The file's measures also give {listing(derived)}.")
    if "rk" in measures and "m4" not in measures:
        text = "The third and fourth moments need `intervals`, the number of returns in a day."
        notes.add("assumed", text)
    return measures


def _without_other_meanings(given: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """Drop an rk or rs column that must be a realized kernel or semivariance, not a moment."""
    first = given.dropna().head(100)
    misnamed = []
    if len(first) and "rk" in first and first["rk"].median() < 1:
        misnamed.append("rk")
    if len(first) >= 20 and "rs" in first and first["rs"].between(0, first["rv"]).all():
        misnamed.append("rs")
    for name in misnamed:
        moment = "kurtosis" if name == "rk" else "skewness"
        notes.add("dropped", f"The column {name} was ignored: it cannot be a realized {moment}.")
    return given.drop(columns=misnamed)


def _completed(measures: pd.DataFrame) -> pd.DataFrame:
    """Add each measure that follows from those present."""
    m = {str(name): column for name, column in measures.items()}
    rv = m["rv"]
    identities = (
        ("jump", ["bpv"], lambda: (rv - m["bpv"]).clip(lower=0)),
        ("rv_up", ["rv_down"], lambda: (rv - m["rv_down"]).clip(lower=0)),
        ("rv_down", ["rv_up"], lambda: (rv - m["rv_up"]).clip(lower=0)),
        ("rq", ["m4", "intervals"], lambda: m["intervals"] / 3 * m["m4"]),
        ("rq", ["rk"], lambda: m["rk"] * rv**2 / 3),
        ("rk", ["rq"], lambda: 3 * m["rq"] / rv**2),
        ("m4", ["rq", "intervals"], lambda: 3 * m["rq"] / m["intervals"]),
        ("rs", ["m3", "intervals"], lambda: np.sqrt(m["intervals"] / rv) * m["m3"] / rv),
        ("m3", ["rs", "intervals"], lambda: m["rs"] * rv * np.sqrt(rv / m["intervals"])),
    )
    for name, needs, formula in identities:
        if name not in m and all(need in m for need in needs):
            m[name] = formula()
    return pd.DataFrame(m)
