"""The window of `window: auto`, and how many days a comparison needs. Standard library only."""

from tailcast.rolling.model import SMALLEST_WINDOW

LONGEST_AUTOMATIC_WINDOW = 1000
ENOUGH_DAYS_TO_COMPARE = 200


def automatic_window(returns: int) -> int:
    """Half the returns in steps of 50, from 100 to 1,000."""
    return min(max(returns // 100 * 50, SMALLEST_WINDOW), LONGEST_AUTOMATIC_WINDOW)


def too_short_to_compare(days: int, longest: int) -> bool:
    """Whether a model with `days` forecasts is left unranked, if the longest has `longest`."""
    return days < ENOUGH_DAYS_TO_COMPARE and days < longest / 2
