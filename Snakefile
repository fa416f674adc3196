# tailcast: five Value-at-Risk papers and a league of models, from prices to one report.

from pathlib import Path

from snakemake.utils import min_version

from tailcast.pipeline.console import hush_greetings

min_version("9.27")
hush_greetings()

HOME = Path(str(workflow.current_basedir))  # also as a module; the defaults are in its config.yaml


if workflow.modifier.is_main_snakefile() and Path("config.yaml").is_file():

    configfile: "config.yaml"


include: "workflow/rules/common.smk"


if PLAN.pnl_file:

    include: "workflow/rules/pnl.smk"

else:

    include: "workflow/rules/data.smk"
    include: "workflow/rules/forecast.smk"
    include: "workflow/rules/evaluate.smk"
    include: "workflow/rules/tomorrow.smk"
    include: "workflow/rules/report.smk"


rule all:
    default_target: True
    input:
        all_results,
    localrule: True


for study in PLAN.studies:

    rule:
        name:
            study
        input:
            study_target(study),
        localrule: True
