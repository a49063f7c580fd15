"""The ES module, in Node and in Chromium, against the native library."""

import gzip
import hashlib
import io
import json
import subprocess
from pathlib import Path

import numpy as np
import pytest
import skimage.data

import ondelet as od
from benchmarks._browser import DIST
from ondelet._codec import assembly

HERE = Path(__file__).parent
GOLDEN = {path.name: path.read_bytes() for path in sorted((HERE.parent / "golden/files").glob("*.ond"))}
DEFAULT = {name: data for name, data in GOLDEN.items() if od.info(data).method in ("exact", "lossy")}
PAGE = 8192
ARRAYS = {"bool": "Uint8", "float16": "Float32", "int64": "BigInt64", "uint64": "BigUint64"}


@pytest.fixture(params=["node", "chromium"])
def calls(request, site):
    """Takes calls as `(url, by, options)`, and gives what calls.mjs says of their results."""

    def make(*given):
        listed = [dict(zip(("url", "by", "options"), call, strict=False)) for call in given]
        if request.param == "node":
            script = (
                f"import {{ makeCalls }} from {json.dumps((HERE / 'calls.mjs').as_uri())};"
                f"console.log(await makeCalls({json.dumps((DIST / 'ondelet.js').as_uri())}, {json.dumps(listed)}));"
            )
            return json.loads(subprocess.check_output(["node", "--input-type=module"], input=script, text=True))
        browser = request.getfixturevalue("browser")
        browser.get(site.add("blank.html", b"<!doctype html>"))
        script = "return import('/calls.js').then(({ makeCalls }) => makeCalls('/ondelet.js', arguments[0]))"
        return json.loads(browser.execute_script(script, listed))

    return make


def described(array):
    dtype = array.dtype.name
    samples = array
    if dtype == "float16":  # NumPy may make a signalling NaN quiet as it widens it.
        bits = array.view(np.uint16).astype(np.uint32)
        nans = ((bits & 0x8000) << 16 | 0x7F800000 | (bits & 0x3FF) << 13).view(np.float32)
        samples = np.where(np.isnan(array), nans, array.astype(np.float32))
    return {
        "shape": list(array.shape),
        "dtype": dtype,
        "array": ARRAYS.get(dtype, dtype.capitalize()) + "Array",
        "digest": hashlib.sha256(samples.tobytes()).hexdigest(),
        "damage": [],
    }


