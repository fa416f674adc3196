# Judge the forecasts, and look into the fits.


rule backtest:
    """Coverage, independence, duration and shortfall tests."""
    input:
        forecasts=SAMPLE / "forecasts.parquet",
    output:
        SAMPLE / "backtests.parquet",
    log:
        LOGS / "{study}/{series}/backtest.log",
    conda:
        ENVIRONMENT
    params:
        settings=settings("seed", "simulations"),
        code=code("backtest"),
    script:
        "../../scripts/backtest.py"


rule model_confidence_set:
    """Rank the models by quantile loss, and compare them in pairs."""
    input:
        forecasts=SAMPLE / "forecasts.parquet",
    output:
        mcs=SAMPLE / "mcs.parquet",
        pairs=SAMPLE / "pairs.parquet",
    log:
        LOGS / "{study}/{series}/model_confidence_set.log",
    conda:
        ENVIRONMENT
    params:
        settings=settings("seed", "resamples", "mcs_size", "model_windows"),
        code=code("model_confidence_set"),
    script:
        "../../scripts/model_confidence_set.py"


rule diagnostics:
    """A paper's descriptive statistics, full-sample fits and residual tests."""
    input:
        market=SERIES / "market.parquet",
        calendar=if_set("calendar", SAMPLE / "calendar.parquet"),
        season=if_set("season", SAMPLE / "season.parquet"),
        estimates=estimates,
    output:
        SAMPLE / "diagnostics.parquet",
    log:
        LOGS / "{study}/{series}/diagnostics.log",
    conda:
        ENVIRONMENT
    params:
        settings=settings(*SPAN, "models", "overnight"),
        code=code("diagnostics", "studies.{study}.diagnostics"),
    script:
        "../../scripts/diagnostics.py"
