# Snakemake finds this profile because it lies beside the Snakefile. `tailcast run` uses it too.
rerun-incomplete: true # a killed run resumes
nolock: true # tailcast takes its own lock, which needs no unlocking after a killed run
scheduler: greedy # the default starts a solver each time that it picks jobs
quiet: [host]
