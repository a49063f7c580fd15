"""The published coders that `encode` offers beside its default ones.

Each has a name, and a class of options made from its declaration in the library: ``"packet-rd"`` has `PacketRd`.
Pass either as ``method=``; `help` on a class lists its options.
"""

import dataclasses as _dataclasses
import typing as _typing

from . import _arguments
from ._core import codec as _codec


@_dataclasses.dataclass(frozen=True)
class _Options:
    """The base of the classes of options."""

    _method: _typing.ClassVar[str]

    def __post_init__(self) -> None:
        for field in _dataclasses.fields(self):
            object.__setattr__(self, field.name, _checked(field, getattr(self, field.name)))


def _checked(field: _dataclasses.Field[_typing.Any], value: _typing.Any) -> bool | int | float | str:
    least, most = field.metadata["range"]
    if field.type is int:
        return _arguments.integer(field.name, value, int(least), int(most))
    if field.type is float:
        return _arguments.real(field.name, value, least, most)
    if field.type is bool:
        return _arguments.flag(field.name, value)
    if not isinstance(value, str):
        raise TypeError(f"{field.name}={value!r}: must be a string")
    return _arguments.choice(field.name, value, field.metadata["choices"] or [value])


def _options_class(name: str, summary: str, options: "list[_codec._Option]") -> type[_Options]:
    fields = []
    lines = [summary, "", "Parameters", "----------"] if options else [summary]
    for option, text, default, least, most, choices in options:
        facts = {"help": text, "range": (least, most), "choices": tuple(choices)}
        fields.append((option, type(default), _dataclasses.field(default=default, metadata=facts)))
        allowed = f"{{{', '.join(map(repr, choices))}}}" if choices else type(default).__name__
        limits = f" from {least:g} to {most:g}" if type(default) in (int, float) else ""
        lines += [f"{option} : {allowed}{limits}, default {default!r}", f"    {text}"]
    made = _dataclasses.make_dataclass(
        name.title().replace("-", ""),
        fields,
        bases=(_Options,),
        namespace={"_method": name, "__doc__": "\n".join(lines)},
        frozen=True,
        kw_only=True,
    )
    made.__module__ = __name__
    return made


_CLASSES = {declaration[0]: _options_class(*declaration) for declaration in _codec.published_methods()}
globals().update({made.__name__: made for made in _CLASSES.values()})
__all__ = ["names"]
__all__ += [made.__name__ for made in _CLASSES.values()]

if _typing.TYPE_CHECKING:

    def __getattr__(name: str) -> type[_Options] | _typing.Any: ...


def names() -> list[str]:
    """The names that ``method=`` takes.

    Examples
    --------
    >>> import ondelet as od
    >>> "jpeg" in od.methods.names()
    False
    """
    return list(_CLASSES)
