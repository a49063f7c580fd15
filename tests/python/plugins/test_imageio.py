import io
import zipfile

import imageio.v2
import imageio.v3 as iio
import numpy as np
import pytest
from fault_cases import full_disk
from file_cases import ramp
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays
from PIL import Image

import ondelet as od
import ondelet.pillow
from ondelet._codec import assembly

TYPES = ["?", "u1", "i1", "u2", ">u2", "i2", "u4", "i4", "u8", "i8", "f2", "f4", "f8"]
STACK = ramp((5, 20, 30, 3))


@settings(max_examples=80, derandomize=True, deadline=None, database=None)
@given(arrays.arrays(st.sampled_from(TYPES), arrays.array_shapes(min_dims=2, max_dims=5, min_side=2, max_side=6)))
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_an_array_comes_back_as_it_does_from_tiff(array):
    ours = iio.imwrite("<bytes>", array, extension=".ond", effort="fast")
    theirs = iio.imread(iio.imwrite("<bytes>", array, plugin="tifffile", photometric="minisblack"), plugin="tifffile")
    back, properties = iio.imread(ours), iio.improps(ours)
    assert (back.shape, back.dtype, back.tobytes()) == (theirs.shape, theirs.dtype, theirs.tobytes())
    assert (properties.shape, properties.dtype) == (back.shape, back.dtype)


@pytest.mark.parametrize(
    ("shape", "channel_axis", "images"),
    [
        ((6, 7), None, (1, 6, 7)),
        ((20, 6, 7), None, (20, 6, 7)),
        ((2, 3, 6, 7, 4), 4, (6, 6, 7, 4)),
        ((3, 2, 6, 7), 0, (2, 6, 7, 3)),
        ((2, 6, 3, 7), 2, (2, 6, 7, 3)),
    ],
)
def test_with_an_index_a_file_is_a_row_of_images(shape, channel_axis, images):
    array = ramp(shape, "u2")
    data = od.encode(array, channel_axis=channel_axis, effort="fast")
    expected = (array if channel_axis is None else np.moveaxis(array, channel_axis, -1)).reshape(images)
    np.testing.assert_array_equal(iio.imread(data, index=...), expected, strict=True)
    np.testing.assert_array_equal(list(iio.imiter(data)), expected, strict=True)
    np.testing.assert_array_equal(iio.imread(data, index=-1), expected[-1], strict=True)
    assert (iio.improps(data, index=...).shape, iio.improps(data, index=0).shape) == (images, images[1:])
    with pytest.raises(IndexError):
        iio.imread(data, index=len(expected))


def test_options_of_the_codec_and_of_pillow(tmp_path):
    exif = Image.Exif()
    exif[274] = 6
    iio.imwrite(tmp_path / "a.ond", STACK, max_error=2, exif=exif, fps=25, metadata={"site": "north"})
    assert od.info(tmp_path / "a.ond").max_error == 2
    expected = {"site": "north", "duration": 40, "mode": "RGB", "shape": (30, 20), "Orientation": 6}
    assert expected.items() <= iio.immeta(tmp_path / "a.ond", exclude_applied=False).items()
    whole = od.imread(tmp_path / "a.ond")
    np.testing.assert_array_equal(iio.imread(tmp_path / "a.ond", index=1, region=np.s_[:4, 5:]), whole[1, :4, 5:])
    np.testing.assert_array_equal(iio.imread(tmp_path / "a.ond", index=1, rotate=True), np.rot90(whole[1], 3))
    assert iio.imread(tmp_path / "a.ond", mode="L").shape == (5, 20, 30)
    assert od.info(iio.imwrite("<bytes>", ramp((4, 5, 4)), extension=".ond", mode="CMYK")).color == "cmyk"


