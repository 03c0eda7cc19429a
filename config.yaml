# The study that `snakemake` runs in this folder. With no data named, it runs an example cohort.
# State only what differs from workflow/hodgeflow/defaults.yaml: see docs/config.md.
output: results

# data:
#   timeseries: "derivatives/sub-{subject}_timeseries.tsv"
#   connectome: connectome.csv
#   regions: regions.tsv
#   tr: 2.0
# preset: paper
