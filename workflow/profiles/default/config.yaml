# A results folder carries its own proof of what made it and its own lock, so Snakemake's records
# of parameters and code are not needed, and its locks would only outlive a killed run.
rerun-triggers: [mtime, software-env]
rerun-incomplete: true
nolock: true
# After each job the scheduler looks at every file of every waiting one. With 10,000 subjects that
# takes longer than the jobs do, so it gets a sample of them.
scheduler: greedy
scheduler-subsample: 32
