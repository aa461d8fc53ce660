"""The exceptions of users' functions: which of them are failures, and what is said of them."""

import sys
from collections.abc import Iterable
from contextlib import suppress
from subprocess import CalledProcessError, TimeoutExpired
from typing import Any

Catch = type[Exception] | Iterable[type[Exception]] | None

_FIRST_CHARACTERS, _GAP, _LAST_CHARACTERS = 100, " ... ", 295
_PRINTS_NOTES = sys.version_info >= (3, 11)


class Note(Exception):
    """It is never raised. Python 3.10 prints no exception's notes, but it does print those chained to it."""


def as_classes(catch: Catch) -> tuple[type[Exception], ...]:
    """Check `catch`: a class of exception, or several."""
    classes = () if catch is None else tuple(catch) if isinstance(catch, Iterable) else (catch,)
    if not all(isinstance(each, type) and issubclass(each, Exception) for each in classes):
        raise TypeError(f"catch is {catch!r}: it must be a subclass of Exception, or a tuple of them.")
    return classes


def describe(error: Exception) -> str:
    """Give one line for the table. It begins with the class, so no spreadsheet takes it for a formula.

    A long text loses its middle, since a failed command states its cause at the end of its output.
    """
    text = ""
    with suppress(Exception):  # Its `__str__` is the user's code too.
        text = " ".join(f"{error} {_output_of(error)}".split())
    line = f"{type(error).__name__}: {text}".removesuffix(": ")
    is_long = len(line) > _FIRST_CHARACTERS + len(_GAP) + _LAST_CHARACTERS
    return line[:_FIRST_CHARACTERS] + _GAP + line[-_LAST_CHARACTERS:] if is_long else line


def _output_of(error: Exception) -> str:
    """The errors of `subprocess` leave what the program wrote out of their text."""
    if not isinstance(error, CalledProcessError | TimeoutExpired):
        return ""
    output = error.stderr or error.output or ""
    return output.decode(errors="replace") if isinstance(output, bytes) else output


def add_note(error: Any, note: str) -> None:
    """Add a line to what is printed of an exception."""
    with suppress(AttributeError):  # A frozen exception takes none.
        error.__notes__ = [*getattr(error, "__notes__", ()), note]


def show_notes(error: BaseException) -> None:
    """Have Python 3.10 print an exception's notes too, above the first of its tracebacks."""
    if _PRINTS_NOTES or not (notes := getattr(error, "__notes__", None)):
        return
    chain = [error]
    while True:
        last = chain[-1]
        earlier = last.__cause__ if last.__suppress_context__ else last.__context__
        if earlier is None or isinstance(earlier, Note) or any(earlier is each for each in chain):
            break
        chain.append(earlier)
    setattr(last, "__cause__" if last.__suppress_context__ else "__context__", Note("\n".join(notes)))
