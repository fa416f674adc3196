"""A model that is too good to be true has probably seen the day that it forecasts."""

from tailcast.evaluation.comparison.daily_losses import DailyLosses
from tailcast.evaluation.comparison.pooling import alone

# These follow volatility and read nothing but past returns, so no other column can help them.
YARDSTICKS = (
    "gjr-sstd", "garch-t", "gjr-t", "gjr-fhs", "t-garch", "t-fhs", "garch-ged", "garch-normal",
    "riskmetrics",
)  # fmt: skip
SUSPECT_RATIO = 0.88
STANDARD_ERRORS = 3


def too_good(losses: DailyLosses) -> dict[str, float]:
    """The suspects, each with its loss as a ratio to the best of the `YARDSTICKS`."""
    yardsticks = [model for model in losses.models if model in YARDSTICKS]
    if not yardsticks or not (own := losses.score(yardsticks, yardsticks[0])):
        return {}
    best = yardsticks[own.ratios.mean(axis=1).argmin()]
    suspects = {}
    for model in losses.models:
        if model in yardsticks or model == "oracle":
            continue
        score = losses.score([model, best], best)
        if score is None or (ratio := float(score.ratios[0].mean())) > SUSPECT_RATIO:
            continue
        gap = alone(score, [model, best], best).gap(model, best)
        if gap.difference < -STANDARD_ERRORS * gap.error:
            suspects[model] = ratio
    # `learned` honestly gains this much on a stock with regular earnings. `combined` reads the same
    # columns and knows no calendar, so a leak would lift it too.
    if "combined" in losses.models and "combined" not in suspects:
        suspects.pop("learned", None)
    return suspects


def warning(names: str, ratio: float) -> str:
    return (
        f"Too good to be true: the loss of {names} is up to {1 - ratio:.0%} below that of the best "
        "standard model, which honest forecasts seldom manage. Check that no high, low, realized "
        "measure or forecast is dated a day early."
    )
