"""All that a file holds."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import BinaryIO

from . import format_of_suffix
from . import metadata as keys
from .frame import Frame, Layout
from .picture import Picture


@dataclass(frozen=True)
class Contents:
    pictures: list[Picture]  # the main one first
    frame: Frame | None = None

    @property
    def pixels(self) -> int:
        """Those of masks and previews do not count."""
        main, *further = self.pictures
        return sum(math.prod(each.plane_shape) for each in (main, *(each for each in further if not each.role)))

    def without_frame(self, *, is_wanted: bool = False) -> "Contents":
        """Warns of what only the frame holds; of the header, unless its loss `is_wanted`."""
        if self.frame is None:
            return self
        if (found := format_of_suffix(self.frame.suffix)) and not (found.writable or is_wanted):
            keys.warn_of_loss(f"dropped the {found.name} header, which only a whole {found.name} file holds")
        for loss in self.frame.losses:
            keys.warn_of_loss(loss)
        return replace(self, frame=None)

    def main_alone(self) -> Picture:
        main, *further = self.without_frame().pictures
        warn_of_further([each.role for each in further])
        return main


def framed(
    file: BinaryIO, suffix: str, pictures: list[Picture], layouts: Sequence[Layout], losses: Sequence[str] = ()
) -> Contents:
    """For a format that Ondelet can write only from its frame."""
    if frame := Frame.cut(file, suffix, pictures, layouts, list(losses)):
        return Contents(pictures, frame)
    raise ValueError("the file changed while it was read")


def warn_of_further(roles: list[str]) -> None:
    """Names the further arrays that are left out."""
    if any(keys.PREVIEW in role for role in roles):
        keys.warn_of_loss("kept the full resolution only: dropped the thumbnails or pyramid levels")
    if others := [f"{number} ({role or 'images'})" for number, role in enumerate(roles, 1) if keys.PREVIEW not in role]:
        more = f" and {len(others) - 3} more" if len(others) > 3 else ""
        keys.warn_of_loss(f"kept the main array only: dropped series {', '.join(others[:3])}{more}")
