"""Results as Markdown, ready for the docs."""

from __future__ import annotations

import pandas as pd


def markdown(table: pd.DataFrame, digits: int) -> str:
    def text(cell: float | str) -> str:
        return cell if isinstance(cell, str) else "" if pd.isna(cell) else f"{cell:,.{digits}f}"

    lines = [["", *map(str, table.columns)], ["---", *["--:"] * table.shape[1]]]
    for label, row in table.iterrows():
        lines.append([str(label), *map(text, row)])
    return "\n".join(f"| {' | '.join(line)} |".replace("| -0", "| −0") for line in lines)
