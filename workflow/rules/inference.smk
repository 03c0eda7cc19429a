# Nulls, reproducible flow, latencies, reliability and dynamics.

# Batches that hold each subject's curl_share_null, for subjects/energy.tsv.
CURL_NULL = []
