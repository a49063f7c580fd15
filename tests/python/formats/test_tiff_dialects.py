"""TIFF files as other programs than tifffile write them. They are made here byte by byte."""

import struct
import zlib

import imagecodecs
import numpy as np
import pytest
import tifffile
from file_cases import ramp, round_trip, run, stored_beside
from PIL import Image

import ondelet as od
from ondelet._formats import deferred

GREY = ramp((20, 24))
TYPES = {"B": 2, "H": 3, "I": 4, "f": 11}


@pytest.fixture
def source(tmp_path):
    return tmp_path / "in.tif"


def write_tiff(path, *pages, order="<", is_circular=False):
    """A page is its tags and its strips or tiles. A tag is text, shorts, or a letter of `struct` and numbers."""
    data, link, directories = bytearray(b"II*\0" if order == "<" else b"MM\0*") + bytes(4), 4, []
    for given, segments in pages:
        offsets = []
        for segment in segments:
            offsets.append(len(data) if segment else 0)
            data += segment
        places = {324: ("I", offsets), 325: ("I", list(map(len, segments)))}
        tags = (places if 322 in given else {273: places[324], 279: places[325]}) if segments else {}
        entries = []
        for code, value in sorted((tags | given).items()):
            value = ("B", value.encode() + b"\0") if isinstance(value, str) else value
            letter, numbers = value if isinstance(value, tuple) else ("H", np.ravel(value).tolist())
            field = struct.pack(f"{order}{len(numbers)}{letter}", *numbers)
            if len(field) > 4:
                data += bytes(len(data) % 2)
                field, data = struct.pack(f"{order}I", len(data)), data + field
            entries.append(struct.pack(f"{order}HHI4s", code, TYPES[letter], len(numbers), field))
        data += bytes(len(data) % 2)
        directories.append(len(data))
        struct.pack_into(f"{order}I", data, link, len(data))
        data += struct.pack(f"{order}H", len(entries)) + b"".join(entries) + bytes(4)
        link = len(data) - 4
    struct.pack_into(f"{order}I", data, link, directories[0] if is_circular else 0)
    path.write_bytes(data)


def page(image=GREY, tags=(), segments=None):
    channels = image.shape[2] if image.ndim > 2 else 1
    usual = {256: image.shape[1], 257: len(image), 258: [8 * image.itemsize] * channels, 277: channels}
    return usual | {262: 2 if channels == 3 else 1} | dict(tags), segments or [image.tobytes()]


def assert_restored(source, *arrays):
    assert round_trip(source).read_bytes() == source.read_bytes()
    for number, array in enumerate(arrays):
        np.testing.assert_array_equal(od.imread(stored_beside(source), series=number), array)


