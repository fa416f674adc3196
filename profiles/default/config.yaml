# Snakemake reads this profile by itself, because it lies beside the Snakefile.
rerun-incomplete: true # a killed run resumes
nolock: true # the Snakefile takes a lock of its own, which a killed run does not leave behind
scheduler: greedy
quiet: [host]
