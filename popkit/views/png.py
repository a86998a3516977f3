"""Pixels to a PNG, and a PNG to the page, quickly."""

import base64
import struct
import zlib
from typing import Any, ClassVar

import ipywidgets as widgets
import numpy as np


def quick_png(pixels: Any) -> bytes:
    """A PNG of an array of rows by columns by red, green, blue and opacity, one byte each.

    Pillow tries several filters on every row, and cannot be told not to. For a chart, which is
    mostly blank, that takes three times as long and saves next to nothing.
    """
    height, width, _ = pixels.shape
    rows = np.zeros((height, 1 + 4 * width), np.uint8)  # each row starts with 0, for "no filter"
    rows[:, 1:] = np.reshape(pixels, (height, -1))
    header = struct.pack(">IIBBBBB", width, height, 8, 6, 0, 0, 0)  # 8 bits; colour type 6 is RGBA
    chunks = [b"IHDR" + header, b"IDAT" + zlib.compress(rows.data, level=1), b"IEND"]
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk))
        for chunk in chunks
    )


def _as_address(png: bytes, _: object) -> bytes:
    return b"data:image/png;base64," + base64.b64encode(png)


class InlineImage(widgets.Image):
    """An Image whose PNG is sent to the page as an address that holds the whole picture.

    Given plain bytes, the page stores them and then fetches them again, which takes about 10 ms.
    """

    # These tell ipywidgets what to send in place of `value` and `format`.
    _value_metadata: ClassVar = {"to_json": _as_address}
    _format_metadata: ClassVar = {"to_json": lambda *_: "url"}
