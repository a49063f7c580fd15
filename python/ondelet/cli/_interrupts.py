"""Hearing Ctrl-C during a long call into another library, which does not look for it."""

import contextvars
import threading
from collections.abc import Callable
from typing import TypeVar

_Result = TypeVar("_Result")
_POLL_SECONDS = 0.05


def interruptible(work: Callable[[], _Result], progress: Callable[[float], object] | None = None) -> _Result:
    """Runs `work` on a thread of its own and waits, in a way that Ctrl-C or an exception from `progress` can end.

    Work that is given up runs on unseen until it ends or the process does. So it must not own its output: the caller
    opens that, and discards it.
    """
    results: list[_Result] = []
    errors: list[BaseException] = []
    done = threading.Event()

    def run() -> None:
        try:
            results.append(work())
        except BaseException as error:
            errors.append(error)
        finally:
            done.set()

    try:
        threading.Thread(target=contextvars.copy_context().run, args=[run], daemon=True).start()
    except RuntimeError:  # The system has no more threads.
        return work()
    while not done.wait(_POLL_SECONDS):
        if progress is not None:
            progress(0.0)
    if errors:
        raise errors.pop()
    return results.pop()
