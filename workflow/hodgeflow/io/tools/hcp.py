"""The files of the Human Connectome Project."""

FILES = {
    "confounds": r"^movement_regressors\.txt$",
}
