# tailcast: five Value-at-Risk papers and a league of models, from prices to one report.

import inspect
from pathlib import Path

from snakemake.utils import min_version

from tailcast.pipeline.console import hush_greetings
from tailcast.pipeline.supervision import Supervisor, is_main_snakefile

min_version("9.27")
hush_greetings()

# The folder of this file, also when it is a module. Its config.yaml holds the default settings.
HOME = Path(inspect.getfile(inspect.currentframe())).parent.absolute()


if is_main_snakefile(workflow, HOME) and Path("config.yaml").is_file():

    configfile: "config.yaml"


include: "workflow/rules/common.smk"


# Holds the lock on the results folder, and prints the progress bar and the answer.
SUPERVISOR = Supervisor(workflow, PLAN)


onstart:
    SUPERVISOR.on_start()


onsuccess:
    SUPERVISOR.on_success()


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
