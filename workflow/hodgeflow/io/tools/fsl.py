"""The files of FSL's probtrackx.

``fdt_network_matrix`` has no extension and no names. It counts from each seed to each target, so
it is asymmetric. Its twin ``fdt_network_matrix_lengths`` holds no strengths.
"""

FILES = {
    "other": r"waytotal|^fdt_paths|^fdt_network_matrix_lengths$",
    "connectome": r"^fdt_network_matrix$",
}
