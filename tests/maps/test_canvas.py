import numpy as np
import pytest
from PIL import Image

from parityflow.maps.canvas import Canvas, Lettering


def test_pillow_reads_back_every_pixel_and_the_resolution(tmp_path):
    canvas = Canvas(7, 5, 1)
    colours = np.random.default_rng(1).integers(0, 256, (5, 7, 3), np.uint8)
    np.asarray(canvas.renderer.buffer_rgba())[..., :3] = colours
    canvas.save(tmp_path / "a.png", 300, [], [])
    with Image.open(tmp_path / "a.png") as image:
        image.verify()
    with Image.open(tmp_path / "a.png") as image:
        assert np.array_equal(np.asarray(image), colours)
        assert image.info["dpi"] == pytest.approx((300, 300), abs=0.02)


@pytest.mark.parametrize("text", ["HOH", "НОН"], ids=["Latin", "Cyrillic"])
@pytest.mark.parametrize("anchor", [0, 0.5, 1])
def test_words_stand_on_their_baseline_at_their_anchor(tmp_path, text, anchor):
    words = Lettering(150, 60, text, 40, "#000000", False, anchor)
    Canvas(300, 100, 2).save(tmp_path / "a.png", 96, [words], ["DejaVu Sans"])
    with Image.open(tmp_path / "a.png") as image:
        y, x = np.nonzero(np.asarray(image.convert("L")) < 128)
    assert x.min() + anchor * np.ptp(x) == pytest.approx(150, abs=6)
    assert (y.max(), np.ptp(y)) == pytest.approx((60, 0.73 * 40), abs=2)  # capitals are 0.73 em
