"""The boxes of AVIF, HEIC, JPEG 2000 and JPEG XL files (ISO/IEC 14496-12)."""

from collections.abc import Iterator


def boxes(data: memoryview) -> Iterator[tuple[bytes, memoryview]]:
    """The name and the content of each box in `data`."""
    while len(data) >= 8:
        size, start = int.from_bytes(data[:4]), 8
        if size == 1:
            size, start = int.from_bytes(data[8:16]), 16
        size = size or len(data)
        if not start <= size <= len(data):
            raise ValueError("the file is cut short or damaged")
        yield bytes(data[4:8]), data[start:size]
        data = data[size:]


def find(data: memoryview, name: bytes) -> memoryview:
    """The content of the first such box, which is empty if there is none."""
    return next((content for each, content in boxes(data) if each == name), data[:0])
