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
    type: object
  sensitivity:
    type: object
