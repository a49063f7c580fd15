import io
import pickle

import numpy as np
import pytest
from codec_support import CountingFile
from file_cases import ramp
from PIL import Image, ImageFile, ImageOps, ImageSequence

import ondelet as od
import ondelet.pillow

PHOTO = Image.fromarray(ramp((200, 301, 3)))


def saved(image, **options):
    file = io.BytesIO()
    image.save(file, "ONDELET", **options)
    return file


def opened(array, **options):
    return Image.open(io.BytesIO(od.encode(array, **options)))


@pytest.mark.parametrize(
    "image",
    [
        *(PHOTO.crop((0, 0, 13, 4)).convert(mode) for mode in ("L", "LA", "RGB", "RGBA", "CMYK")),
        *(Image.fromarray(ramp((7, 13), dtype)) for dtype in ("?", "u2", "f4")),
        Image.fromarray(ramp((7, 13), "i4", 2**30) - 2**29),
    ],
    ids=lambda image: image.mode,
)
def test_each_mode_comes_back(tmp_path, image):
    image.save(tmp_path / "a.ond")
    with Image.open(tmp_path / "a.ond") as copy:
        assert (copy.format, copy.mode, copy.size) == ("ONDELET", image.mode, image.size)
        assert copy.tobytes() == image.tobytes()
        assert copy.histogram() == image.histogram()
    np.testing.assert_array_equal(od.imread(tmp_path / "a.ond"), image)


def test_a_palette_is_expanded():
    image = PHOTO.quantize(5)
    assert Image.open(saved(image)).tobytes() == image.convert("RGB").tobytes()
    image.info["transparency"] = 2
    assert Image.open(saved(image)).tobytes() == image.convert("RGBA").tobytes()


def test_arrays_that_pillow_did_not_write():
    planar = ramp((2, 3, 8, 9))
    image = opened(planar, channel_axis=1)
    image.seek(1)
    np.testing.assert_array_equal(image, np.moveaxis(planar[1], 0, -1))
    assert np.asarray(opened(np.array([0, 5, 15], np.uint8), bit_depth=4)).tolist() == [[0, 85, 255]]
    assert np.asarray(opened(np.array([[-3, 7]], np.int16))).tolist() == [[-3, 7]]
    for array in (ramp((4, 5, 3), "u2"), ramp((4, 5), "f8"), np.zeros((0, 5), np.uint8)):
        with pytest.raises(OSError, match=r"use ondelet\.imread"):
            opened(array)


def test_targets_are_passed_on():
    assert saved(PHOTO, quality=60).getvalue() == od.encode(np.asarray(PHOTO), quality=60)
    deep = ramp((40, 50), "u2", 4095)
    reopened = opened(deep, bit_depth=12)
    assert saved(reopened, quality=60).getvalue() == od.encode(deep, quality=60, bit_depth=12)


def test_metadata_is_kept_unless_told_otherwise():
    exif = Image.Exif()
    exif[274] = 6
    first = Image.open(saved(PHOTO, exif=exif, icc_profile=b"profile", xmp=b"<x/>", dpi=(300, 150)))
    second = Image.open(saved(first))
    assert [second.info[key] for key in ("icc_profile", "xmp", "dpi")] == [b"profile", b"<x/>", (300, 150)]
    assert ImageOps.exif_transpose(second).size == (200, 301)
    assert not Image.open(saved(first, exif=b"")).getexif()


def test_opening_and_thumbnails_read_only_what_they_need():
    data = od.encode(ramp((1024, 1024)), quality=95)
    file = CountingFile(data)
    image = Image.open(file)
    assert file.bytes_read < len(data) / 20
    image.thumbnail((32, 32))
    assert file.bytes_read < len(data) / 4
    assert image.size == (32, 32)
    assert np.abs(np.asarray(image) - ramp((1024, 1024)).reshape(32, 32, 32, 32).mean((1, 3))).max() < 4


def test_draft_keeps_at_least_the_size_asked_for():
    image = Image.open(saved(PHOTO))
    assert image.draft(None, (70, 40)) == ("RGB", (0, 0, 75.25, 50))
    assert np.asarray(image).shape == (50, 76, 3)
    assert image.draft(None, (10, 10)) is None


def test_a_stack_is_frames(tmp_path):
    stack = ramp((2, 3, 8, 9), "u2")
    od.imwrite(tmp_path / "a.ond", stack)
    with Image.open(tmp_path / "a.ond") as image:
        assert (image.n_frames, image.is_animated) == (6, True)
        frames = [np.asarray(frame) for frame in ImageSequence.Iterator(image)]
        with pytest.raises(EOFError):
            image.seek(6)
        copy = od.decode(saved(image, append_images=[Image.fromarray(stack[0, 0])]).getvalue())
        np.testing.assert_array_equal(pickle.loads(pickle.dumps(image)), frames[-1])
    np.testing.assert_array_equal(frames, stack.reshape(6, 8, 9))
    np.testing.assert_array_equal(copy, [*frames, frames[0]])
    with pytest.raises(ValueError, match="one size and mode"):
        saved(PHOTO, append_images=[PHOTO.convert("L")])


def test_an_image_can_be_drawn_on_and_saved_over_its_file(tmp_path):
    PHOTO.save(tmp_path / "a.ond")
    image = Image.open(tmp_path / "a.ond")
    image.save(tmp_path / "a.ond")
    image.putpixel((0, 0), (1, 2, 3))
    assert (image.getpixel((0, 0)), image.fp) == ((1, 2, 3), None)
    np.testing.assert_array_equal(od.imread(tmp_path / "a.ond"), PHOTO)


def test_pillows_limit_on_pixels_holds(monkeypatch):
    monkeypatch.setattr(Image, "MAX_IMAGE_PIXELS", 1000)
    with pytest.raises(Image.DecompressionBombError):
        Image.open(saved(PHOTO))


def test_a_cut_file_behaves_as_pillows_own_formats_do(monkeypatch):
    cut = saved(PHOTO).getvalue()[:-10]
    for action in ("load", "verify"):
        with pytest.raises(OSError, match="cut short"):
            getattr(Image.open(io.BytesIO(cut)), action)()
    monkeypatch.setattr(ImageFile, "LOAD_TRUNCATED_IMAGES", True)
    with pytest.warns(UserWarning, match="partial"):
        assert np.asarray(Image.open(io.BytesIO(cut))).shape == (200, 301, 3)
