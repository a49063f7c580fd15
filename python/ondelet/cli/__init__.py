"""The `ondelet` command.

Each module of `_commands` is a command of its name. Its docstring is the help, whose first line is the summary; it has
an `EXAMPLE`, `add_arguments(parser)` and `run(args)`, which returns the exit status.
"""

import argparse
import difflib
import importlib
import os
import pkgutil
import re
import sys
from collections.abc import Sequence
from typing import Any, NoReturn

from .. import __version__
from . import _commands, _console
from ._console import UsageError

__all__ = ["main"]

_EXAMPLE = """\
ondelet compress photo.jpg --quality 70
ondelet decompress photo.ond -o copy.png
ondelet compress --help"""
# No option starts like this, so it is a value: -3.4e38, -inf, or the slice -10:. By itself argparse knows -1 and -1.5.
_NEGATIVE_VALUE = re.compile(r"-(\.?\d|(inf|infinity|nan)\b)", re.IGNORECASE)
_FLAG_OF_ARGUMENT = {"--max-bytes": "--size"}


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._negative_number_matcher = _NEGATIVE_VALUE

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> tuple[Any, list[str]]:
        """A command refuses what it does not know itself, since it can tell what may have been meant."""
        found, unknown = super().parse_known_args(args, namespace)
        if unknown:
            flags = [flag for flag in self._option_string_actions if flag.startswith("--")]
            word = unknown[0].partition("=")[0]
            starting = [flag for flag in flags if flag.lstrip("-").startswith(word.lstrip("-"))]
            meant = _FLAG_OF_ARGUMENT.get(word.replace("_", "-"))
            close = [meant] if meant in flags else starting or difflib.get_close_matches(word, flags, 1, 0.7)
            advice = f"; did you mean {' or '.join(map(str, close))}?" if close and word.startswith("-") else ""
            self.error(f"unrecognized arguments: {' '.join(unknown)}{advice}")
        return found, []

    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message} (see '{self.prog} --help')")


def _examples(text: str) -> str:
    return "examples:\n" + "\n".join(f"  {line.strip()}" for line in text.strip().splitlines())


def _build_parser(only: str | None = None) -> argparse.ArgumentParser:
    """If `only` names a command, the others are not imported."""
    style = argparse.RawDescriptionHelpFormatter
    parser = _Parser(
        prog="ondelet",
        description="Adaptive wavelet image coding.",
        epilog=_examples(_EXAMPLE) + "\n\nexit status: 0 done, 1 a file failed or was damaged, 2 wrong usage",
        formatter_class=style,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"ondelet {__version__}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    names = [module.name for module in pkgutil.iter_modules(_commands.__path__)]
    for name in [only] if only in names else names:
        module = importlib.import_module(f"{_commands.__name__}.{name}")
        text = module.__doc__ or ""
        command = subparsers.add_parser(
            name,
            help=text.partition("\n")[0],
            description=text,
            epilog=_examples(module.EXAMPLE),
            formatter_class=style,
            allow_abbrev=False,
        )
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line. Errors are printed, not raised.

    Parameters
    ----------
    argv : sequence of str, optional
        The arguments after the program's name; by default this process's own.

    Returns
    -------
    int
        The exit status: 0 if all went well, 1 if a file failed, 2 for wrong usage and 130 if interrupted.

    Raises
    ------
    SystemExit
        After ``--help``, ``--version`` or ``--list-methods``.

    Examples
    --------
    >>> import numpy as np, ondelet.cli
    >>> np.save("ramp.npy", np.arange(4096).reshape(64, 64))
    >>> ondelet.cli.main(["compress", "ramp.npy", "--quiet"])
    0
    """
    arguments = list(sys.argv[1:] if argv is None else argv)
    try:
        if not arguments:
            _build_parser().print_help(sys.stderr)
            return _console.WRONG_USAGE
        if arguments[0] == "help":
            arguments = [*arguments[1:2], "--help"]
        args = _build_parser(arguments[0]).parse_args(arguments)
        with _console.warnings_as_lines():
            status: int = args.run(args)
        sys.stdout.flush()
    except UsageError as error:
        _console.complain(str(error))
        return _console.WRONG_USAGE
    except KeyboardInterrupt:
        _console.complain("interrupted")
        return _console.INTERRUPTED
    except BrokenPipeError:  # The reader has left, as `head` does.
        return _console.FAILED
    except Exception as error:
        _console.complain(_console.cause(error))
        return _console.FAILED
    finally:
        _give_up_unwritable_output()
    return status


def _give_up_unwritable_output() -> None:
    """Python would complain of it again when it exits, and change the exit status."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
