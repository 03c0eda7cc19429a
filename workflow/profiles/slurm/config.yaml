# For snakemake-executor-plugin-slurm; see docs/clusters.md.
executor: slurm
jobs: 100
retries: 2 # each doubles a job's memory and time
latency-wait: 60
keep-going: true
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
  curl_null: subjects
  timing: subjects
  mode_energy: subjects
  session_flows: subjects
  checksums: checksums
  quality: tables
  subject_tables: tables
  group_tests: tables
  inference_tables: tables
  reliability: tables
  energy_spectrum: tables
  summary: report
  model_findings: report
  model_figure: report
  eigenmodes_figure: report
  flows_figure: report
  regions_figure: report
  energy_figure: report
  inference_figures: report
  versions: report
  provenance: report
  methods: report
  maps: report
  report_page: report
group-components:
  subjects: 4
  checksums: 20
  report: 20
