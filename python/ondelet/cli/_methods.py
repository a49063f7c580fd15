"""--method, --set and --list-methods, all fed by the options that each method declares."""

import argparse
import dataclasses
from typing import Any

import ondelet as od

from ._console import UsageError

_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


class _ListMethods(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> None:
        for name, options in od.methods._CLASSES.items():
            print(f"{name}: {(options.__doc__ or '').splitlines()[0]}")
            for field in dataclasses.fields(options):
                choices = f" ({', '.join(field.metadata['choices'])})" if field.metadata["choices"] else ""
                print(f"  {field.name}={field.default}: {field.metadata['help']}{choices}")
        parser.exit()


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("published coders").add_argument
    add("--method", metavar="M", help="a published coder in place of the default ones")
    add("--set", action="append", default=[], metavar="KEY=VALUE", help="an option of that coder; may be repeated")
    add("--list-methods", action=_ListMethods, nargs=0, help="list the coders and their options, and exit")


def chosen(args: argparse.Namespace) -> "od.methods._Options | None":
    if args.method is None:
        if args.set:
            raise UsageError("--set needs --method")
        return None
    if args.method not in od.methods.names():
        raise UsageError(f"--method {args.method}: must be one of {', '.join(od.methods.names())}")
    options = od.methods._CLASSES[args.method]
    types: dict[str, Any] = {field.name: field.type for field in dataclasses.fields(options)}
    values = {}
    for setting in args.set:
        key, equals, text = setting.partition("=")
        key = key.replace("-", "_")
        if not equals or key not in types:
            raise UsageError(f"--set {setting}: {args.method} takes KEY=VALUE with {', '.join(types) or 'no keys'}")
        try:
            values[key] = _TRUTH[text.lower()] if types[key] is bool else types[key](text)
        except (KeyError, ValueError):
            raise UsageError(f"--set {setting}: the value must be of type {types[key].__name__}") from None
    try:
        return options(**values)
    except ValueError as error:
        raise UsageError(f"--set {error}") from None
