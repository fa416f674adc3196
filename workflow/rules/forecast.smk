# From a market to VaR. Levels enter in the last rule, so a new level refits nothing.
# The fits and all that leads to them have priority, so that a run does not end on one long job.


rule clean_calendar:
    """Estimate the vacation and weekend effects on the first window."""
    input:
        market=SERIES / "market.parquet",
    output:
        SAMPLE / "calendar.parquet",
    log:
        LOGS / "{study}/{series}/clean_calendar.log",
    priority: 2
    conda:
        ENVIRONMENT
    params:
        settings=settings(*SPAN),
        code=code("clean_calendar"),
    script:
        "../../scripts/clean_calendar.py"


rule decompose_season:
    """Estimate the yearly cycle on the first window, with or without the night."""
    input:
        market=SERIES / "market.parquet",
        calendar=if_set("calendar", SAMPLE / "calendar.parquet"),
    output:
        SAMPLE / "season.parquet",
    log:
        LOGS / "{study}/{series}/decompose_season.log",
    priority: 2
    conda:
        ENVIRONMENT
    params:
        settings=settings(*SPAN, "overnight"),
        code=code("decompose_season"),
    script:
        "../../scripts/decompose_season.py"


rule estimate:
    """Refit a family of models every day, and keep each day's predictive distribution."""
    input:
        market=SERIES / "market.parquet",
        calendar=if_set("calendar", SAMPLE / "calendar.parquet"),
        season=if_set("season", SAMPLE / "season.parquet"),
    output:
        SAMPLE / "estimates/{family}.{part}.parquet",
    log:
        LOGS / "{study}/{series}/estimate.{family}.{part}.log",
    priority: 1
    conda:
        ENVIRONMENT
    params:
        settings=estimate_settings,
        code=code("estimate", "models.{family}"),
    script:
        "../../scripts/estimate.py"


rule value_at_risk:
    """VaR and expected shortfall at every level."""
    input:
        market=SERIES / "market.parquet",
        estimates=estimates,
        oracle=oracle,
        own_var=as_inputs(own_var),
    output:
        forecasts=SAMPLE / "forecasts.parquet",
        notes=SAMPLE / "notes.json",
    log:
        LOGS / "{study}/{series}/value_at_risk.log",
    conda:
        ENVIRONMENT
    params:
        settings=settings("models", "levels", "tails", "variants", "own_var"),
        stamps=stamps(own_var),
        code=code("value_at_risk"),
    script:
        "../../scripts/value_at_risk.py"
