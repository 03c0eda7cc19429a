"""Figures as the page holds them: at the size of a screen, not of a journal."""

import base64
from io import BytesIO
from typing import Any

from PIL import Image

from hodgeflow.plot.on_brain import brain_of
from hodgeflow.plot.overview import overview_figure
from hodgeflow.plot.style import render
from hodgeflow.report.prose import paragraph
from hodgeflow.study.reader import Reader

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
    hidden = int((~brain.cortex.shown(len(table))).sum()) if brain.cortex else 0
    caption = paragraph(
        "The group's mean divergence, not thresholded.",
        f"Significant regions ({marked.sum():,} of {len(table):,}) have a black {brain.mark}."
        if marked.any()
        else "No region is significant under the study's correction.",
        hidden and f"These views hide {hidden:,} of the regions.",
    )
    return {"picture": picture(render(figure, ".png")), "caption": caption}
