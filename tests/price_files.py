"""Fixtures for tests/data and tests/readers: small made-up series, and a way to save them."""

import numpy as np
import pandas as pd
import pytest

SHANGHAI = ("09:30-11:30", "13:00-15:00")


def random_bars(stamps, scale, level=1010.0, seed=1):
    """Open, high, low and close in cents, around the 1,000 at which digits start to group."""
    rng, n = np.random.default_rng(seed), len(stamps)
    close = (level * np.exp(np.cumsum(rng.normal(0, scale, n)))).round(2)
    opens = (np.append(level, close[:-1]) * np.exp(rng.normal(0, scale / 5, n))).round(2)
    return pd.DataFrame(
        {
            "open": opens,
            "high": (np.maximum(opens, close) + rng.random(n)).round(2),
            "low": (np.minimum(opens, close) - rng.random(n)).round(2),
            "close": close,
            "volume": rng.integers(1_000, 9_000_000, n),
        },
        pd.DatetimeIndex(stamps, name="date"),
    )


@pytest.fixture
def days():
    return random_bars(pd.bdate_range("2015-01-05", periods=60, unit="us"), 0.01)


@pytest.fixture
def make_bars():
    def make(session=SHANGHAI, minutes=5, stamps="end", first="2015-01-05", days=12):
        starts = []
        for span in session:
            start, end = (60 * int(time[:2]) + int(time[3:]) for time in span.split("-"))
            starts += range(start, end, minutes)
        offsets = pd.to_timedelta(np.array(starts) + (minutes if stamps == "end" else 0), "min")
        dates = pd.bdate_range(first, periods=days).to_numpy()
        return random_bars((dates[:, None] + offsets.to_numpy()).ravel(), 0.001)

    return make


@pytest.fixture
def bars(make_bars):
    return make_bars()


@pytest.fixture
def save(tmp_path):
    def write(content, name="prices.csv", encoding="utf-8"):
        if isinstance(content, pd.DataFrame | pd.Series):
            content = content.to_csv()
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return write


@pytest.fixture
def assert_same():
    def check(market, expected):
        pd.testing.assert_frame_equal(market.daily, expected.daily, check_exact=True)
        assert market.minutes == expected.minutes
        if expected.intraday is not None:
            pd.testing.assert_frame_equal(market.intraday, expected.intraday, check_exact=True)

    return check


@pytest.fixture
def noted():
    def dates(market, words):
        """The dates of the one note that holds `words`."""
        (note,) = [note for note in market.notes if words in note.text]
        return list(note.dates)

    return dates


@pytest.fixture
def warned():
    return lambda market: " ".join(note.text for note in market.notes if note.kind == "warning")
