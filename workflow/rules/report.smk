# What people read: result files, tables, figures and the report.

FORMATS = PLAN.config["formats"]

# What the tables and figures read. A page gets a further Parquet file by `Results.further(name)`.
PAGE_INPUTS = {
    "steps": study_steps,
    "contents": lambda wildcards: contents_files(wildcards.study),
    "contributions": contributions,
}


rule collect:
    """Join a study's series into its large result tables."""
    input:
        steps=study_steps,
    output:
        [OUT / "{study}" / name for name in formats.file_names(FORMATS)],
    log:
        LOGS / "{study}/collect.log",
    priority: 1  # It takes longer than the tables and figures, so it should start first.
    conda:
        ENVIRONMENT
    resources:
        mem_mb=study_memory,
        runtime=study_minutes,
    params:
        results=for_study(report_params.results),
        files=for_study(report_params.step_files),
        formats=sorted(FORMATS),
        code=code("collect"),
    script:
        "../../scripts/collect.py"


rule refuse_other_format:
    """Explain why a result table is not made in a format that `formats` does not list."""
    input:
        lambda wildcards: checked(formats.refuse_other_format, wildcards.name, FORMATS),
    output:
        OUT / "{study}/{name}",
    wildcard_constraints:
        name="|".join(map(re.escape, formats.other_file_names(FORMATS))) or "none",


rule tables:
    """The paper's tables as CSV and LaTeX, and the verdicts on its claims."""
    input:
        **PAGE_INPUTS,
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
    resources:
        mem_mb=study_memory,
        runtime=study_minutes,
    params:
        results=for_study(report_params.results),
        files=for_study(report_params.step_files),
        code=code("tables", "tables", "claims"),
    script:
        "../../scripts/tables.py"


rule figures:
    """The study's figures."""
    input:
        **PAGE_INPUTS,
        page=branch(
            lambda wildcards: wildcards.study == "league",
            then=OUT / "league/steps/tables.json",
            otherwise=[],
        ),
    output:
        folder=report(
            directory(OUT / "{study}/figures"), patterns=["{name}.png"], category="{study}"
        ),
        page=OUT / "{study}/steps/figures.json",
    log:
        LOGS / "{study}/figures.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=study_memory,
        runtime=study_minutes,
    params:
        results=for_study(report_params.results),
        files=for_study(report_params.step_files),
        code=code("figures", "figures"),
    script:
        "../../scripts/figures.py"


rule render_report:
    """One self-contained HTML file, and the scorecard."""
    input:
        markets=report_markets,
        results=[path for study in PLAN.run for path in study_results(study)],
        tables=expand(OUT / "{study}/steps/tables.json", study=PLAN.run),
        figures=expand(OUT / "{study}/steps/figures.json", study=PLAN.run),
        template=HOME / "report/report.html.j2",
        style=HOME / "report/style.css",
        page_files=PAGE_FILES,
    output:
        page=report(OUT / "report.html", category="report"),
        scorecard=report(OUT / "scorecard.csv", category="report"),
    log:
        LOGS / "render_report.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        record=lambda wildcards: report_params.record(PLAN, map(schedule, PLAN.run)),
        code=code("render_report"),
    script:
        "../../scripts/render_report.py"
