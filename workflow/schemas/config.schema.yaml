# Each description says what a right value is: it becomes the remedy of an error.
# inference.schema.yaml adds the sections latency, models and sensitivity.
$schema: https://json-schema.org/draft/2020-12/schema
type: object
additionalProperties: false
properties:
  output:
    description: a folder, without { or } in its name
    type: string
    pattern: "^[^{}]+$"
  preset:
    description: paper or null
    enum: [paper, null]
  example:
    description: hcp-aal2, hcp-schaefer100, simulated or null
    enum: [hcp-aal2, hcp-schaefer100, simulated, null]
  data:
    type: object
    additionalProperties: false
    properties:
      timeseries: &pattern
        description: >-
          a path pattern in quotes, such as "data/sub-{subject}.tsv", a list of them, or one for
          each site, as in {siteA: "a/sub-{subject}.tsv", siteB: "b/sub-{subject}.tsv"}
        <<: &several
          type: [string, array, object, "null"]
          minLength: 1
          minItems: 1
          minProperties: 1
          uniqueItems: true
          items: &text {type: string, minLength: 1}
          propertyNames: {minLength: 1}
          additionalProperties:
            description: a path or pattern in quotes, or a list of them
            type: [string, array]
            minLength: 1
            minItems: 1
            uniqueItems: true
            items: *text
      connectome: *pattern
      template:
        description: hcp-schaefer100 or null
        enum: [hcp-schaefer100, null]
      events: *pattern
      samples: &paths
        description: "the path of a file, a list of them, or one for each site, as in {siteA: a.tsv}"
        <<: *several
      regions: &path
        description: the path of one file
        type: [string, "null"]
        minLength: 1
      tr:
        description: the repetition time in seconds (not milliseconds), such as 0.72
        type: [number, object, "null"]
        exclusiveMinimum: 0
        maximum: 20
        minProperties: 1
        propertyNames: {minLength: 1}
        additionalProperties:
          description: the site's repetition time in seconds (not milliseconds), such as 0.72
          type: number
          exclusiveMinimum: 0
          maximum: 20
      subset: &flag
        description: true or false
        type: boolean
      participants: *paths
      atlas: *path
      surface_atlas:
        description: the path of one file, or a list of two with one for each hemisphere
        type: [string, array, "null"]
        minLength: 1
        minItems: 1
        maxItems: 2
        items: {type: string, minLength: 1}
      networks:
        description: a list of network names, each once
        type: [array, "null"]
        items: {type: [string, integer]}
        uniqueItems: true
      confounds: *pattern
      censor: *pattern
      probe: *pattern
      censor_polarity:
        description: keep or drop, whichever a 1 in the masks means
        enum: [keep, drop, null]
      orientation:
        description: time_by_regions or regions_by_time
        enum: [time_by_regions, regions_by_time, null]
      timeseries_variable: &variable
        description: the name of an array in the file
        type: [string, "null"]
      connectome_variable: *variable
      connectome_names:
        description: match or ignore
        enum: [match, ignore]
      subject_column:
        description: the name of a column of data.participants
        type: [string, "null"]
      missing:
        description: a list of codes, such as [-9999, "?"]
        type: array
        items: {type: [string, number]}
      upstream:
        type: object
        additionalProperties: false
        properties:
          global_signal:
            description: true if the global signal was regressed out, false if not, or null
            type: [boolean, "null"]
          slice_timing:
            description: corrected, uncorrected or null
            enum: [corrected, uncorrected, null]
          high_pass: &edge
            description: the filter's edge in Hz, 0 if there was no such filter, or null
            type: [number, "null"]
            minimum: 0
          low_pass: *edge
          nuisance:
            description: the nuisance model's name, such as 24P, or "no regression"
            type: [string, "null"]
            minLength: 1
          censoring:
            description: uncensored, deleted, interpolated or null
            enum: [uncensored, deleted, interpolated, null]
          space:
            description: the name of a space, such as MNI152NLin6Asym
            type: [string, "null"]
            minLength: 1
  preprocess:
    type: object
    additionalProperties: false
    properties:
      detrend: *flag
      global_signal:
        description: keep or regress
        enum: [keep, regress]
      band:
        description: two frequencies in Hz, such as [0.01, 0.1], or null for no filter
        type: [array, "null"]
        items: {type: number, exclusiveMinimum: 0}
        minItems: 2
        maxItems: 2
      refilter: *flag
      confounds:
        description: paper, available, a list of column names, or null
        type: [string, array, "null"]
        pattern: ^(paper|available)$
        items: {type: [string, integer]}
        uniqueItems: true
      max_displacement:
        description: millimetres above 0, such as 0.5, or null
        type: [number, "null"]
        exclusiveMinimum: 0
      resample:
        description: a repetition time in seconds, such as 2.0, or null
        type: [number, "null"]
        exclusiveMinimum: 0
        maximum: 20
      min_frames: &frames
        description: a whole number of at least 3
        type: integer
        minimum: 3
      min_kept:
        description: a share from 0 to 1
        type: number
        minimum: 0
        maximum: 1
  probe:
    type: object
    additionalProperties: false
    properties:
      column:
        description: the name of a column, its number from 1 if they have no names, or null
        type: [string, integer, "null"]
        minLength: 1
        minimum: 1
      lags:
        description: a list of different seconds from -60 to 60, such as [-6, -3, 0, 3, 6]
        type: array
        items: {type: number, minimum: -60, maximum: 60}
        minItems: 1
        uniqueItems: true
      dropped_frames:
        description: a whole number of at least 0, or null
        type: [integer, "null"]
        minimum: 0
  conditions:
    type: object
    additionalProperties: false
    properties:
      shift:
        description: seconds from 0 to 30, such as 5
        type: number
        minimum: 0
        maximum: 30
      evoked:
        description: keep or regress
        enum: [keep, regress]
      baseline:
        description: a name for the frames that belong to no event, such as fixation, or null
        type: [string, "null"]
        minLength: 1
      dropped_frames:
        description: a whole number of at least 0, or null
        type: [integer, "null"]
        minimum: 0
      min_frames: *frames
  exclude:
    type: object
    additionalProperties: false
    properties:
      subjects:
        description: a list of subjects, each in quotes so that "007" stays 007
        type: array
        items: {type: string}
      short_runs:
        description: stop or drop
        enum: [stop, drop]
      bad_regions:
        description: stop, drop_region or drop_run
        enum: [stop, drop_region, drop_run]
  complex:
    type: object
    additionalProperties: false
    properties:
      graph:
        description: connectome, distance or correlation
        enum: [connectome, distance, correlation]
      density: &share
        description: a share above 0 and at most 1 (0.1 is 10%)
        type: number
        exclusiveMinimum: 0
        maximum: 1
      triangles:
        description: clique, none, strongest or signal
        enum: [clique, none, strongest, signal]
      fraction: *share
  signal:
    type: object
    additionalProperties: false
    properties:
      lag: &count
        description: a whole number of at least 1
        type: integer
        minimum: 1
      across_runs: *flag
  inference:
    type: object
    additionalProperties: false
    properties:
      permutations:
        description: a whole number from 1 to 10,000,000
        type: integer
        minimum: 1
        maximum: 10000000
      correction:
        description: maxt, bonferroni or fdr
        enum: [bonferroni, maxt, fdr]
      alpha:
        description: a level between 0 and 1, such as 0.05
        type: number
        exclusiveMinimum: 0
        exclusiveMaximum: 1
      seed:
        description: a whole number of at least 0
        type: integer
        minimum: 0
  execution:
    type: object
    additionalProperties: false
    properties:
      batch_size: *count
      keep_cleaned:
        description: true, false or null
        type: [boolean, "null"]
