"""The files of FSL's probtrackx."""

FILES = {
    "other": r"waytotal",
    "connectome": r"^fdt_network_matrix$",
}
