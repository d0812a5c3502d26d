"""Tell the columns that describe features, and the rows that describe samples, from abundances."""

from __future__ import annotations

import re
import warnings
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

from .._columns.taxonomy import is_lineage, is_top_level, split_ranks
from .._messages import DataWarning, InputError, quoted
from .kinds import MISSING
from .lineages import mostly_lineages, rank_named, with_rank
from .numbers import looks_numeric
from .raw import JOINT, RawTable

SAMPLE_HEADER = re.compile(r"#?(sample|subject|group)[ _.-]?(id|name|)s?", re.I)
# These repeat what names the feature, so nothing is lost without them.
REDUNDANT = re.compile(
    r"(ncbi|clade|)[ _.]?tax(on|onomy|)[ _.]?id|(id|rank)_lineage|additional_species|confidence|sequence",
    re.I,
)
_NAME = re.compile(r"((scientific|taxon|tax|gene|feature)[ _.]?)?name|description|definition", re.I)
_RANK = re.compile(r"(tax(on|onomy|)[ _.]?)?(rank|lvl|level)|lvl_type", re.I)
# Words give themselves away, but a column of numbers can only be known by its header.
_MEASURE = re.compile(
    r"#?((gene|genome|seq(uence)?)[ _.]?)?(length|size)|#?perc|gc|nsti|m/?z|rt|mass|start|end|e-?value"
    r"|(perc_|p)?ident(ity)?|bootstrap|score|prevalence|total[ _.]?(reads|counts?|abundance)",
    re.I,
)
# Two columns for each sample, of which the first counts each read once: Bracken's, and KrakenTools'.
_PAIRED_ENDINGS = (("num", "frac"), ("lvl", "all"))
_HEAD_ROWS = 200


@dataclass(frozen=True)
class Annotations:
    positions: list[int]  # of the columns that remain
    descriptions: list[str] | None = None
    ranks: list[str] | None = None


def describes_features(header: str) -> bool:
    return bool(
        _NAME.fullmatch(header)
        or _RANK.fullmatch(header)
        or ("tax" in header.lower() and REDUNDANT.fullmatch(header))
    )


def set_aside_columns(raw: RawTable, positions: list[int], ids: list[str]) -> Annotations:
    """For a table whose rows are features."""
    name_at = next((i for i in positions if _NAME.fullmatch(raw.names[i])), None)
    rank_at = next((i for i in positions if _RANK.fullmatch(raw.names[i])), None)
    aside = {
        i
        for i in positions
        if describes_features(raw.names[i])
        or _MEASURE.fullmatch(raw.names[i])
        or _are_words(_ends(raw, i), 0.8)
    }
    for i in positions:
        if SAMPLE_HEADER.fullmatch(raw.names[i]) and len(set(ids)) < len(ids):
            raise InputError(
                f"{raw.source} is a long table, with the samples' names in the column '{raw.names[i]}'. "
                "Export it wide, with a column for each sample."
            )
    # If nothing else is left, the trouble is with the numbers, and reading them will say what it is.
    if len(aside) == len(positions):
        return Annotations(positions)
    if unused := sorted(aside - {name_at, rank_at}):
        warnings.warn(
            f"{raw.source} has columns that describe the features and are no samples. They were left out: "
            f"{quoted(raw.names[i] for i in unused)}.",
            DataWarning,
            stacklevel=4,
        )
    return Annotations(
        [i for i in positions if i not in aside],
        None if name_at is None else _described(ids, raw.cells(name_at)),
        None if rank_at is None else [rank_named(cell) for cell in raw.cells(rank_at)],
    )


def ranked(lineages: list[str], ranks: list[str]) -> list[str]:
    """A lineage without prefixes may skip ranks, so its length does not tell where it ends."""
    paths = [split_ranks(lineage) for lineage in lineages]
    return [
        lineage if "__" in lineage or not lineage else "; ".join([*path[:-1], with_rank(path[-1], rank)])
        for lineage, path, rank in zip(lineages, paths, ranks, strict=True)
    ]


def one_column_per_sample(raw: RawTable, positions: list[int]) -> tuple[list[int], list[str]]:
    """The columns to read, and their samples' names."""
    names = [raw.names[i] for i in positions]
    parts = [re.fullmatch(r"(.+)[_. ]([a-z]+)", name, re.I) for name in names]
    split = {i: (part[1], part[2].lower()) for i, part in zip(positions, parts, strict=True) if part}
    for pair in _PAIRED_ENDINGS if all(parts) else ():
        stems = {i: stem for i, (stem, ending) in split.items() if ending == pair[0]}
        if sorted(split.values()) == sorted((stem, ending) for stem in stems.values() for ending in pair):
            return list(stems), ["Total" if stem == "tot" else stem for stem in stems.values()]
    return positions, names


def count_metadata_rows(raw: RawTable, positions: list[int], names: list[str]) -> int:
    """How many rows describe the samples before the features begin, as in a PCL file."""
    heads = [_head(raw, i) for i in positions[:50]]
    wordy = [
        row for row, cells in enumerate(zip(*heads, strict=True)) if len(cells) > 2 and _are_words(cells, 0.5)
    ]
    count = wordy[-1] + 1 if wordy else 0
    if mostly_lineages(names[count:]):
        roots = {split_ranks(name)[0] for name in names if is_lineage(name)}
        are_taxa = [is_lineage(name) or is_top_level(name) or name in roots for name in names]
        first = are_taxa.index(True)
        # Words among the taxa are a fault. Numbers above them all, such as ages, are metadata too.
        return 0 if first < count else first if all(are_taxa[first:]) else count
    return count if count < len(names) and (not count or wordy[0] < 10) else 0


def _described(ids: list[str], descriptions: list[str]) -> list[str]:
    """A mere number gives way to the name, unless namesakes need it. A code such as 'EC:1.1.1.1' stays."""
    uses = Counter(descriptions)

    def label(code: str, text: str) -> str:
        if text in MISSING or text in (code, "not_found"):
            return code
        return text if code.isdecimal() and uses[text] == 1 else f"{code}: {text}"

    return list(map(label, ids, descriptions))


def _head(raw: RawTable, position: int) -> list[str]:
    column = raw.columns[position]
    return (column.split(JOINT, _HEAD_ROWS) if isinstance(column, str) else raw.cells(position))[:_HEAD_ROWS]


def _ends(raw: RawTable, position: int) -> list[str]:
    """Enough of a column's first and last cells to judge it by."""
    column = raw.columns[position]
    return column.split(JOINT, 20)[:20] + column.rsplit(JOINT, 20)[-20:] if isinstance(column, str) else []


def _are_words(cells: Iterable[str], share: float) -> bool:
    present = [cell for cell in cells if cell not in MISSING]
    return sum(not looks_numeric(cell) for cell in present) > share * len(present)
