"""Adds the stored files that are missing, each with the pixels that it must give. It never rewrites one.

python tests/golden/make.py [--only PATTERN] [--folder FOLDER]
"""

import argparse
import fnmatch
import sys
from pathlib import Path

import numpy as np

import ondelet as od
from ondelet._codec import assembly

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "python"))
import method_options
import ond_format
from codec_support import ALL_TYPES, chirp, encode_if_taken, noise, photo, scene
from mixed_pages import RED, blobs, blot, page

EFFORTS = ("fast", "default", "best", "fastest")


def samples(dtype, rows=20, cols=24, channels=None):
    """A picture over much of the type's range, with the values that need care."""
    dtype, picture = np.dtype(dtype), scene(rows, cols, channels)
    if dtype.kind == "b":
        return picture > 0.5
    if dtype.kind == "f":
        array = (300 * picture - 100).astype(dtype)
        array.flat[:5] = np.nan, np.inf, -np.inf, -0.0, np.finfo(dtype).smallest_subnormal
        return array
    limits = np.iinfo(dtype)
    array = (limits.min + 0.99 * picture * (limits.max - limits.min)).astype(dtype)
    array.flat[0], array.flat[1] = limits.min, limits.max
    return array


def drawing():
    image = np.tile(np.where(noise((8, 6, 1), "?"), [20, 20, 20], [250, 240, 200]), (6, 10, 1)).astype("u1")
    image[10:30, 20:50] = 30, 90, 200
    return image


def stack(images, channels=None):
    return np.stack([np.roll(photo(20, 26, channels), shift, axis=1) for shift in range(images)])


def exact_cases():
    for effort in EFFORTS:
        pictures = {
            "grey": photo(72, 80),
            "rgb": photo(40, 48, 3),
            "12-bit": (4095 * scene(40, 48)).astype("u2"),
            "sparse": photo(32, 32).astype("u2") ** 2,
            "drawing": drawing(),
            "stack": stack(10),
        }
        for name, picture in pictures.items():
            yield f"{effort}-{name}", picture, {"effort": effort}
        yield f"{effort}-bounded-rgb", photo(32, 32, 3), {"effort": effort, "max_error": 2}
    for dtype in map(np.dtype, ALL_TYPES):
        yield dtype.name, samples(dtype), {}
        if dtype.kind != "b":
            bound = 0.1 if dtype.kind == "f" else 4 ** (dtype.itemsize * 2 - 1)
            yield f"{dtype.name}-bounded", samples(dtype), {"max_error": bound}
    holes = noise((20, 24), "u1") < 30
    yield "nodata-int16", np.where(holes, -9999, samples("i2")), {"max_error": 300, "nodata": -9999}
    yield "nodata-float32", np.where(holes, 9.97e36, samples("f4")).astype("f4"), {"max_error": 0.5, "nodata": 9.97e36}
    yield "noise", noise((12, 12), "u2"), {}
    yield "constant", np.full((9, 9), 7, "u1"), {}
    yield "bit-depth", photo(12, 12) // 8, {"bit_depth": 5}
    yield "rgba", photo(12, 12, 4), {}
    yield "bounded-alpha", photo(12, 12, 2), {"max_error": 3}
    yield "cmyk", photo(12, 12, 4), {"color": "cmyk"}
    yield "channels-first", np.moveaxis(photo(8, 8, 19), -1, 0), {"channel_axis": 0}
    yield "folded", stack(12)[:, :5, :6], {}
    yield "folded-thin", photo(12, 16, 3), {"channel_axis": None, "max_error": 1}
    yield "row", photo(1, 100)[0], {}
    yield "scalar", np.array(1.5), {}
    yield "checksum-groups", noise((17, 17, 17), "u1"), {"channel_axis": -1}
    yield "tiles", np.tile(scene(52, 52) > 0.5, (10, 10)), {}


