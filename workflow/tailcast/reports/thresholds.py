"""The thresholds that the league's page and the verdicts on the papers share."""

SIGNIFICANCE = 0.05
FEWEST_DAYS = 200  # with fewer forecasts, backtests are too weak to judge a model or a claim
