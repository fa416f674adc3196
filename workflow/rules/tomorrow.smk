# The day after the data ends. These rules fit no earlier day, so they can run every night.


rule forecast_tomorrow:
    """Fit every model of the league on each series' last window."""
    input:
        markets=markets,
        calendar=cleaning("calendar"),
        season=cleaning("season"),
        own_var=own_var,
    output:
        forecasts=OUT / "league/steps/tomorrow/{batch}.parquet",
        failures=OUT / "league/steps/tomorrow/{batch}.json",
    log:
        LOGS / "league/tomorrow/{batch}.log",
    priority: 2
    conda:
        ENVIRONMENT
    resources:
        mem_mb=batch_memory,
        runtime=base_minutes,
    params:
        tasks=tasks(params.next_day_task),
        code=code_with_models("forecast_tomorrow"),
    script:
        "../../scripts/forecast_tomorrow.py"


rule next_day:
    """Tomorrow's VaR and expected shortfall from every model, and the one to follow."""
    input:
        contents=lambda wildcards: contents_files("league"),
        forecasts=next_day_batches("parquet"),
        failures=next_day_batches("json"),
        contributions=[OUT / "league/contributions.csv"] if PLAN.has_portfolio else [],
    output:
        table=report(OUT / "league/next_day.csv", category="league"),
        answer=OUT / "league/steps/answer.txt",
    log:
        LOGS / "league/next_day.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        answer=for_study(params.answer),
        code=code("next_day"),
    script:
        "../../scripts/next_day.py"


rule contributions:
    """Each asset's share of the portfolio's VaR and expected shortfall tomorrow."""
    input:
        contents=OUT / PORTFOLIO / "contents.json",
        book=book,
    output:
        table=report(OUT / "league/contributions.csv", category="league"),
        stored=OUT / "league/steps/contributions.parquet",
        remark=OUT / "league/steps/contributions.txt",
    log:
        LOGS / "league/contributions.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=base_memory,
        runtime=base_minutes,
    params:
        tasks=book_task,
        code=code("contributions"),
    script:
        "../../scripts/contributions.py"
