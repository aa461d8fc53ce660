"""Markdown tables."""

from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd


def table(title: str, rows: Iterable[Mapping[str, Any]], note: str = "") -> str:
    """A heading and a table whose columns are the rows' keys. Floats get one decimal."""
    rows = list(rows)
    columns = list(dict.fromkeys(column for row in rows for column in row))
    lines = [columns, ["---"] * len(columns), *([_text(row.get(name)) for name in columns] for row in rows)]
    body = "\n".join(f"| {' | '.join(line)} |" for line in lines) if rows else "No results yet."
    return "\n\n".join(filter(None, [f"### {title}", body, note]))


def cell_name(dimension: int, budget: int) -> str:
    return f"D = {dimension}, {budget:,} evaluations" if dimension else f"{budget:,} evaluations"


def verdict(met: bool) -> str:
    return "yes" if met else "**no**"


def _text(value: Any) -> str:
    if pd.isna(value):
        return ""
    if isinstance(value, float):
        return f"{value:.1f}"
    return f"{value:,}" if isinstance(value, int) else str(value)
