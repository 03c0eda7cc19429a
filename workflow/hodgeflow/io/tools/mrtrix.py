"""The files of MRtrix."""

FILES = {
    "other": r"assignments",
}
