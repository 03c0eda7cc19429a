"""The files of DSI Studio."""

FILES = {
    "connectome": r"\.connectivity\.mat$",
}
