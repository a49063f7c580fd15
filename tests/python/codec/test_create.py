"""Writing block by block, and reading a file that is in parts."""

import io
import os
import threading
from pathlib import Path

import numpy as np
import ond_format
import parts_format
import pytest
from codec_support import assert_same_bits, largest_error, noise, photo, scene

import ondelet as od
from ondelet._codec import writing


@pytest.fixture(autouse=True)
def small_parts(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(writing, "PART_BYTES", 2048)


def created(array, step=3, **options):
    with od.create("a.ond", shape=array.shape, dtype=array.dtype, **options) as out:
        for start in range(0, len(array), step):
            out.write(array[start : start + step])
    return Path("a.ond").read_bytes()


def frames(*shape, dtype="u2"):
    count = int(np.prod(shape[:-2]))
    return np.stack([photo(*shape[-2:]).astype(dtype) + number for number in range(count)]).reshape(shape)


CASES = {
    "stack": (frames(21, 12, 20), {}, (4, 12, 20)),
    "two stack axes": (frames(3, 7, 12, 20), {}, (4, 12, 20)),
    "long runs": (frames(21, 12, 20), {"max_run": 10}, (10, 4, 20)),
    "large images": (frames(2, 70, 50), {}, (1, 32, 32)),
    "tall": (photo(1500, 5), {}, (1, 256, 5)),
    "rgba": (photo(45, 70, 4), {}, (1, 16, 32)),
    "planar stack": (np.moveaxis(np.stack([photo(9, 11, 3)] * 20), -1, 1), {"channel_axis": 1}, (4, 9, 11)),
    "signal": (noise((1, 1300), "i4")[0], {}, (1, 1, 512)),
    "long rows": (scene(2, 900), {}, (1, 1, 256)),
}


@pytest.mark.parametrize("effort", ["fastest", "fast"])
@pytest.mark.parametrize("name", CASES)
def test_any_array_comes_back_from_its_parts(name, effort):
    array, options, sides = CASES[name]
    data = created(array, effort=effort, metadata={"title": "été"}, **options)
    info = od.info(data)
    assert (info.shape, info.lossless, info.method, info.metadata) == (array.shape, True, "exact", {"title": "été"})
    assert od.verify(data) == []
    assert_same_bits(od.decode(data), array)
    file = parts_format.parse(data)
    assert (file.sides, file.write()) == (sides, data)
    assert_same_bits(file.assemble(od.decode), array)
    assert not any(od.info(part).metadata for part in file.parts)


@pytest.mark.parametrize("name", ["two stack axes", "large images", "rgba", "long runs"])
def test_any_selection_equals_that_of_the_array(name):
    array, options, _ = CASES[name]
    lazy, random = od.open(created(array, effort="fastest", **options)), np.random.default_rng(0)
    for _ in range(25):
        ends = [sorted(random.integers(0, side + 1, 2)) for side in array.shape]
        key = tuple(slice(low, high + 1, random.choice([1, 1, 2, 5])) for low, high in ends)
        assert_same_bits(lazy[key], array[key])
    assert_same_bits(lazy[::-1], array[::-1])


@pytest.mark.parametrize("options", [{}, {"quality": 95}])
@pytest.mark.parametrize("reduce", [1, 3, 6, 9])
def test_a_reduced_image_is_made_of_its_parts(reduce, options):
    ramp = np.add.outer(np.arange(130), np.arange(110)).astype("u1")
    data = created(ramp, **options)
    small = od.decode(data, reduce=reduce)
    assert small.shape == ramp[:: 2**reduce, :: 2**reduce].shape
    assert largest_error(small, ramp[:: 2**reduce, :: 2**reduce]) <= 1 + min(2**reduce, 48)
    assert_same_bits(od.decode(data, reduce=reduce, region=(slice(1, None), slice(1, 9))), small[1:, 1:9])


def test_the_file_does_not_depend_on_the_blocks_or_the_threads():
    array = frames(2, 3, 40, 30)
    expected = created(array, step=1, threads=1, max_error=1)
    with od.create("b.ond", shape=array.shape, dtype=">u2", max_error=1, threads=3) as out:
        out.write(array[0, 0, :7].astype(">u2"))
        out.write(array[0, 0, 7])
        out.write(np.asfortranarray(array[0, 0, 8:]))
        out.write(array[:1, 1:])
        out.write(array[1, :0])
        out.write(array[1])
    assert Path("b.ond").read_bytes() == expected


@pytest.mark.parametrize(
    ("array", "options"),
    [
        (photo(20, 30, 3), {"quality": 70, "metadata": {"a": b"b"}}),
        (np.moveaxis(photo(10, 9, 5), -1, 1), {"channel_axis": 1}),
        (np.zeros((0, 5), "f4"), {}),
    ],
)
def test_a_small_array_gives_the_file_of_encode(array, options):
    assert created(array, **options) == od.encode(array, **options)


def test_every_bound_holds_and_is_told(monkeypatch):
    monkeypatch.setattr(writing, "PART_BYTES", 20_000)
    field = (scene(150, 120) + 0.01 * np.random.default_rng(0).normal(size=(150, 120))).clip(0.1, 0.9).astype("f4")
    field[100:, :30] = -9999
    back = od.decode(data := created(field, max_error=0.03))
    assert (od.info(data).max_error, od.info(data).lossless) == (0.03, False)
    assert largest_error(back, field) <= 0.03
    assert np.array_equal(back == -9999, field == -9999)
    assert back.max() <= field.max()
    back = od.decode(data := created(field, max_error=0.03, allow_drift=True))
    assert (od.info(data).max_error, largest_error(back, field) <= 0.03) == (0.03, True)
    back = od.decode(data := created(field, relative_error=0.02))
    assert od.info(data).relative_error == 0.02
    assert (abs(back.astype(float) - field) <= 0.02 * abs(field.astype(float))).all()

    counts = np.random.default_rng(0).poisson(2000 * scene(200, 150)).astype("u2")
    back = od.decode(data := created(counts, max_sigmas=1, photon_noise=od.PhotonNoise(1)))
    assert (od.info(data).max_sigmas, od.info(data).photon_noise) == (1, od.PhotonNoise(1))
    assert 0 < (abs(back - counts.astype(float)) / np.sqrt(np.maximum(counts, 1))).max() <= 1


def test_a_drawn_first_image_does_not_settle_the_coder(monkeypatch):
    monkeypatch.setattr(writing, "PART_BYTES", 4 * 64 * 80)
    stack = np.stack([np.tile(np.uint8([0, 255, 0, 0, 255]), (64, 16)), *[photo(64, 80)] * 8])
    data = created(stack, psnr=30)
    assert [od.info(part).lossless for part in parts_format.parse(data).parts] == [True, *[False] * 8]
    assert (od.info(data).lossless, od.info(data).method) == (False, "lossy")
    assert all(od.psnr(back, image) >= 30 for back, image in zip(od.decode(data), stack, strict=True))
    assert od.info(created(stack[[0] * 9], psnr=30)).lossless


@pytest.mark.parametrize("options", [{"bpp": 1}, {"max_bytes": 10**6}, {"psnr": 60}, {"max_sigmas": 1}])
def test_a_target_that_needs_the_whole_array_says_so(options):
    with pytest.raises(ValueError, match=f"^{next(iter(options))}=.*needs the whole array"):
        od.create("a.ond", shape=(4, 8, 8), dtype="f4", **options)
    assert not any(Path().iterdir())


@pytest.mark.parametrize(
    ("arguments", "error", "words"),
    [
        ({"quality": 101}, ValueError, "quality=101"),
        ({"qualty": 1}, TypeError, "qualty"),
        ({"shape": (4, -1)}, ValueError, "shape=-1"),
        ({"shape": (2**20,) * 3}, od.LimitError, "samples"),
        ({"dtype": complex}, TypeError, "dtype=complex128"),
        ({"color": "rgb"}, ValueError, "needs 3 channels"),
        ({"path": "a.tif"}, ValueError, "another format"),
    ],
)
def test_wrong_arguments_are_refused_before_any_samples(arguments, error, words):
    with pytest.raises(error, match=words):
        od.create(**{"path": "a.ond", "shape": (9, 9), "dtype": "u1"} | arguments)
    assert not any(Path().iterdir())


def test_a_block_that_does_not_fit_changes_nothing():
    array = frames(21, 12, 20)
    with od.create("a.ond", shape=array.shape, dtype="u2") as out:
        out.write(array[:2].astype("u2"))
        out.write(array[2, :5])
        for block, words in (
            (array[3:5], "left of the image, after 29 of 252 rows"),
            (array[2], "left of the image"),
            (array[2, :3, :19], "only its first axis"),
            (array[None], "too many axes"),
            (array, "too much"),
        ):
            with pytest.raises(ValueError, match=words):
                out.write(block)
        with pytest.raises(TypeError, match="float64"):
            out.write(array[2, 5:] / 1)
        out.write(array[2, 5:])
        out.write(array[3:])
    assert_same_bits(od.imread("a.ond"), array)
    with pytest.raises(ValueError, match="closed"):
        out.write(array)


def test_the_file_appears_whole_or_not_at_all():
    array = frames(21, 12, 20)
    before = created(array)

    def write(block, **options):
        with od.create("a.ond", shape=array.shape, dtype="u2", **options) as out:
            out.write(block)

    with pytest.raises(ValueError, match="20 of 21 images"):
        write(array[:20])
    with pytest.raises(ZeroDivisionError):
        write(array, progress=lambda done: done < 0.5 or 1 / 0)
    with pytest.raises(ValueError, match=r"does not fit.*starts at image 8"):
        write(np.concatenate([array[:9], array[9:] + 4096]), bit_depth=12)
    out = od.create("a.ond", shape=array.shape, dtype="u2", bit_depth=4)
    with pytest.raises(ValueError, match="does not fit"):
        out.write(array)
    with pytest.raises(ValueError, match="has failed"):
        out.close()
    od.create("b.ond", shape=array.shape, dtype="u2").write(array[:9])
    assert {path.name: path.read_bytes() for path in Path().iterdir()} == {"a.ond": before}


def test_masked_blocks_and_progress():
    array, seen = np.ma.masked_greater(frames(21, 12, 20), 150), []
    assert_same_bits(od.decode(created(array, nodata=9999, progress=seen.append)), array.filled(9999))
    assert (seen, seen[-1]) == (sorted(seen), 1)


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_gets_the_whole_file():
    array, received = frames(21, 12, 20), []
    os.mkfifo("pipe")
    reader = threading.Thread(target=lambda: received.append(od.imread("pipe")))
    reader.start()
    with od.create("pipe", shape=array.shape, dtype="u2") as out:
        out.write(array)
    reader.join()
    assert_same_bits(received[0], array)


def test_an_image_reads_only_its_own_part():
    class Counting(io.BytesIO):
        count = 0

        def read(self, size=-1):
            self.count += size
            return super().read(size)

    file = Counting(data := created(array := noise((40, 16, 32), "u2")))
    assert_same_bits(od.imread(file, index=17), array[17])
    assert file.count < len(data) / 10


def test_damage_costs_only_its_own_part():
    array = frames(21, 12, 20)
    data = created(array, nodata=7)
    third = data.index(parts_format.parse(data).parts[2])
    for place in (third + 6, third + 100):
        damaged = data[:place] + bytes([data[place] ^ 1]) + data[place + 1 :]
        with pytest.raises(od.DecodeError, match="part 2, which starts at image 8"):
            od.decode(damaged)
        assert len(od.verify(damaged)) == 1
        assert_same_bits(od.decode(damaged, index=slice(12, None)), array[12:])
        with pytest.warns(UserWarning, match="part 2"):
            back = od.decode(damaged, partial=True)
        assert_same_bits(back, np.concatenate([array[:8], 0 * array[:4] + 7, array[12:]]))
    with pytest.warns(UserWarning, match="cut short"):
        assert_same_bits(od.decode(data[: third + 3], partial=True), np.concatenate([array[:8], 0 * array[8:] + 7]))
    assert len(od.verify(data[: third + 3])) == 1


def test_parts_that_do_not_fit_are_refused():
    array = frames(8, 20, 20)
    data = created(array)
    for wrong in (
        od.encode(array[:2, :19]),
        od.encode(array[:2].astype("i2")),
        od.encode(array[:2] * 50, max_error=400),
        created(array, max_run=2),
    ):
        file = parts_format.parse(data)
        file.parts[1] = wrong
        with pytest.raises(od.DecodeError, match="a part does not fit"):
            od.decode(file.write())
    for sides in ((0, 20, 20), (9, 20, 20), (1, 1, 1), (4, 20, 20)):
        file = parts_format.parse(data)
        file.header = file.header.replace(
            b"\x1f\x03\x02\x14\x14", b"\x1f\x03" + b"".join(map(ond_format.varint, sides))
        )
        with pytest.raises(od.DecodeError, match="part"):
            od.info(file.write())
