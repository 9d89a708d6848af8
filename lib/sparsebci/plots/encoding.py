"""Figures to pixels, and pixels to small files, quickly enough for thousands of slider frames."""

from __future__ import annotations

import io
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

EXACT_COLOURS = 32


def pixels_of(picture: Figure | np.ndarray, dpi: int = 100) -> np.ndarray:
    """A figure's RGBA pixels, shape (height, width, 4). Pixels pass through."""
    if not isinstance(picture, Figure):
        return np.ascontiguousarray(picture)
    original = picture.dpi
    picture.set_dpi(dpi)
    canvas = FigureCanvasAgg(picture)
    canvas.draw()
    pixels = np.array(canvas.buffer_rgba())
    picture.set_dpi(original)
    return pixels


def encoded(image: Image.Image, kind: str, **options: Any) -> bytes:
    """The bytes of an image file."""
    buffer = io.BytesIO()
    image.save(buffer, kind, **options)
    return buffer.getvalue()


def palette_png(pixels: np.ndarray, under: np.ndarray | None = None) -> bytes:
    """A PNG of 256 colours. With `under`, a layer to put on those pixels: clear wherever the two agree.

    The commonest colours stay exact, since a shifted tint shows in a flat area, or as a layer's ghost.
    """
    flat = pixels.view(np.uint32).ravel()
    if under is not None and under.shape == pixels.shape:
        flat = flat * (flat != under.view(np.uint32).ravel())
    # Most of a figure is long runs of one colour, and sorting runs is far quicker than sorting pixels.
    starts = np.append(0, np.flatnonzero(flat[1:] != flat[:-1]) + 1)
    lengths = np.diff(starts, append=len(flat))
    colours, which = np.unique(flat[starts], return_inverse=True)
    areas = np.where(colours, np.bincount(which, lengths), np.inf)  # so that clear is entry 0
    exact, rare = np.split(np.argsort(-areas), [EXACT_COLOURS if len(colours) > 256 else 256])
    rgb = colours.view(np.uint8).reshape(-1, 4)[:, :3]
    entries, palette = np.zeros(len(colours), dtype=np.uint8), rgb[exact].tobytes()
    entries[exact] = np.arange(len(exact))
    if len(rare):
        method = Image.Quantize.MAXCOVERAGE if under is None else Image.Quantize.FASTOCTREE
        reduced = Image.fromarray(rgb[None, rare]).quantize(256 - len(exact), method)
        entries[rare] = len(exact) + np.array(reduced)[0]
        palette += bytes(reduced.getpalette() or [])
    image = Image.fromarray(np.repeat(entries[which], lengths).reshape(pixels.shape[:2]))
    image.putpalette(palette[:768])
    return encoded(image, "PNG", **({} if colours[0] else {"transparency": 0}))
