"""From a file's contents to an Ondelet file.

Each picture is an array. Its private entries are that array's attachments, deflated, and the frame is one more of the
main array.
"""

import zlib
from dataclasses import replace
from functools import partial
from typing import Any

import ondelet as od

from .._arguments import Progress
from .._codec import assembly
from . import format_of_suffix
from . import metadata as keys
from .contents import Contents, warn_of_further
from .picture import Picture

Options = dict[str, Any]  # those of `encode`

FREE_TARGETS = ("quality", "bpp", "max_bytes", "psnr", "rmse")  # These bound no single sample.
BOUNDS = ("max_error", "relative_error", "max_sigmas")
_EXACT_OPTIONS = ("effort", "max_run", "threads", "progress")
# Under a size target, what a new TIFF can do without is dropped if it would take more of the file than this.
_SHARE_OF_LAYOUT = 0.05
_LEAST_ARRAY_BYTES = 100


def keeps_indices(options: Options) -> bool:
    """An index that is nearly right is wrong. So under a bound they are kept exactly, and otherwise given up."""
    return all(options.get(name) is None for name in (*FREE_TARGETS, "method"))


def byte_budget(contents: Contents, options: Options) -> int | None:
    if options.get("max_bytes") is None and options.get("bpp") is not None:
        return int(options["bpp"] * contents.pixels / 8)
    return options.get("max_bytes")


def slimmed(contents: Contents, budget: int) -> Contents:
    """Without what is not worth its bytes under a size target."""
    if any(keys.PREVIEW in each.role for each in contents.pictures):
        warn_of_further([keys.PREVIEW])
        contents = Contents([each for each in contents.without_frame().pictures if keys.PREVIEW not in each.role])
    found = contents.frame and format_of_suffix(contents.frame.suffix)
    if found and found.writable and _overhead(attachments_of(contents, 0)) > _SHARE_OF_LAYOUT * budget:
        contents = contents.without_frame()
    for key in (keys.TIFF_COLORMAP, keys.TIFF_PAGES, keys.TIFF_STORAGE, keys.PNG_ORDER):
        taken = sum(_overhead(attachments_of(contents, number)) for number in range(len(contents.pictures)))
        taken += sum(len(each.metadata.get(keys.TIFF_COLORMAP, "")) for each in contents.pictures)
        if taken > _SHARE_OF_LAYOUT * budget and any(key in each.metadata for each in contents.pictures):
            keys.warn_of_dropped("the size leaves little room", [key])
            pictures = [replace(each, metadata=keys.without(each.metadata, key)) for each in contents.pictures]
            contents = replace(contents, pictures=pictures)
    return contents


def encode_contents(contents: Contents, **options: Any) -> bytes:
    """A size holds for the whole file, and any other target for each picture. Masks stay exact."""
    if not keeps_indices(options):
        contents = replace(contents, pictures=[each.without_palette() for each in contents.pictures])
    pictures = contents.pictures
    attachments = [attachments_of(contents, number) for number in range(len(pictures))]
    if len(pictures) == 1 and not attachments[0]:
        return _encoded(pictures[0], options)

    budget = byte_budget(contents, options)
    beside = sum(map(_overhead, attachments)) + assembly.MAX_OVERHEAD * (len(pictures) - 1)
    waiting = total = sum(each.samples.size for each in pictures) or 1
    files = {}
    # The main picture comes last, and gets what masks and small arrays have left.
    order = sorted(
        range(1, len(pictures)), key=lambda at: (keys.MASK not in pictures[at].role, pictures[at].samples.size)
    )
    for number in (*order, 0):
        picture, share = pictures[number], pictures[number].samples.size
        own = options | {"progress": partial(report, options.get("progress"), 1 - waiting / total, share / total)}
        if budget is not None:
            least = _LEAST_ARRAY_BYTES + sum(map(len, keys.public(picture.metadata).values())) if number else 1
            own |= {"bpp": None, "max_bytes": max((budget - beside) * share // max(waiting, 1), least)}
        try:
            data = _encoded(picture, exact(own) if keys.MASK in picture.role else own)
        except ValueError as error:
            if number:
                data = _encoded(picture, exact(own))
            elif budget is None or "max_bytes" not in str(error):
                raise
            else:
                raise ValueError(f"{error}, once {beside} of the {budget} bytes have gone to the rest") from None
        files[number] = assembly.amend(data, attachments=attachments[number])
        beside, waiting = beside + len(data), waiting - share
    return assembly.join([files[number] for number in range(len(pictures))])


def report(progress: Progress, start: float, share: float, done: float) -> None:
    if progress is not None:
        progress(min(start + share * done, 1.0))


def exact(options: Options) -> Options:
    return {name: options[name] for name in _EXACT_OPTIONS if name in options}


def _encoded(picture: Picture, options: Options) -> bytes:
    if picture.palette is None:
        return od.encode(picture.samples, **picture.encode_options() | options)
    if picture.has_alpha_beside_indices:
        return od.encode(picture.samples, **picture.encode_options() | exact(options))
    return _indexed(picture, nodata=picture.nodata, metadata=keys.public(picture.metadata), **exact(options))


def _indexed(picture: Picture, **options: Any) -> bytes:
    assert picture.indices is not None
    return assembly.amend(od.encode(picture.indices, channel_axis=None, **options), palette=picture.palette)


def attachments_of(contents: Contents, number: int) -> dict[str, bytes]:
    picture = contents.pictures[number]
    entries = {key: keys.as_bytes(value) for key, value in picture.metadata.items() if key.startswith(keys.PRIVATE)}
    if picture.has_alpha_beside_indices:  # An array's own palette gives all its channels.
        entries[keys.INDICES] = _indexed(picture)
    if number == 0 and contents.frame:
        entries[keys.FRAME] = contents.frame.to_bytes(picture.metadata)
    return {key.removeprefix(keys.PRIVATE): zlib.compress(value) for key, value in entries.items()}


def _overhead(attachments: dict[str, bytes]) -> int:
    return sum(len(name) + len(value) + assembly.MAX_OVERHEAD for name, value in attachments.items())
