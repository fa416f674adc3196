# From markets to VaR. Snakemake deletes a job's outputs before it runs the job, so the fits are
# kept in a store beside them, and `estimate` leaves only an empty file to say that it is done.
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
        tasks=tasks(params.fitting_task),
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
        tasks=tasks(params.fitting_task),
        code=code("decompose_season"),
    script:
        "../../scripts/decompose_season.py"


rule estimate:
    """Fit every model on each day's window, unless the store holds that fit already."""
    input:
        markets=markets,
        calendar=cleaning("calendar"),
        season=cleaning("season"),
    output:
        BATCH / "fitted.{part}",
    log:
        LOGS / "{study}/{batch}/estimate.{part}.log",
    priority: 1
    conda:
        ENVIRONMENT
    resources:
        mem_mb=batch_memory,
        runtime=batch_minutes,
    params:
        tasks=tasks(params.fitting_task),
        parts=parts,
        code=code_with_models("estimate"),
    script:
        "../../scripts/estimate.py"


rule value_at_risk:
    """VaR and expected shortfall at every level."""
    input:
        markets=markets,
        calendar=cleaning("calendar"),
        season=cleaning("season"),
        fitted=fitted,
        tomorrow=fitted_tomorrow,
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
        tasks=tasks(params.risk_task),
        code=code_with_models("value_at_risk"),
    script:
        "../../scripts/value_at_risk.py"
