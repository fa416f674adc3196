# Judge the forecasts, and look into the fits.


rule backtest:
    """Coverage, independence, duration and shortfall tests."""
    input:
        forecasts=BATCH / "forecasts",
    output:
        directory(BATCH / "backtests"),
    log:
        LOGS / "{study}/{batch}/backtest.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=batch_memory,
        runtime=batch_minutes,
    params:
        testing=lambda wildcards: params.backtest(PLAN, wildcards.study),
        code=code("backtest"),
    script:
        "../../scripts/backtest.py"


rule model_confidence_set:
    """Rank the models by quantile loss, and compare them in pairs."""
    input:
        forecasts=BATCH / "forecasts",
    output:
        mcs=directory(BATCH / "mcs"),
        pairs=directory(BATCH / "pairs"),
    log:
        LOGS / "{study}/{batch}/model_confidence_set.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=batch_memory,
        runtime=batch_minutes,
    params:
        ranking=lambda wildcards: params.confidence_set(PLAN, wildcards.study),
        code=code("model_confidence_set"),
    script:
        "../../scripts/model_confidence_set.py"


rule diagnostics:
    """A paper's descriptive statistics, full-sample fits and residual tests."""
    input:
        markets=markets,
        calendar=cleaning("calendar"),
        season=cleaning("season"),
        fitted=fitted,
    output:
        directory(BATCH / "diagnostics"),
    log:
        LOGS / "{study}/{batch}/diagnostics.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=batch_memory,
        runtime=batch_minutes,
    params:
        tasks=tasks(params.fitting_task),
        models=code_with_models("diagnostics"),
        code=code("diagnostics", "diagnostics"),
    script:
        "../../scripts/diagnostics.py"
