"""From contents with deferred samples to an Ondelet file, block by block."""

import math
import shutil
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

import ondelet as od

from .._codec.writing import BlockEncoder
from .._errors import LimitError
from . import deferred, storing
from . import metadata as keys
from .contents import Contents
from .picture import Picture
from .storing import Options

# The seams between parts can show faintly, so a picture is coded whole if it takes no more of the memory than this.
_SHARE_FOR_WHOLE_PICTURE = 1 / 16


def store(file: BinaryIO, contents: Contents, max_memory: int, **options: Any) -> None:
    """Writes the file that holds `contents`, with the options of `encode`."""
    if storing.byte_budget(contents, options) is not None:
        contents = replace(contents, pictures=[_loaded_for_size(each) for each in contents.pictures])
    elif any(options.get(name) for name in ("psnr", "rmse")) or options.get("quality") is not None:
        most_bytes = _SHARE_FOR_WHOLE_PICTURE * max_memory
        contents = replace(contents, pictures=[_loaded_if_one_image(each, most_bytes) for each in contents.pictures])
    if all(isinstance(each.samples, np.ndarray) for each in contents.pictures):
        file.write(storing.encode_contents(contents, **options))
        return
    if not storing.keeps_indices(options):
        contents = replace(contents, pictures=[each.without_palette() for each in contents.pictures])
    total, done = sum(each.samples.size for each in contents.pictures), 0

    def write(target: BinaryIO, number: int, further_sizes: list[int]) -> int:
        nonlocal done
        picture = contents.pictures[number]
        progress = partial(storing.report, options.get("progress"), done / total, picture.samples.size / total)
        done += picture.samples.size
        attachments = storing.attachments_of(contents, number)
        own, start = options | {"progress": progress}, target.tell()
        try:
            return _write_array(target, picture, own, attachments, further_sizes)
        except ValueError:
            if number == 0:
                raise
            target.truncate(target.seek(start))  # A further array that the target does not suit is stored exactly.
            return _write_array(target, picture, storing.exact(own), attachments, further_sizes)

    # The main array's head lists the sizes of the others, which follow it.
    with tempfile.TemporaryFile() as further:
        sizes = [write(further, number, []) for number in range(1, len(contents.pictures))]
        write(file, 0, sizes)
        further.seek(0)
        shutil.copyfileobj(further, file)


def _loaded_for_size(picture: Picture) -> Picture:
    try:
        return replace(picture, samples=np.asarray(picture.samples))
    except LimitError as error:
        raise LimitError(f"a size is shared out over the whole array, so {error}; other targets do not") from None


def _loaded_if_one_image(picture: Picture, most_bytes: float) -> Picture:
    fits = math.prod(picture.plane_shape[:-2]) == 1 and picture.samples.nbytes <= most_bytes
    return replace(picture, samples=np.asarray(picture.samples)) if fits else picture


def _write_array(
    file: BinaryIO, picture: Picture, options: Options, attachments: dict[str, bytes], further_sizes: list[int]
) -> int:
    samples, palette, own = picture.samples, None, picture.encode_options()
    if picture.indices is not None and not picture.has_alpha_beside_indices:
        samples, palette = picture.indices, picture.palette
        own = {"channel_axis": None, "nodata": picture.nodata, "metadata": own["metadata"]}
    if picture.palette is not None or keys.MASK in picture.role:
        options = storing.exact(options)
    options = _with_facts_of_the_whole(picture, own | options)
    encoder = BlockEncoder(
        file,
        samples.shape,
        samples.dtype,
        options,
        attachments=attachments,
        palette=palette,
        further_sizes=further_sizes,
    )
    for block in _blocks(samples, own["channel_axis"]):
        encoder.write(block)
    return encoder.finish()


def _with_facts_of_the_whole(picture: Picture, options: Options) -> Options:
    """Finds beforehand what the encoder would take from the whole array."""
    samples = picture.samples
    if options.get("max_sigmas") and options.get("photon_noise") is None:
        return options | {"photon_noise": _photon_noise(picture)}
    if options.get("psnr") is None or options.get("peak") is not None or samples.dtype.kind != "f":
        return options
    least, most = math.inf, -math.inf
    colors = slice(-1 if picture.has_alpha else None)
    for block in _blocks(samples, picture.channel_axis):
        if picture.channel_axis is not None:
            block = np.moveaxis(block, picture.channel_axis - samples.ndim, -1)[..., colors]
        counts = np.isfinite(block) & (block != picture.nodata if picture.nodata is not None else True)
        least, most = float(block.min(initial=least, where=counts)), float(block.max(initial=most, where=counts))
    return options | ({"peak": min(most - least, sys.float_info.max)} if most > least else {"psnr": None})


def _photon_noise(picture: Picture) -> "od.PhotonNoise | None":
    """The encoder's own estimate, which leaves out alpha and `nodata`, from the windows that it would look at."""
    from .._restore._images import sampled

    windows = sampled(picture.samples, picture.channel_axis).view
    own: Options = picture.encode_options() | {"channel_axis": -1}
    return od.info(od.encode(windows, max_sigmas=1, effort="fastest", threads=1, **own)).photon_noise


def _blocks(samples: Any, channel_axis: int | None) -> Iterator[NDArray[Any]]:
    """Whole images, rows or parts of a row, in order and of a few megabytes each."""
    is_planar = channel_axis == samples.ndim - 3
    if not isinstance(samples, deferred.Deferred) or not (is_planar or channel_axis in (None, samples.ndim - 1)):
        yield np.asarray(samples)
        return
    image_axes = min(samples.ndim, 2 + (channel_axis is not None))
    images = samples.reshape(-1, *samples.shape[-image_axes:])
    if is_planar and images[0].nbytes > deferred.BLOCK_BYTES:
        step = _steps_in_block(images[0][0][0].nbytes)
        for image in images:
            for top in range(0, image.shape[1], step):
                yield np.stack([np.array(plane[top : top + step]) for plane in image])
    else:
        yield from _cut(images if samples.ndim > image_axes else samples)


def _cut(samples: deferred.Deferred) -> Iterator[NDArray[Any]]:
    step_bytes = math.prod(samples.shape[1:]) * samples.itemsize
    if step_bytes > deferred.BLOCK_BYTES:
        for each in samples:
            yield from _cut(each)
    else:
        step = _steps_in_block(step_bytes)
        yield from (np.array(samples[start : start + step]) for start in range(0, len(samples), step))


def _steps_in_block(step_bytes: int) -> int:
    return max(deferred.BLOCK_BYTES // step_bytes, 1)
