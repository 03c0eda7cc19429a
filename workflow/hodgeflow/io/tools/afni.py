"""The files of AFNI."""

FILES = {
    "other": r"^(dfile|motion|outcount|x\.).*\.1d$|aff12",
    "timeseries": r"\.netts$",
}
