"""The window of `window: auto`. Standard library only."""

from tailcast.rolling.model import SMALLEST_WINDOW

LONGEST_AUTOMATIC_WINDOW = 1000


def automatic_window(returns: int) -> int:
    """Half the returns in steps of 50, from 100 to 1,000."""
    return min(max(returns // 100 * 50, SMALLEST_WINDOW), LONGEST_AUTOMATIC_WINDOW)
