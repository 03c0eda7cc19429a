# A results folder carries its own proof of what made it and its own lock, so Snakemake's records
# of parameters and code are not needed, and its locks would only outlive a killed run.
rerun-triggers: [mtime, software-env]
rerun-incomplete: true
nolock: true
