# tailcast: five Value-at-Risk papers and a league of their models, from prices to one report.

from pathlib import Path

from snakemake.utils import min_version

min_version("9.10")


configfile: workflow.source_path("config.yaml")


if Path("config.yaml").is_file():  # the user's own, where the workflow runs outside the checkout

    configfile: "config.yaml"


include: "workflow/rules/common.smk"
include: "workflow/rules/data.smk"
include: "workflow/rules/forecast.smk"
include: "workflow/rules/evaluate.smk"
include: "workflow/rules/report.smk"


localrules:
    all,
    fetch,
    clean_calendar,
    decompose_season,
    next_day,
    render_report,


rule all:
    default_target: True
    input:
        OUT / "report.html",


for study in STUDIES:

    rule:
        name:
            study
        input:
            study_results(study),
        localrule: True


onstart:
    start_run()


onsuccess:
    print_results()


onerror:
    print_failures()
