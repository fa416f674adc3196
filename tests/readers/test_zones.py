import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from tailcast.readers.zones import from_utc, to_utc

# Clocks that change at night, at midnight either way, by half an hour, by a whole day, and never.
ZONES = "America/New_York America/Sao_Paulo America/Havana Australia/Lord_Howe Pacific/Apia UTC"


@pytest.mark.parametrize("zone", ZONES.split())
def test_conversion_by_day_agrees_with_pandas(zone):
    stamps = pd.date_range("2010-06-01", "2012-06-01", freq="10min", unit="us")[::-1]
    stamps = stamps.insert(5, pd.NaT)
    utc = stamps.tz_localize(zone, ambiguous="NaT", nonexistent="NaT").tz_convert(None)
    assert_array_equal(to_utc(stamps.to_numpy(), zone), utc)
    clock = stamps.tz_localize("UTC").tz_convert(zone).tz_localize(None)
    assert_array_equal(from_utc(stamps.to_numpy(), zone), clock)
