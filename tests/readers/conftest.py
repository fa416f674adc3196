from price_files import assert_same, bars, days, make_bars, noted, save, warned

__all__ = ["assert_same", "bars", "days", "make_bars", "noted", "save", "warned"]