def test_writes_add_up_to_a_stack(tmp_path):
    narrow, frame = ramp((4, 6, 3), "i1"), np.empty((6, 3), "i1")
    with iio.imopen(tmp_path / "a.ond", "w") as file:
        file.write(list(narrow[:2]))
        for frame[...] in narrow[2:]:
            file.write(frame)
    assert od.info(tmp_path / "a.ond").channel_axis is None
    np.testing.assert_array_equal(iio.imread(tmp_path / "a.ond"), narrow, strict=True)


def test_a_failure_leaves_the_old_file(tmp_path):
    (path := tmp_path / "a.ond").write_text("old")
    with pytest.raises(TypeError, match="did you mean quality"):
        iio.imwrite(path, STACK, qualty=50)
    with pytest.raises(ValueError, match="one shape and sample type"):
        iio.imwrite(path, [STACK[0], STACK[1].astype("f4")])
    with pytest.raises(OSError, match=r"a\.ond"), full_disk(100):
        iio.imwrite(path, STACK)
    with pytest.raises(KeyError), iio.imopen(path, "w") as file:  # noqa: PT012
        file.write(STACK[0])
        raise KeyError
    assert {each.name: each.read_text() for each in tmp_path.iterdir()} == {"a.ond": "old"}


def test_open_files_archives_and_other_names(tmp_path):
    array, file = ramp((3, 6, 7), "f8"), io.BytesIO()
    iio.imwrite(file, array, plugin="ondelet")
    iio.imwrite(f"{tmp_path}/all.zip/a.ond", array)
    (tmp_path / "nameless").write_bytes(zipfile.ZipFile(tmp_path / "all.zip").read("a.ond"))
    file.seek(0)
    for source in (file, f"{tmp_path}/all.zip/a.ond", tmp_path / "nameless"):
        np.testing.assert_array_equal(iio.imread(source), array, strict=True)
    with pytest.raises(OSError, match="cut short"):
        iio.imread(file.getvalue()[:-1])


def test_other_formats_are_left_alone(tmp_path):
    with pytest.warns(UserWarning, match="format"):
        png = iio.imwrite("<bytes>", STACK[0], format="PNG")
    (tmp_path / "misnamed.ond").write_bytes(png)
    assert png.startswith(b"\x89PNG")
    for source in (png, io.BytesIO(png), tmp_path / "misnamed.ond"):
        np.testing.assert_array_equal(iio.imread(source), STACK[0])


def test_the_older_interface(tmp_path):
    volume, path = ramp((5, 6, 7), "u4"), tmp_path / "a.ond"
    imageio.v2.volwrite(path, volume)
    np.testing.assert_array_equal(imageio.v2.volread(path), volume, strict=True)
    with imageio.v2.get_writer(path, effort="fast") as writer:
        for image in STACK:
            writer.append_data(image)
    np.testing.assert_array_equal(imageio.v2.mimread(path), STACK)
    np.testing.assert_array_equal(imageio.v2.imread(path), STACK[0])
    with imageio.v2.get_reader(path) as reader:
        assert (len(reader), reader.get_data(2).tolist()) == (5, STACK[2].tolist())


@pytest.mark.parametrize("options", [{"effort": "fastest"}, {"effort": "fastest", "max_error": 2}, {"max_run": 2}])
def test_effort_and_max_run_reach_the_codec_by_both_routes(options):
    stack, file = np.tile(ramp((40, 50)), (4, 1, 1)), io.BytesIO()
    first, *others = map(Image.fromarray, stack)
    first.save(file, "ONDELET", append_images=others, **options)
    assert iio.imwrite("<bytes>", stack, extension=".ond", **options) == file.getvalue() == od.encode(stack, **options)
    assert file.getvalue() != od.encode(stack)


def test_a_further_array_is_described():
    data = assembly.join([od.encode(np.eye(4)), od.encode(np.ones((2, 5), np.int8), metadata={"unit": "m"})])
    assert (iio.improps(data, series=1).shape, iio.immeta(data, series=1)["unit"]) == ((2, 5), "m")
