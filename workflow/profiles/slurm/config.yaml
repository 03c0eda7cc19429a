# For snakemake-executor-plugin-slurm; see docs/clusters.md.
executor: slurm
jobs: 100
retries: 2 # each doubles a job's memory and time
latency-wait: 60
keep-going: true
# As in the default profile, which this one replaces.
rerun-triggers: [mtime, software-env]
rerun-incomplete: true
nolock: true
scheduler: greedy
scheduler-subsample: 100
# Larger batches, and small rules queued together, make jobs that are worth the wait.
config:
  - "execution={batch_size: 128}"
cores: 1
groups:
  regions: connectome
  group_connectome: connectome
  complex: complex
  eigenbasis: complex
  flow: subjects
  timing: subjects
  checksums: checksums
  quality: tables
  group_tests: tables
  nulls: tables
  reliability: tables
  energy_spectrum: tables
  summary: report
  case_study_figures: report
  inference_figures: report
  model_figures: report
  maps: report
  report_page: report
group-components:
  subjects: 4
  checksums: 20
  report: 20
