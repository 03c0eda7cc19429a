"""The files of QSIRecon."""

FILES = {
    "connectome": r"_connectivity\.mat$",
}
