"""The one registry of measures. docs/architecture.md shows how to add one.

Group tests, models, reliability, sensitivity, maps, the subjects' tables and the report loop over
it in this order, so a new measure goes last.
"""

from hodgeflow.study.measures import curl_share, flow, latency

MEASURES = {
    measure.name: measure
    for measure in (
        curl_share.CURL_SHARE,
        flow.REGIONS,
        flow.NETWORKS,
        flow.EDGES,
        flow.TRIANGLES,
        flow.TRIPLETS,
        latency.LATENCY,
    )
}