def fastest_exact_cases():
    field = (100 * scene(40, 70)).astype("f4")
    yield "mask", np.stack([np.where(field > level, np.nan, field) for level in (60, 60, 62)]), {"max_error": 0.01}
    yield "fine-grid", samples("f8"), {"max_error": 1e-10}
    yield "float-palette", np.sqrt(photo(48, 48) // 8, dtype="f4"), {}
    yield "fixed-point", (photo(20, 24) / 4).astype("f4"), {}
    yield "widened", field.astype("f8"), {}
    yield "loud", photo(80, 80).astype("u2") * 200 + noise((80, 80), "u1"), {}
    yield "columns", photo(100, 3), {}


def rounding_cases():
    camera, field = od.PhotonNoise(2.1, 100, 1.6), 500 * scene(20, 24) - 250
    counts = 90 + 3000 * scene(20, 24) ** 4
    members = {
        "ends": (np.clip(field, -61, 93).astype("f4"), {"max_error": 4}),
        "fill": (np.where(field < 0, -1, field).astype("i2"), {"max_error": 4}),
        "inner-nodata": (np.where(field > 90, 0, field).astype("f4"), {"max_error": 5, "nodata": 0}),
        "relative-float32": (samples("f4"), {"relative_error": 0.02}),
        "relative-float64": (samples("f8"), {"relative_error": 1e-5}),
        "relative-float16": (samples("f2"), {"relative_error": 0.1, "max_error": 2}),
        "relative-int16": (samples("i2"), {"relative_error": 0.03, "nodata": 500}),
        "sigmas-uint16": (counts.astype("u2"), {"max_sigmas": 1, "photon_noise": camera}),
        "sigmas-float32": (counts.astype("f4"), {"max_sigmas": 1, "photon_noise": camera}),
        "alpha-error": (photo(12, 12, 4), {"alpha_error": 4, "drop_hidden": True}),
    }
    for name, (array, options) in members.items():
        yield f"exact.{name}", array, options
        yield f"exact.fastest-{name}", array, {"effort": "fastest", **options}


def lossy_cases():
    for effort in EFFORTS:
        yield f"{effort}-grey", photo(72, 80), {"effort": effort, "quality": 85}
        yield f"{effort}-rgb-visual", photo(67, 93, 3), {"effort": effort, "quality": 60}
        yield f"{effort}-rgb-psnr", photo(48, 40, 3), {"effort": effort, "psnr": 44}
        yield f"{effort}-16-bit", samples("u2", 32, 32), {"effort": effort, "psnr": 80, "bit_depth": 16}
    for dtype in map(np.dtype, ("i1", "i2")):
        yield dtype.name, samples(dtype), {"quality": 60, "bit_depth": 8 * dtype.itemsize}
    yield "12-bit", (4095 * scene(24, 24, 3)).astype("u2"), {"quality": 60, "bit_depth": 12}
    yield "alpha-stack", stack(10, 4), {"quality": 60}
    yield "cmyk", photo(20, 20, 4), {"quality": 60, "color": "cmyk"}
    yield "channels", photo(16, 16, 7), {"quality": 60, "channel_axis": -1}
    yield "row", photo(1, 100)[0], {"quality": 60}
    yield "checksum-groups", noise((100, 100), "u1") // 2 + photo(100, 100) // 2, {"quality": 92}
    yield "tiles-across", photo(24, 1100), {"quality": 60}
    yield "tiles-down", photo(1100, 24), {"quality": 60}


def volume_cases():
    """The grid would take most of these if they were smaller or finer."""
    frames = np.stack([100 * scene(20, 26, seed=0) + 3 * n * scene(20, 26, seed=n // 3) for n in range(11)]).astype(
        "f4"
    )
    holes = np.where(frames > 85, np.nan, frames)
    holes[4], holes[2, 3, 4:7] = np.nan, (np.inf, -np.inf, -9999)
    for effort in "default", "fastest":
        yield f"{effort}-stack", frames, {"effort": effort, "rmse": 3}
        yield f"{effort}-mask", holes, {"effort": effort, "psnr": 30, "nodata": -9999, "max_run": 6}
    y, x = np.indices((100, 124))
    wave = np.sin(x / 5) * np.cos(y / 7 + x / 20)
    yield "planes", np.stack([wave * n + wave[::-1] * (n == 2) for n in range(5)]).astype("f2"), {"rmse": 0.1}
    yield "channels", np.stack([frames[:5], frames[5:10]]), {"rmse": 3, "channel_axis": 1}
    yield "float64", 1e300 * wave[:40, :48], {"max_bytes": 300}
    yield "int64", (1000 * wave[:40, :48]).astype("i8") - 2**62, {"rmse": 20}
    yield "nodata-int16", (50 * wave[:40, :48]).astype("i2"), {"rmse": 3, "nodata": 0}
    spiked = wave[:48, :64] + 0.3 * (noise((48, 64), "u1") < 2)
    yield "corrections", np.stack([spiked, spiked[::-1]]).astype("f4"), {"max_error": 0.03, "allow_drift": True}


def mixed_cases():
    yield "text", page(22, 60, RED), {"quality": 20}
    yield "grey", blobs(36, 48), {"quality": 45, "effort": "fast"}
    layered = np.pad(photo(48, 64, 3), ((22, 0), (0, 0), (0, 0)))
    layered[:22] = page(22, 64)
    yield "photograph", layered, {"quality": 60, "effort": "best"}
    yield "tiles", np.pad(page(20, 60, RED), ((0, 0), (1000, 1000), (0, 0))), {"quality": 10}
    yield "background-only", blot(64, 64), {"quality": 40}


def perceptual_cases():
    """What only version 1 of the lossy stream holds."""
    yield "grey-as-rgb", photo(30, 33)[..., None].repeat(3, 2), {"quality": 60}
    yield "grey-visual", photo(35, 41), {"quality": 60, "tune": "visual"}
    for name, transfer in ("pq", 16), ("hlg", 18):
        signal = {"png:cICP": bytes([9, transfer, 0, 1])}
        yield name, (60000 * scene(30, 34, 3)).astype("u2"), {"quality": 60, "metadata": signal}


def container_cases():
    """Empty arrays have no streams, so these depend on no coder."""
    yield "empty", np.zeros((0, 0), "u1"), {}
    metadata = {"icc": bytes(range(256)) * 20, "title": "crépuscule", "": b""}
    yield (
        "sections",
        np.zeros((2, 3, 0, 200), "i2"),
        {"channel_axis": 1, "bit_depth": 12, "nodata": -7, "metadata": metadata},
    )


def published_cases(method):
    yield "grey", photo(32, 40), {"method": method, "psnr": 30}
    yield "rgb", photo(17, 20, 3), {"method": method, "max_bytes": 450}
    yield "lossless", photo(16, 18), {"method": method}
    deep = np.stack([samples("i2", 12, 14), samples("i2", 12, 14)[::-1]])
    target = {"lifting": {}, "assisted": {"quality": 60}}.get(method, {"psnr": 30})
    yield "int16-stack", deep, {"method": method, "bit_depth": 16, **target}
    options = getattr(od.methods, method.title().replace("-", ""))
    if hasattr(options, "code"):  # The EMD coders; without Lagrangian choices they keep every mode.
        for code, picture in (("huffman", photo(20, 23)), ("fixed", photo(1, 60)[0])):
            yield code, picture, {"method": options(code=code, lagrangian=False), "psnr": 30}


def side_information_cases():
    """Options and pictures with which the wavelet coders send trees, directions and filters."""
    y, x = np.indices((48, 56))
    woven = (128 + 50 * np.sin(2.1 * x + 0.9 * y) + 40 * np.sin(y + 0.5 * x)).astype("u1")
    diamond = np.where(abs(x - 27) + abs(y - 22) < 19, 230, 20).astype("u1")
    methods = od.methods
    for name, picture, method in (
        ("hic.woven", woven, methods.Hic(assignment="max", wavelet="10/18")),
        ("ezw.woven", woven, methods.Ezw(arithmetic=False)),
        ("spiht.woven", woven, methods.Spiht(arithmetic=False, wavelet="db2")),
        ("cwp.woven", woven, methods.Cwp(levels=4)),
        ("packet-rd.woven", woven, methods.PacketRd()),
        ("adl.woven", woven, methods.Adl(interpolation="adaptive", block=8)),
        ("directionlet.diamond", diamond, methods.Directionlet()),
        ("directionlet.anisotropic", diamond, methods.Directionlet(kind="anisotropic")),
    ):
        yield name, picture, {"method": method, "psnr": 32}
    yield "lifting.diamond", diamond, {"method": methods.Lifting()}
    yield "lifting.varying", diamond, {"method": methods.Lifting(update="varying")}


def cases():
    """Each case's name starts with its coder's and a dot."""
    families = {"container": container_cases(), "exact": exact_cases(), "lossy": lossy_cases()}
    families |= {method: published_cases(method) for method in od.methods.names()}
    for family, members in families.items():
        for name, array, options in members:
            yield f"{family}.{name}", array, options
    # The fastest effort has coders of its own, so it takes the cases that name no effort too.
    tiles = "tiles", np.tile(photo(65, 130) // 64 * 64, (8, 8)), {"bpp": 0.01}
    fastest = {"exact": [*exact_cases(), *fastest_exact_cases()], "lossy": [*lossy_cases(), tiles]}
    for family, members in fastest.items():
        for name, array, options in members:
            if "effort" not in options:
                yield f"{family}.fastest-{name}", array, {"effort": "fastest", **options}
    # The plain names are taken by the files of version 0.
    for name, array, options in [*lossy_cases(), *perceptual_cases()]:
        if options.get("effort") != "fastest":
            yield f"lossy.v1-{name}", array, options
    for name, array, options in volume_cases():
        yield f"lossy.volume-{name}", array, options
    yield from rounding_cases()
    yield from ((f"lossy.mixed-{name}", array, options) for name, array, options in mixed_cases())
    yield from side_information_cases()
    yield from method_options.cases()


def hint_cases():
    for method in "block", "context":
        for model, initial in ("average", "bicubic"), ("decimate", "wavelet"), ("cdf9/7", "spline"):
            yield f"hints.{method}-{initial}", {"method": method, "model": model, "initial": initial}
        yield f"hints.{method}-unquantized", {"method": method, "quantize": False}


def image_files(folder, is_missing):
    for name, array, options in cases():
        if is_missing(path := folder / f"{name}.ond") and (data := encode_if_taken(array, **options)):
            assert od.info(data).method == name.split(".")[0].replace("container", "exact"), name
            yield path, data, od.decode(data)


def forged_files(folder, is_missing):
    """Padding, which the writer adds only to huge blank images, and a skippable section that no release knows."""
    if is_missing(path := folder / "container.skipped-sections.ond"):
        file = ond_format.parse(od.encode(image := photo(6, 7)))
        file.sections += [(0, bytes(40)), (2**20, b"from a later release")]
        yield path, file.write(), image


def assembled_files(folder, is_missing):
    """A palette, further arrays, and transposed streams."""
    indices, palette = photo(12, 14) // 16, noise((16, 4), "u1")
    indexed = assembly.amend(od.encode(indices), palette=palette, attachments={"note": b"kept"})
    column = od.encode(photo(1100, 2, 4), quality=60, effort="fast")
    for name, data, pixels in (
        ("container.palette", indexed, palette[indices]),
        ("container.series", assembly.join([od.encode(indices), indexed, od.encode(np.eye(3))]), indices),
        ("lossy.transposed", column, od.decode(column)),
    ):
        if is_missing(path := folder / f"{name}.ond"):
            yield path, data, pixels


def hint_files(folder, is_missing):
    for name, options in hint_cases():
        if is_missing(path := folder / f"hints/{name}.ond"):
            small = chirp()[::2, ::2]
            data = od.upscale_hints(chirp(), small, **options)
            yield path, data, od.upscale(small, hints=data)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", default="*", help="names such as 'exact.*'")
    parser.add_argument("--folder", type=Path, default=Path(__file__).parent / "files")
    arguments = parser.parse_args()

    def is_missing(path):
        return fnmatch.fnmatch(path.stem, arguments.only) and not path.exists()

    added = [
        each
        for files in (image_files, forged_files, assembled_files, hint_files)
        for each in files(arguments.folder, is_missing)
    ]
    for path, data, pixels in added:
        path.parent.mkdir(parents=True, exist_ok=True)
        np.save(path.with_suffix(".npy"), pixels)
        path.write_bytes(data)
    print(f"added {len(added)} files to {arguments.folder}")


if __name__ == "__main__":
    main()
