"""Find the identifiers and the taxonomy among a table's columns."""

from __future__ import annotations

import re

from .._columns.taxonomy import is_lineage
from .kinds import MISSING
from .raw import RawTable

LINEAGE_HEADER = re.compile(r"taxonomy|taxon|(consensus[ _.]?)?lineage|classification", re.IGNORECASE)
_NAMES_HEADER = re.compile(r"#?(otu|asv|feature|clade|sample)[ _.-]?(id|name)", re.IGNORECASE)
# From the top down.
_PREFIX_OF_RANK = {"superkingdom": "d__"} | {
    rank: f"{rank[0]}__"
    for rank in ("domain", "kingdom", "phylum", "class", "order", "family", "genus", "species")
}
_SINTAX = re.compile(r"[dkpcofgst]:[^,;]+(,[a-z]:[^,;]+)*", re.IGNORECASE)


def joined_ranks(ranks: list[str]) -> str:
    """One lineage from its ranks, without the empty ones at its end."""
    if len(ranks) == 1 and _SINTAX.fullmatch(ranks[0]):
        ranks = [rank.replace(":", "__", 1) for rank in ranks[0].split(",")]
    # A spreadsheet quotes a lineage, and a converter then splits it with the quotes still on.
    return "; ".join("" if rank in MISSING else rank for rank in ranks).replace('"', "").rstrip("; ")


def is_rank(header: str) -> bool:
    return header.lower() in _PREFIX_OF_RANK


def rank_named(text: str) -> str:
    """The usual rank that a word or Kraken's letter stands for, or else ""."""
    return next((rank for rank in reversed(_PREFIX_OF_RANK) if text.lower() in (rank, rank[0])), "")


def with_rank(taxon: str, rank: str) -> str:
    return _PREFIX_OF_RANK.get(rank, "x__") + taxon


def names_position(raw: RawTable) -> int:
    """The column that identifies the rows: the one whose header says so, or else the first."""
    return next((i for i, name in enumerate(raw.names) if _NAMES_HEADER.fullmatch(name)), 0)


def lineage_columns(raw: RawTable, positions: list[int]) -> tuple[list[str] | None, list[int]]:
    """A lineage per row from among the columns at `positions`, and the positions that gave it."""
    named = [i for i in positions if LINEAGE_HEADER.fullmatch(raw.names[i])]
    ranks = [
        i
        for i in positions
        if re.fullmatch(r"(rank|taxonomy|ta)\d|" + "|".join(_PREFIX_OF_RANK), raw.names[i].lower())
    ]
    if not named and not ranks:
        named = [
            i for i in positions if isinstance(raw.columns[i], str) and mostly_lineages(raw.cells(i)[:5])
        ]
    if named:
        return [joined_ranks([cell]) for cell in raw.cells(named[0])], named + ranks
    if not ranks:
        return None, []
    if all(is_rank(raw.names[i]) for i in ranks):
        ranks.sort(key=lambda i: list(_PREFIX_OF_RANK).index(raw.names[i].lower()))
    elif not any(is_rank(raw.names[i]) for i in ranks):
        ranks.sort(key=lambda i: raw.names[i][-1])
    columns = [[_prefixed(cell, raw.names[i]) for cell in raw.cells(i)] for i in ranks]
    return [joined_ranks(list(row)) for row in zip(*columns, strict=True)], ranks


def lineages_from_ranks(raw: RawTable) -> list[str]:
    """For a table that is known to hold ranks and nothing else, whatever it calls them."""
    every = list(range(len(raw.names)))
    lineages, _ = lineage_columns(raw, every)
    return lineages or [joined_ranks(list(row)) for row in zip(*map(raw.cells, every), strict=True)]


def mostly_lineages(names: list[str]) -> bool:
    sample = names[:: len(names) // 200 + 1]
    return 2 * sum(map(is_lineage, sample)) > len(sample)


def _prefixed(cell: str, header: str) -> str:
    if cell in MISSING or "__" in cell:
        return cell
    return _PREFIX_OF_RANK.get(header.lower(), "") + cell
