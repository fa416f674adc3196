"""A user's program, written against version 0.1.0. It must keep working unchanged."""

import tailcast


def main(file):
    market = tailcast.load(file, start="2010-01-04", columns={"close": "close"})
    forecasts = tailcast.forecast(
        market,
        ["garch-t", "historical"],
        window=200,
        levels=[0.01, 0.05],
        start="2010-11-01",
        end="2010-12",
        tail=["lower", "upper"],
        variant="relative",
        calendar=True,
        season=False,
        overnight=True,
        seed=3,
    )
    tests = tailcast.backtest(forecasts, seed=1, simulations=199, squared_return=True)
    try:
        tailcast.forecast(market, tailcast.model_names()[12])
    except tailcast.InputError as error:
        assert isinstance(error, ValueError)
    else:
        raise AssertionError("a model of realized variance ran on closes")
    return forecasts, tests
