"""The published coders that `encode` offers beside its default ones.

Each has a name, and a class of options made from its declaration in the library: ``"packet-rd"`` has `PacketRd`.
Pass either as ``method=``; `help` on a class lists its options.
"""

import dataclasses as _dataclasses
import numbers as _numbers
import typing as _typing

from . import _arguments
from ._core import codec as _codec
from ._core import methods as _core

if _typing.TYPE_CHECKING:
    from . import _method_choices
    from ._codec import sources as _sources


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
    # The library takes wavelets and lists of numbers as text, which also suits --set and JSON.
    if field.name == "wavelet" and not isinstance(value, str):
        from ._transforms.wavelet import as_wavelet

        return _core.wavelet_text(as_wavelet(value)._core)
    if field.name.startswith("mode_") and not isinstance(value, str):
        entries = list(value) if isinstance(value, _typing.Iterable) else [value]
        if not all(isinstance(entry, _numbers.Real) for entry in entries):
            raise TypeError(f"{field.name}={value!r}: must be a number, or one for each mode")
        return ",".join(map(str, entries))
    if not isinstance(value, str):
        raise TypeError(f"{field.name}={value!r}: must be a string")
    return _arguments.choice(field.name, value, field.metadata["choices"] or [value])


_CLOSING = """
Raises
------
ValueError
    If an option is outside its range or its choices.

Examples
--------
>>> import numpy as np, ondelet as od
>>> image = (255 * np.tri(32)).astype(np.uint8)
>>> od.info(od.encode(image, method=od.methods.{title}(){target})).method
'{name}'
"""


def _options_class(name: str, summary: str, options: "list[_codec._Option]") -> type[_Options]:
    fields = []
    title = name.title().replace("-", "")
    lines = [summary, "", "Parameters", "----------"]
    for option, text, default, least, most, choices in options:
        facts = {"help": text, "range": (least, most), "choices": tuple(choices)}
        fields.append((option, type(default), _dataclasses.field(default=default, metadata=facts)))
        allowed = f"{{{', '.join(map(repr, choices))}}}" if choices else type(default).__name__
        limits = f" from {least:g} to {most:g}" if type(default) in (int, float) else ""
        lines += [f"{option} : {allowed}{limits}, default {default!r}", f"    {text}"]
    lines.append(_CLOSING.format(title=title, target="" if name == "lifting" else ", bpp=4", name=name))
    made = _dataclasses.make_dataclass(
        title,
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
__all__ = ["choices", "names"]
__all__ += [made.__name__ for made in _CLASSES.values()]

if _typing.TYPE_CHECKING:

    def __getattr__(name: str) -> type[_Options] | _typing.Any: ...


def names() -> list[str]:
    """The names that ``method=`` takes.

    Examples
    --------
    >>> import ondelet as od
    >>> "spiht" in od.methods.names()
    True
    """
    return list(_CLASSES)


def choices(
    data_or_path: "_sources.Data | _sources.File", *, image: int = 0, max_memory: int = 2**32
) -> "_method_choices.MethodChoices":
    """What a published coder chose, read from its file. `ondelet.plot.choices` draws it.

    Parameters
    ----------
    data_or_path : bytes, str, path or binary file
        A file that was made with ``method=``.
    image : int
        Which image of a stack, counted with the last axis varying fastest.
    max_memory : int
        The bytes that the call may allocate.

    Returns
    -------
    MethodChoices
        Attributes that do not apply to the method are empty or None.

    Raises
    ------
    ValueError
        If the file is that of a default coder, or has no such image.
    DecodeError
        If the file is damaged.
    LimitError
        If the work needs more than `max_memory`.

    Examples
    --------
    >>> import numpy as np, ondelet as od
    >>> image = (255 * np.tri(64)).astype(np.uint8)
    >>> chosen = od.methods.choices(od.encode(image, method=od.methods.Hic(step=16, levels=1)))
    >>> chosen.tree, chosen.parameters["step"]
    (('LL', 'HL', 'LH', 'HH'), 16.0)
    """
    from . import _method_choices

    return _method_choices.read(data_or_path, image, max_memory)
