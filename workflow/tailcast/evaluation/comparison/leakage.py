"""Detect leakage: a model whose loss is implausibly low has probably seen the day it forecasts."""

from tailcast.evaluation.comparison.daily_losses import DailyLosses
from tailcast.evaluation.comparison.pooling import Pool

# These track volatility and use only past returns, so a misdated column cannot help them.
REFERENCE_MODELS = (
    "gjr-sstd", "garch-t", "gjr-t", "gjr-fhs", "t-garch", "t-fhs", "garch-ged", "garch-normal",
    "riskmetrics",
)  # fmt: skip
SUSPECT_RATIO = 0.88
STANDARD_ERRORS = 3


def too_good(losses: DailyLosses) -> dict[str, float]:
    """The suspect models, each with its loss as a ratio to the best of the `REFERENCE_MODELS`."""
    references = [model for model in losses.models if model in REFERENCE_MODELS]
    if not references or not (own := losses.score(references, references[0])):
        return {}
    best = references[own.ratios.mean(axis=1).argmin()]
    suspects = {}
    for model in losses.models:
        if model in references or model == "oracle":
            continue
        score = losses.score([model, best], best)
        if score is None or (ratio := float(score.ratios[0].mean())) > SUSPECT_RATIO:
            continue
        pool = Pool([model, best], best)
        pool.add(score)
        gap = pool.standings().gap(model, best)
        if gap.difference < -STANDARD_ERRORS * gap.error:
            suspects[model] = ratio
    # `learned` can gain this much without leakage, on a stock with regular earnings dates. Leakage
    # would also help `combined`, which reads the same columns but knows nothing of such dates.
    if "combined" in losses.models and "combined" not in suspects:
        suspects.pop("learned", None)
    return suspects


def warning(names: str, ratio: float) -> str:
    return (
        f"Too good to be true: the loss of {names} is up to {1 - ratio:.0%} below that of the best "
        "standard model, which real forecasts seldom achieve. Check that no high, low, realized "
        "measure or forecast is dated a day early."
    )
