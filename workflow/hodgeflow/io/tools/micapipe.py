"""The files of micapipe."""

FILES = {
    "connectome": r"connectome.*\.gii$",
}
