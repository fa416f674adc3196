# From markets to VaR. Levels and horizons enter in the last rule, so a new one refits nothing.
# The fits and all that leads to them have priority, so that a run does not end on one long job.


rule clean_calendar:
    """Estimate the vacation and weekend effects on the first window."""
    input:
        markets=markets,
    output:
        directory(BATCH / "calendar"),
    log:
        LOGS / "{study}/{batch}/clean_calendar.log",
    priority: 2
    localrule: True
    conda:
        ENVIRONMENT
    params:
        batch=for_batch(params.batch),
        code=code("clean_calendar"),
    script:
        "../../scripts/clean_calendar.py"


rule decompose_season:
    """Estimate the yearly cycle on the first window, with or without the night."""
    input:
        markets=markets,
        calendar=cleaning("calendar"),
    output:
        directory(BATCH / "season"),
    log:
        LOGS / "{study}/{batch}/decompose_season.log",
    priority: 2
    localrule: True
    conda:
        ENVIRONMENT
    params:
        batch=for_batch(params.batch),
        code=code("decompose_season"),
    script:
        "../../scripts/decompose_season.py"


rule estimate:
    """Refit a family of models every day, and keep each day's predictive distribution."""
    input:
        markets=markets,
        calendar=cleaning("calendar"),
        season=cleaning("season"),
    output:
        directory(BATCH / "estimates/{family}.{part}"),
    log:
        LOGS / "{study}/{batch}/estimate.{family}.{part}.log",
    priority: 1
    conda:
        ENVIRONMENT
    resources:
        mem_mb=batch_memory,
        runtime=batch_minutes,
    params:
        batch=for_batch(params.batch),
        fitting=lambda wildcards: params.fitting(PLAN, wildcards.study, family_models(wildcards)),
        code=lambda wildcards: params.fitting_code(PLAN, family_models(wildcards)),
    script:
        "../../scripts/estimate.py"


rule value_at_risk:
    """VaR and expected shortfall at every level."""
    input:
        markets=markets,
        calendar=cleaning("calendar"),
        season=cleaning("season"),
        estimates=estimates,
        oracle=oracle,
        own_var=own_var,
    output:
        directory(BATCH / "forecasts"),
    log:
        LOGS / "{study}/{batch}/value_at_risk.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=batch_memory,
        runtime=batch_minutes,
    params:
        batch=for_batch(params.batch),
        risk=for_batch(params.risk),
        code=lambda wildcards: params.code(PLAN, "value_at_risk", models=batch_models(wildcards)),
    script:
        "../../scripts/value_at_risk.py"
