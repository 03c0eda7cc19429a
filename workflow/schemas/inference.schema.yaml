# More sections of config.schema.yaml. Each description says what a right value is.
$schema: https://json-schema.org/draft/2020-12/schema
properties:
  latency:
    type: object
    additionalProperties: false
    properties:
      method:
        description: edges, whitened or projection
        enum: [edges, whitened, projection]
  models:
    description: models under names made of letters, digits, _ and -, beginning with a letter
    type: object
    propertyNames: {type: string, pattern: '^[A-Za-z][A-Za-z0-9_-]*$'}
    additionalProperties:
      description: a section with at least `test`, a column of data.participants, session, task or condition
      type: object
      additionalProperties: false
      required: [test]
      properties:
        test:
          description: a column of data.participants, session, task or condition, or a list of two for their interaction
          type: [string, array]
          minLength: 1
          items: {type: string, minLength: 1}
          minItems: 1
          maxItems: 2
          uniqueItems: true
        levels:
          description: two or more different values, the reference first, in quotes unless they are plain words
          type: [array, object]
          items: {type: [string, integer]}
          minItems: 2
          uniqueItems: true
          additionalProperties:
            description: two or more different values, the reference first, in quotes unless they are plain words
            type: array
            items: {type: [string, integer]}
            minItems: 2
            uniqueItems: true
        where:
          description: "the values to keep by column, session, task or condition, such as {site: [1, 2], task: rest}"
          type: object
          additionalProperties:
            description: one value or a list of values, in quotes unless they are plain words
            type: [string, integer, array]
            items: {type: [string, integer]}
            minItems: 1
        times:
          description: "the time of each of two or more sessions, such as {base: 0, m6: 0.5, y1: 1}"
          type: object
          minProperties: 2
          additionalProperties:
            description: a number, the session's time in a unit of your choice
            type: number
        clusters:
          description: true, false, or the p at which an edge enters a cluster, such as 0.001
          type: [boolean, number]
          exclusiveMinimum: 0
          exclusiveMaximum: 1
        ignore:
          description: a list of columns of data.participants that are neither rivals nor families
          type: array
          items: {type: string}
        covariates:
          description: a list of different columns of data.participants, such as [age, sex]
          type: array
          items: {type: string}
          uniqueItems: true
        categorical:
          description: a list of the covariates whose numbers are labels, such as [site]
          type: array
          items: {type: string}
        blocks:
          description: a column of data.participants, such as family
          type: [string, "null"]
        measures:
          description: a list of different measures, such as [regions, networks, curl_share]
          type: array
          items: {type: string}
          minItems: 1
          uniqueItems: true
  sensitivity:
    type: object
    additionalProperties: false
    properties:
      densities:
        description: a list of shares above 0 and at most 1 (0.1 is 10%)
        type: array
        items: {type: number, exclusiveMinimum: 0, maximum: 1}
      bands:
        description: a list of bands in Hz, such as [[0.01, 0.04], [0.04, 0.1]]
        type: array
        items:
          type: array
          items: {type: number, exclusiveMinimum: 0}
          minItems: 2
          maxItems: 2
      lags:
        description: a list of whole numbers of frames, each at least 1
        type: array
        items: {type: integer, minimum: 1}
      global_signal:
        description: a list from keep and regress
        type: array
        items: {enum: [keep, regress]}
      graphs:
        description: a list from connectome, distance and correlation, or null
        type: [array, "null"]
        items: {enum: [connectome, distance, correlation]}
      latency_methods:
        description: a list from edges, whitened and projection
        type: array
        items: {enum: [edges, whitened, projection]}
      rewirings:
        description: a whole number; 19 or more for p to reach 0.05, and 0 for none
        type: integer
        minimum: 0
