import io

import numpy as np
import PIL.Image
import pytest

from popkit.views.png import quick_png


@pytest.mark.parametrize("size", [(1, 1), (3, 7), (320, 840)])
def test_pillow_reads_back_every_pixel(size):
    pixels = np.random.default_rng(1).integers(0, 256, (*size, 4), dtype=np.uint8)
    png = quick_png(pixels.data)
    PIL.Image.open(io.BytesIO(png)).verify()  # the checksums
    assert np.array_equal(PIL.Image.open(io.BytesIO(png)), pixels)
