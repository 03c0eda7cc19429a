# The defaults. A study's own file names only what differs: see docs/config.md.
# Relative paths count from the working directory.
output: results
preset: null              # paper: use the paper's settings wherever the config states none
example: null             # hcp-aal2, hcp-schaefer100 or simulated; with no data, hcp-aal2 runs

data:                     # for several sites, give a file or the TR as {site: value, ...}
  timeseries: null        # pattern with {subject} and, if needed, {session}, {task}, {run} and *
  connectome: null        # pattern with {subject}, or one group file
  template: null          # instead of a connectome: hcp-schaefer100, matched by the regions' names
  events: null            # BIDS events: a pattern, or one file for all runs
  samples: null           # instead of the patterns, a table with one row per run
  regions: null           # table with one row per region, in matrix order
  tr: null                # seconds; else from the samples table, a JSON sidecar or a header
  subset: false           # true: leave out named regions that the regions table lacks
  participants: null      # table: subject or participant_id, then covariates
  atlas: null             # label image or dlabel, for time series that are images
  surface_atlas: null     # only for figures: label image, dlabel, or [left, right] surface labels
  networks: null          # the order of the networks; by default, that of the regions table
  confounds: null         # pattern; fMRIPrep's and XCP-D's files are found without it
  censor: null            # pattern of 0/1 masks; XCP-D's are found without it
  probe: null             # pattern of recordings to regress out: a sinus, a fingertip, CO2
  censor_polarity: null   # what a 1 in a mask means, keep or drop, where the format does not say
  orientation: null       # time_by_regions or regions_by_time, where the shape does not say
  timeseries_variable: null   # which array to read from a file that holds several
  connectome_variable: null
  connectome_names: match # or ignore: join the connectomes by position, whatever names they hold
  subject_column: null    # the participants table's column of subjects, where its name does not say
  missing: []             # codes in the participants table that mean n/a, such as [-9999]
  upstream:               # what was done before, where the files do not say; null: not known
    global_signal: null   # true if it was regressed out, else false
    slice_timing: null    # corrected or uncorrected
    high_pass: null       # Hz; 0 if there was no such filter
    low_pass: null
    nuisance: null        # the nuisance model's name, or "no regression"
    censoring: null       # uncensored, deleted or interpolated
    space: null           # such as MNI152NLin6Asym or fsLR

preprocess:               # per run, in this order; z-scoring always comes last
  detrend: true
  global_signal: keep     # or regress
  band: [0.01, 0.1]       # Hz; null for data already filtered
  refilter: false         # true: filter even where a sidecar says that it was done
  confounds: null         # paper, available (as much of it as the files hold), or a list of columns
  max_displacement: null  # mm; frames with a larger framewise displacement are censored
  resample: null          # seconds: bring all runs to this TR
  min_frames: 30          # the fewest usable frames that a run may have
  min_kept: 0.25          # the smallest share of a run's frames that must be usable

probe:                    # from data.probe, or from the confounds: see docs/probe.md
  column: null            # which column; with no data.probe, one of the confounds table
  lags: [-6, -3, 0, 3, 6] # seconds by which the brain follows the probe
  dropped_frames: null    # dummy scans cut from the series but not from the probe; a timed recording needs it

conditions:               # from data.events
  shift: 5.0              # the haemodynamic delay in seconds, by which the events are shifted
  evoked: regress         # take the response to the events out of every region; or keep
  baseline: null          # a name for the frames outside all events, which then form a condition
  dropped_frames: null    # frames cut from each run's start since the events were timed; XCP-D's series need it
  min_frames: 10          # a condition needs this many usable frames in a subject's session and task

exclude:
  subjects: []
  short_runs: stop        # if a run has too few usable frames: stop or drop
  bad_regions: stop       # if a region is missing or constant: stop, drop_region or drop_run

complex:
  graph: connectome       # or distance, correlation
  density: 0.1            # the share of all pairs that become edges
  triangles: clique       # or none, strongest, signal
  fraction: 0.5           # the share of the cliques that strongest and signal fill

signal:
  lag: 1                  # frames
  across_runs: false      # true also pairs a run's last frame with the next run's first

latency:
  method: whitened        # or edges, projection: see docs/latency.md

inference:
  permutations: 20000     # if there are no more sign flips or permutations than this, all are used
  correction: maxt        # for multiple comparisons: maxt, bonferroni or fdr
  alpha: 0.05
  seed: 0

models: {}                # questions about groups, visits and conditions: see docs/models.md

sensitivity:              # one setting changes at a time
  densities: [0.05, 0.1, 0.15, 0.2]
  bands: [[0.01, 0.1], [0.01, 0.04], [0.04, 0.1]]
  lags: [1, 2, 3]
  global_signal: [keep, regress]
  graphs: null            # from connectome, distance, correlation; null: all that the data allow
  latency_methods: [edges, whitened, projection]
  rewirings: 20

execution:
  batch_size: 32          # the most subjects in one job; never changes a result
  keep_cleaned: null      # keep the cleaned runs on disk; null: unless they pass about 2 GB