def packed_row(row, bits, order):
    if bits % 8 == 0:
        return b"".join((value % 2**bits).to_bytes(bits // 8, "little" if order == "<" else "big") for value in row)
    digits = "".join(format(value % 2**bits, f"0{bits}b") for value in row)
    return int(digits + "0" * (-len(digits) % 8), 2).to_bytes(-(-len(digits) // 8))


@pytest.mark.parametrize("seed", range(60))
def test_integers_of_any_width_keep_their_values(source, monkeypatch, seed):
    rng = np.random.default_rng(seed)
    bits, channels = int(rng.choice([1, 2, 4, 7, 8, 10, 12, 14, 16, 20, 24, 32])), int(rng.choice([1, 3]))
    is_signed, is_planar, is_tiled, is_deflated, is_large = map(bool, rng.random(5) < [0.3 * (bits > 1), *[0.4] * 4])
    order, rows, columns = str(rng.choice(["<", ">"])), *rng.integers(2, 36, 2).tolist()
    is_planar &= channels > 1
    shape = (channels, rows, columns, 1) if is_planar else (1, rows, columns, channels)
    planes = rng.integers(0, 2**bits, shape) - is_signed * 2 ** (bits - 1)
    height, width = (16, 16) if is_tiled else (int(rng.integers(1, rows + 1)), columns)
    padded = np.pad(planes, ((0, 0), (0, -rows % height * is_tiled), (0, -columns % width), (0, 0)))
    segments = [
        b"".join(
            packed_row(row.ravel().tolist(), bits, order) for row in plane[top : top + height, left : left + width]
        )
        for plane in padded
        for top in range(0, rows, height)
        for left in range(0, columns, width)
    ]
    tags = {258: [bits] * channels, 339: [1 + is_signed] * channels, 284: 1 + is_planar, 259: 8 if is_deflated else 1}
    tags |= {322: width, 323: height} if is_tiled else {278: height}
    segments = list(map(zlib.compress, segments)) if is_deflated else segments
    write_tiff(source, page(np.zeros((rows, columns, channels)), tags, segments), order=order)
    if is_large:
        monkeypatch.setattr(deferred, "LEAST_BYTES", 0)

    copy = round_trip(source, None, "--effort", "fastest")
    np.testing.assert_array_equal(od.imread(stored_beside(source)), planes.squeeze())
    assert is_deflated or copy.read_bytes() == source.read_bytes()
    copy = round_trip(source, None, "--effort", "fastest", "--strip")
    np.testing.assert_array_equal(tifffile.imread(copy), planes.squeeze())
    copy = round_trip(source, None, "--effort", "fastest", "--max-error", 3)
    assert run("compress", copy) == 0
    assert np.abs(od.imread(copy.with_suffix(".ond")) - planes.squeeze()).max() <= 3


@pytest.mark.parametrize(("across", "down", "rows", "columns"), [(2, 2, 20, 24), (2, 1, 9, 24), (4, 2, 7, 9)])
def test_subsampled_chroma(source, capsys, across, down, rows, columns):
    units = ramp((-(-rows // down), -(-columns // across), across * down + 2), top=100) + 80
    y, x = np.mgrid[:rows, :columns]
    unit = units[y // down, x // across]
    image = np.dstack([unit[y, x, y % down * across + x % across], unit[..., -2:]])
    strips = [units[top : top + 4 // down].tobytes() for top in range(0, len(units), 4 // down)]
    write_tiff(source, page(image, {262: 6, 530: [across, down], 278: 4}, strips))
    assert_restored(source, image)
    assert ("kept twice" in capsys.readouterr().err) == bool(columns % across)
    luminance, blue, red = np.moveaxis(image - np.array([0, 128, 128]), -1, 0)
    rgb = np.dstack([luminance + 1.402 * red, luminance - 0.344 * blue - 0.714 * red, luminance + 1.772 * blue])
    np.testing.assert_allclose(Image.open(round_trip(source, ".png")), rgb.clip(0, 255), atol=1.5)


def test_samples_that_no_frame_can_take_stay_in_it(source, capsys):
    image = ramp((20, 24), "u1").astype("f4")
    write_tiff(source, page(image, {258: 24, 339: 3}, [imagecodecs.float24_encode(image)]))
    assert_restored(source, image)
    assert "kept twice" in capsys.readouterr().err
    copy = tifffile.imread(round_trip(source, None, "--max-error", 4))
    np.testing.assert_array_equal(copy, od.imread(stored_beside(source)))
    assert 0 < np.abs(copy - image).max() <= 4


@pytest.mark.parametrize(
    "tags",
    [
        {279: ("I", [99999])},
        {274: [1, 1]},
        {282: ("f", [7.5]), 283: ("f", [7.5])},
        {270: '{"shape": "round"}'},
        {270: '{"shape": [20, 24], cut}'},
        {270: '{"shape": [3, 20, 24]}'},
        {270: "ImageJ=1.54\nimages=x\nslices=\n"},
        {270: '<?xml version="1.0"?><OME><Image><Pixels/></Image></OME>'},
    ],
)
@pytest.mark.parametrize("count", [1, 2])
def test_a_wrong_tag_is_no_reason_to_refuse_whole_samples(source, tags, count):
    write_tiff(source, page(GREY, tags), *[page()] * (count - 1))
    assert_restored(source, np.squeeze([GREY] * count))


def test_a_description_that_is_cut_short_is_named(source, capsys):
    tifffile.imwrite(source, GREY, ome=True)
    source.write_bytes(source.read_bytes()[:-9])
    assert_restored(source, GREY)
    assert "cut short: TIFF tag 270 cannot be read" in capsys.readouterr().err


def test_pages_in_a_circle_are_refused(source, capsys):
    write_tiff(source, page(), page(), is_circular=True)
    assert run("compress", source) == 1
    assert "page 2 leads back" in capsys.readouterr().err


def test_pages_that_cannot_be_read_stay_in_the_frame(source, capsys):
    unknown = page(GREY[:7], {259: 60000})
    write_tiff(source, page(), ({305: "no image"}, []), unknown)
    assert_restored(source, GREY)
    assert "page 3 cannot be read" in capsys.readouterr().err
    round_trip(source, ".png")
    assert "dropped page 3" in capsys.readouterr().err
    write_tiff(source, page(GREY, {259: 8}, [zlib.compress(GREY)]), unknown)
    assert run("compress", source) == 1


def test_of_previews_alone_the_largest_is_the_main_one(source):
    write_tiff(source, page(GREY[:5], {254: 1}), page(GREY, {254: 1}))
    assert_restored(source, GREY, GREY[:5])


@pytest.mark.parametrize(("dtype", "text"), [("f4", "-3.4028234663852886e+38"), ("i2", "32767"), ("i2", "-99.0")])
def test_tiles_that_are_left_out_hold_nodata(source, capsys, dtype, text):
    tile = ramp((16, 16), dtype, 100)
    tags = {256: 32, 259: 8, 322: 16, 323: 16, 339: 3 if dtype == "f4" else 2, 42113: text}
    write_tiff(source, page(tile, tags, [zlib.compress(tile), b""]))
    copy = round_trip(source)
    assert not capsys.readouterr().err
    np.testing.assert_array_equal(tifffile.imread(copy), np.hstack([tile, np.full_like(tile, float(text))]))


@pytest.mark.parametrize("compression", [None, "zlib"])
def test_a_bound_that_depends_on_the_value_holds_for_min_is_white(source, compression):
    image = ramp((20, 24), "u2", 4000)
    tifffile.imwrite(source, image, photometric="miniswhite", compression=compression)
    with tifffile.TiffFile(round_trip(source, None, "--relative-error", "5%")) as tiff:
        assert tiff.pages.first.photometric == tifffile.PHOTOMETRIC.MINISWHITE
        np.testing.assert_allclose(copy := tiff.asarray(), image, rtol=0.05)
    np.testing.assert_array_equal(Image.open(round_trip(source, ".png", "--relative-error", "5%")), ~copy)


def test_pages_that_each_describe_themselves_stay_series(source, capsys):
    with tifffile.TiffWriter(source) as writer:
        for seed in range(3):
            writer.write(ramp((20, 24), seed=seed), compression="zlib")
    with tifffile.TiffFile(round_trip(source)) as tiff:
        assert [each.shape for each in tiff.series] == [(20, 24)] * 3
    assert not capsys.readouterr().err


@pytest.mark.parametrize(
    ("arguments", "compression"), [({"lossless": True}, "JPEGXL"), ({"distance": 2}, "ADOBE_DEFLATE")]
)
def test_jpeg_xl_stays_if_it_was_lossless(source, arguments, compression):
    tifffile.imwrite(source, ramp((20, 24, 3)), compression="jpegxl", compressionargs=arguments)
    with tifffile.TiffFile(round_trip(source)) as tiff:
        assert tiff.pages.first.compression.name == compression
        np.testing.assert_array_equal(tiff.asarray(), tifffile.imread(source))


@pytest.mark.parametrize(("compression", "codec"), [(33005, "jpeg2k"), (34933, "png"), (50002, "jpegxl")])
def test_an_image_codec_in_a_big_endian_file(source, compression, codec):
    image = ramp((20, 24), "u2")
    strip = bytes(getattr(imagecodecs, f"{codec}_encode")(image))
    write_tiff(source, page(image, {259: compression}, [strip]), order=">")
    with tifffile.TiffFile(round_trip(source)) as tiff:
        assert (tiff.byteorder, tiff.pages.first.compression) == (">", compression)
        np.testing.assert_array_equal(tiff.asarray(), image)
