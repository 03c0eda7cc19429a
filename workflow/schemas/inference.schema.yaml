# More sections of config.schema.yaml. Each description says what a right value is.
$schema: https://json-schema.org/draft/2020-12/schema
properties:
  surrogates:
    type: object
    additionalProperties: false
    properties:
      count:
        description: a whole number of at least 1
        type: integer
        minimum: 1
  models:
    description: models under names made of letters, digits, _ and -, beginning with a letter
    type: object
    propertyNames: {type: string, pattern: '^[A-Za-z][A-Za-z0-9_-]*$'}
    additionalProperties:
      description: a section with at least `test`, a column of data.participants or session
      type: object
      additionalProperties: false
      required: [test]
      properties:
        test:
          description: a column of data.participants, or session for paired sessions
          type: string
          minLength: 1
        levels:
          description: two different values, [reference, other], in quotes unless they are plain words
          type: array
          items: {type: [string, integer]}
          minItems: 2
          maxItems: 2
          uniqueItems: true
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
        variance:
          description: equal or unequal
          enum: [equal, unequal]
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
      rewirings:
        description: a whole number; 19 or more for p to reach 0.05, and 0 for none
        type: integer
        minimum: 0
