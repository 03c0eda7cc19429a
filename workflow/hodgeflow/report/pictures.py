"""Figures as the page holds them: at the size of a screen, not of a journal."""

import base64
from io import BytesIO
from typing import Any

import numpy as np
from PIL import Image

from hodgeflow.errors import listing
from hodgeflow.plot.on_brain import brain_of
from hodgeflow.plot.overview import overview_figure
from hodgeflow.plot.style import render
from hodgeflow.prose import paragraph
from hodgeflow.study.reader import Reader
from hodgeflow.study.table import can_be_significant

WIDEST, _TALLEST = 1792, 16_000
"""In pixels: twice the width at which the page shows a figure, and what WebP can hold."""


def picture(png: bytes) -> dict[str, Any]:
    """An image's attributes. With its size given, the page does not jump while it loads."""
    with Image.open(BytesIO(png)) as read:
        image = Image.new("RGB", read.size, "white")
        image.paste(own := read.convert("RGBA"), mask=own)
    image.thumbnail((WIDEST, _TALLEST), Image.Resampling.HAMMING)
    image.save(file := BytesIO(), "WEBP", quality=85, method=2)
    source = f"data:image/webp;base64,{base64.b64encode(file.getvalue()).decode()}"
    return {"width": image.width, "height": image.height, "src": source}


def lead_picture(results: Reader) -> dict[str, Any] | None:
    """The mean divergence on the brain with its caption, or None if there is no brain."""
    brain, table = brain_of(results), results["group/regions"]
    if not brain.drawable:
        return None
    marked = table["significant"].eq(True).to_numpy(bool)
    figure = overview_figure(brain, table["mean"].to_numpy(float), marked)
    hidden = ~brain.cortex.shown(len(table)) if brain.cortex else np.zeros(len(table), bool)
    missed = table["region"][marked & hidden]
    verb = "is" if can_be_significant(results.caveats("group/regions")) else "could have been"
    caption = paragraph(
        "The group's mean divergence, not thresholded.",
        f"Significant regions ({marked.sum():,} of {len(table):,}) have a black {brain.mark}."
        if marked.any()
        else f"No region {verb} significant under the study's correction.",
        bool(hidden.any()) and f"These views hide {hidden.sum():,} of the regions.",
        len(missed) and f"Of those, these are significant: {listing(missed)}.",
        *brain.specks(marked),
        brain.why_not,
    )
    return {"picture": picture(render(figure, ".png")), "caption": caption}