class PagesRead(io.BytesIO):
    def __init__(self, data):
        super().__init__(data)
        self.pages = set()

    def _note(self, count):
        self.pages.update(range(self.tell() // PAGE, -(-(self.tell() + count) // PAGE)))

    def read(self, count):
        self._note(count)
        return super().read(count)

    def readinto(self, buffer):
        self._note(len(buffer))
        return super().readinto(buffer)


@pytest.fixture(scope="module")
def mosaic():
    return np.tile(skimage.data.camera(), (6, 6))


def test_every_stored_file_of_the_default_coders_gives_its_samples(calls, site):
    assert len(DEFAULT) > 80
    expected = {name: described(np.load((HERE.parent / "golden/files" / name).with_suffix(".npy"))) for name in DEFAULT}
    for by in ("decode", "open"):
        results = calls(*((site.add(name, data), by) for name, data in DEFAULT.items()))
        assert dict(zip(DEFAULT, results, strict=True)) == expected


def test_the_module_is_small():
    assert sum(len(gzip.compress((DIST / name).read_bytes())) for name in ("ondelet.js", "ondelet.wasm")) < 600_000


@pytest.mark.parametrize("target", [{}, {"quality": 60}, {"effort": "fastest"}, {"effort": "fastest", "quality": 60}])
def test_options(calls, site, target):
    stack = skimage.data.astronaut()[:240, :210].reshape(2, 3, 40, 210, 3).transpose(4, 0, 1, 2, 3)
    data = od.encode(stack, channel_axis=0, **target)
    cases = [
        ({"index": -1}, {"index": -1}),
        ({"index": [{"start": 1}, 2]}, {"index": (slice(1, None), 2)}),
        ({"index": [0, {"stop": -1}], "reduce": 2}, {"index": (0, slice(-1)), "reduce": 2}),
        ({"region": {"top": 3, "left": 50, "rows": 9, "cols": 70}}, {"region": np.s_[3:12, 50:120]}),
    ]
    url = site.add("stack.ond", data)
    for by in ("decode", "open", "blob"):
        assert calls(*((url, by, options) for options, _ in cases)) == [
            described(od.decode(data, **same)) for _, same in cases
        ]


def test_info(calls, site):
    metadata = {"unit": "\ufeffµm", "icc": b"\0\xff"}
    data = od.encode(
        np.random.default_rng(0).integers(0, 99, (2, 50, 60)),
        max_error=2,
        nodata=-(2**60) - 1,
        metadata=metadata,
        max_run=1,
    )
    assert calls((site.add("a.ond", data), "info")) == [
        {
            **{"shape": [2, 50, 60], "dtype": "int64", "channelAxis": None, "color": "grey", "bitDepth": 64},
            **{"method": "exact", "lossless": False, "maxError": 2, "nodata": str(-(2**60) - 1), "palette": None},
            **{"relativeError": None, "maxSigmas": None, "photonNoise": None, "alphaError": 0, "dropHidden": False},
            **{"series": 1, "tile": [1, 50, 60], "formatVersion": 1, "damage": []},
            "metadata": {"unit": "\ufeffµm", "icc": [0, 255]},
        }
    ]


def test_info_tells_the_other_bounds(calls, site):
    image = np.random.default_rng(0).integers(0, 256, (20, 30, 4), np.uint8)
    noisy = od.encode(image, max_sigmas=1.5, photon_noise=od.PhotonNoise(2, 10, 3), alpha_error=4, drop_hidden=True)
    first, second = calls(
        (site.add("a.ond", noisy), "info"), (site.add("b.ond", od.encode(image, relative_error=0.1)), "info")
    )
    assert (first["maxSigmas"], first["photonNoise"]) == (1.5, {"gain": 2, "offset": 10, "readNoise": 3})
    assert (first["alphaError"], first["dropHidden"], first["maxError"]) == (4, True, None)
    assert (second["relativeError"], second["lossless"]) == (0.1, False)


def test_series_and_palettes(calls, site):
    indices, table = np.eye(6, dtype="u1"), np.array([[1, 2, 3], [400, 500, 600]], "u2")
    url = site.add(
        "a.ond", assembly.join([od.encode(np.arange(5.0)), assembly.amend(od.encode(indices), palette=table)])
    )
    colours, raw, info, missing = calls(
        (url, "decode", {"series": 1}),
        (url, "open", {"series": 1, "indices": True}),
        (url, "info", {"series": 1}),
        (url, "decode", {"series": 2}),
    )
    assert (colours, raw) == (described(table[indices]), described(indices))
    assert (info["series"], info["palette"]) == (2, table.ravel().tolist())
    assert missing["error"].startswith("RangeError: series=2")


@pytest.mark.parametrize("target", [{}, {"quality": 70}], ids=["exact", "lossy"])
def test_a_region_costs_few_bytes_and_few_requests(calls, site, mosaic, target):
    data = od.encode(mosaic, effort="fastest", **target)
    region = {"top": 1100, "left": 1100, "rows": 200, "cols": 200}
    call = (site.add("big.ond", data), "open", {"region": region})
    native = PagesRead(data)
    expected = [described(od.imread(native, region=np.s_[1100:1300, 1100:1300]))]
    assert calls(call) == expected
    fetched = [page for start, end in site.ranges_of("big.ond") for page in range(start // PAGE, -(-end // PAGE))]
    assert sorted(fetched) == sorted(native.pages | {0, 1})
    assert site.bytes_of("big.ond") < len(data) / 2
    assert len(site.ranges_of("big.ond")) < 16

    site.takes_ranges = False
    site.sent.clear()
    assert calls(call) == expected
    assert site.ranges_of("big.ond") == [(0, len(data))]


def test_another_origin(calls, other_site):
    image = skimage.data.camera()
    assert calls((other_site.add("a.ond", od.encode(image, effort="fastest")), "open")) == [described(image)]


@pytest.mark.parametrize("by", ["decode", "open"])
def test_damage_is_an_error_or_a_partial_result(calls, site, by):
    data = bytearray(od.encode(skimage.data.camera().reshape(4, 128, 512), effort="fastest", max_run=1))
    data[-100] ^= 1
    with pytest.warns(UserWarning, match="checksum"):
        rest = od.decode(data, partial=True)
    url = site.add("bad.ond", bytes(data))
    strict, partial, cut, foreign, empty, published = calls(
        (url, by),
        (url, by, {"partial": True}),
        (site.add("cut.ond", bytes(data[:-1])), by),
        (site.add("foreign.ond", b"<html></html>"), by),
        (site.add("empty.ond", b""), by),
        (site.add("ezw.ond", GOLDEN["ezw.grey.ond"]), by),
    )
    assert strict["error"] == "DecodeError: damaged file: image 3, piece 0: wrong checksum"
    assert partial == described(rest) | {"damage": ["image 3, piece 0: wrong checksum"]}
    assert cut["error"].startswith("DecodeError: damaged file: the file is cut short")
    assert foreign["error"] == empty["error"] == "DecodeError: not an Ondelet file"
    assert "published" in published["error"]


def test_mistakes_are_named(calls, site):
    url = site.add("a.ond", od.encode(np.zeros((2, 5, 6), "u1")))
    mistakes = {
        "TypeError: reduced: is not one of": {"reduced": 1},
        "TypeError: reduce=0.5": {"reduce": 0.5},
        "RangeError: index=2": {"index": 2},
        "RangeError: index has 2 entries": {"index": [0, 0]},
        "TypeError: region.top": {"region": [0, 0, 1, 1]},
        "RangeError: region {0, 0, 6, 6}": {"region": {"top": 0, "left": 0, "rows": 6, "cols": 6}},
    }
    results = calls(*((url, "decode", options) for options in mistakes.values()), (f"{site.url}/none.ond", "open"))
    for start, result in zip(mistakes, results, strict=False):
        assert result["error"].startswith(start)
    assert results[-1]["error"].endswith("none.ond: the server answered 404")


def test_an_array_beyond_32_bits_is_read_in_parts(calls, site):
    data = od.encode(np.broadcast_to(np.float64(7), (300, 1000, 1000)), effort="fastest", max_run=1)
    url = site.add("huge.ond", data)
    part, whole = calls((url, "open", {"index": -1}), (url, "open"))
    assert part == described(np.full((1000, 1000), 7.0))
    assert whole["error"].startswith("LimitError")


def test_the_types_and_the_manuals_example(site, tmp_path):
    page = (HERE.parents[1] / "docs/guide/browser.md").read_text(encoding="utf-8")
    example = page.split("```js\n")[1].split("```")[0].replace("./ondelet.js", str(DIST / "ondelet.js"))
    url = site.add("stack.ond", od.encode(np.ones((5, 600, 600), "u2"), effort="fastest"))
    example = example.replace("https://example.org/stack.ond", url)
    (tmp_path / "example.mjs").write_text(example)
    subprocess.run(["node", tmp_path / "example.mjs"], check=True)

    wrong = "// @ts-expect-error\nawait file.read({ reduce: '2' });"
    narrowed = "if (part.dtype === 'int64') { const sample: bigint = part.data[0]; }"
    (tmp_path / "example.mts").write_text(f"{example}\n{wrong}\n{narrowed}\n")
    flags = ["--strict", "--noEmit", "--target", "es2022", "--module", "node16", "--skipDefaultLibCheck"]
    subprocess.run(["tsc", *flags, "example.mts"], cwd=tmp_path, check=True)
