# Snakemake reads this profile by itself, as it lies beside the Snakefile. So does `tailcast run`.
rerun-incomplete: true # a killed run resumes
nolock: true # the Snakefile takes a lock of its own, which a killed run does not leave behind
scheduler: greedy
quiet: [host]
