"""Laying out the plain text of summaries."""

from typing import Any


def aligned(rows: list[list[str]]) -> str:
    """Set rows as a table, with the first column to the left and the others to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(
        "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]).rstrip() for row in rows
    )


def one_line(thing: Any, widest: int | None = None) -> str:
    """Give any object as a line of characters that print. A long one loses its middle."""
    text = "".join(each if each.isprintable() else "?" for each in " ".join(str(thing).split()))
    if widest is None or len(text) <= widest:
        return text
    return f"{text[: widest // 3]}...{text[-(widest - widest // 3 - 3) :]}"
