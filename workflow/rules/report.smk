# What people read: CSV files, tables, figures and the report.


rule collect:
    """Join a study's series into its CSV files."""
    input:
        unpack(study_steps),
    output:
        forecasts=OUT / "{study}/forecasts.csv",
        backtests=OUT / "{study}/backtests.csv",
        mcs=OUT / "{study}/mcs.csv",
        pairs=OUT / "{study}/diebold_mariano.csv",
    log:
        LOGS / "{study}/collect.log",
    conda:
        ENVIRONMENT
    params:
        settings=study_settings,
        code=code("collect"),
    script:
        "../../scripts/collect.py"


rule next_day:
    """Tomorrow's VaR and expected shortfall from every model of the league."""
    input:
        unpack(partial(study_steps, study="league")),
    output:
        report(OUT / "league/next_day.csv", category="league"),
    log:
        LOGS / "league/next_day.log",
    conda:
        ENVIRONMENT
    params:
        settings=partial(study_settings, study="league"),
        code=code("next_day"),
    script:
        "../../scripts/next_day.py"


rule tables:
    """The paper's tables as CSV and LaTeX, and the verdicts on its claims."""
    input:
        unpack(study_steps),
        published=published,
    output:
        folder=report(
            directory(OUT / "{study}/tables"), patterns=["{name}.csv"], category="{study}"
        ),
        page=OUT / "{study}/steps/tables.json",
    log:
        LOGS / "{study}/tables.log",
    conda:
        ENVIRONMENT
    params:
        settings=study_settings,
        code=code("tables", "studies.{study}.tables", "studies.{study}.claims"),
    script:
        "../../scripts/tables.py"


rule figures:
    """The paper's figures."""
    input:
        unpack(study_steps),
    output:
        folder=report(
            directory(OUT / "{study}/figures"), patterns=["{name}.png"], category="{study}"
        ),
        page=OUT / "{study}/steps/figures.json",
    log:
        LOGS / "{study}/figures.log",
    conda:
        ENVIRONMENT
    params:
        settings=study_settings,
        code=code("figures", "studies.{study}.figures"),
    script:
        "../../scripts/figures.py"


rule render_report:
    """One self-contained HTML file."""
    input:
        results=[path for study in PLAN.studies for path in study_results(study)],
        tables=expand(OUT / "{study}/steps/tables.json", study=PLAN.studies),
        figures=expand(OUT / "{study}/steps/figures.json", study=PLAN.studies),
        markets=expand(SERIES / "market.parquet", series=PLAN.series_of(PLAN.studies)),
        checksums=expand(SERIES / "checksums.json", series=PLAN.series_of(PLAN.studies)),
        template=HOME / "report/report.html.j2",
        style=HOME / "report/style.css",
    output:
        report(OUT / "report.html", category="report"),
    log:
        LOGS / "render_report.log",
    conda:
        ENVIRONMENT
    params:
        settings=PLAN.record(),
        code=code("render_report"),
    script:
        "../../scripts/render_report.py"
