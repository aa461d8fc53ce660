"""The exceptions of users' functions: which of them are failures, and what is said of them."""

from collections.abc import Iterable
from contextlib import suppress
from typing import Any

Catch = type[Exception] | Iterable[type[Exception]] | None

_MOST_CHARACTERS = 200


def as_classes(catch: Catch) -> tuple[type[Exception], ...]:
    """Check `catch`: a class of exception, or several."""
    classes = () if catch is None else tuple(catch) if isinstance(catch, Iterable) else (catch,)
    if not all(isinstance(each, type) and issubclass(each, Exception) for each in classes):
        raise TypeError(f"catch is {catch!r}: it must be a subclass of Exception, or a tuple of them.")
    return classes


def describe(error: Exception) -> str:
    """Give one line for the table. It begins with the class, so no spreadsheet takes it for a formula."""
    text = ""
    with suppress(Exception):  # Its `__str__` is the user's code too.
        text = " ".join(str(error).split())
    return f"{type(error).__name__}: {text}".removesuffix(": ")[:_MOST_CHARACTERS]


def add_note(error: Any, note: str) -> None:
    """Add a line to what is printed of an exception. Python 3.10 only keeps it in `__notes__`."""
    with suppress(AttributeError):  # A frozen exception takes none.
        error.__notes__ = [*getattr(error, "__notes__", ()), note]
