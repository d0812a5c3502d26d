"""Read a taxon's lineage from a column name, and shorten it for display."""

from __future__ import annotations

import hashlib
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

# A name is "lineage" or "lineage #tag". The tag is an OTU's identifier, or TOTAL for a whole clade.
TAG = " #"
TOTAL = "total"
RANKS = ("kingdom", "phylum", "class", "order", "family", "genus", "species", "strain")

_RANK_OF_PREFIX = dict(zip("kpcofgst", RANKS, strict=True)) | {"d": "domain", "sk": "domain"}
# Any other letter, such as Kraken's x__ or a numbered g1__, marks a rank between the usual ones.
_PREFIX = re.compile(r"(?:(sk|[a-zA-Z]\d?)|D_(\d+))__")
# R's make.names() turns the separators into dots.
_SEPARATOR = re.compile(r"\s*[;|]\s*|\.+(?=[dkpcofgstx]__|D_\d+__)")
_SEQUENCE = re.compile(r"[ACGTN]{32,}", re.IGNORECASE)
_TAXON_ID = re.compile(r"(\w+_)?(z?otu|asv|sv|denovo|phylo)[ _.-]?\d+|[0-9a-f]{32}|[acgtn]{50,}", re.I)
_ON_A_SCALE = re.compile(r"(log|clr)\((.*)\)", re.DOTALL)
_CONFIDENCE = re.compile(r"\(\d+(\.\d+)?\)$")
_ROOTS = {"bacteria", "archaea", "eukaryota", "eukarya", "fungi", "viruses", "root"}
_NCBI_ROOTS = {"cellular organisms", "cellular_organisms"}
_UNKNOWN = re.compile(
    r"_*|na|other|.*[_ ]unclassified|.*metagenome"
    r"|(unassigned|unclassified|unknown|unidentified|uncultured|ambiguous_taxa)([_ ].*)?",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Lineage:
    """The path from the root to the last rank that has a name."""

    parts: tuple[str, ...]  # as written, such as "g__Blautia"
    taxa: tuple[str, ...]  # the same without prefixes; "" where a rank in between has no name
    tag: str

    def rank(self, depth: int) -> str:
        """The name of the rank at `depth`, or "" past the usual ones."""
        prefix = _PREFIX.match(self.parts[depth])
        if prefix and prefix[1]:
            return _RANK_OF_PREFIX.get(prefix[1].lower(), "")
        if (
            not prefix
            and depth
            and re.match(f"{re.escape(self.parts[depth - 1])} [a-z]+$", self.parts[depth])
        ):
            return "species"
        # NCBI's lineages have any number of ranks, so a place in one says nothing.
        if not prefix and (self.parts[0].casefold() in _NCBI_ROOTS or len(self.parts) > len(RANKS)):
            return ""
        position = int(prefix[2]) if prefix else depth
        return RANKS[position] if position < len(RANKS) else ""


def split_ranks(path: str) -> list[str]:
    """The parts of a lineage as written, named or not."""
    return _SEPARATOR.split(path.strip().rstrip(";|"))


def without_prefix(part: str) -> str:
    prefix = _PREFIX.match(part)
    return part[prefix.end() :] if prefix else part


def is_top_level(name: str) -> bool:
    """Whether a bare name is a kingdom, or stands for the reads that have none."""
    return name.casefold() in _ROOTS | _NCBI_ROOTS or bool(name and _UNKNOWN.fullmatch(name))


def is_taxon_id(name: str) -> bool:
    """Whether `name` is what pipelines call a taxon: "OTU_7", a hash or a sequence."""
    return bool(_TAXON_ID.fullmatch(name))


def parse_lineage(name: str) -> Lineage | None:
    """The lineage that `name` spells out, or None if it is an ordinary name."""
    if _ON_A_SCALE.fullmatch(name):
        return None
    path, _, tag = name.partition(TAG)
    parts = [
        _CONFIDENCE.sub("", part) if part.endswith(")") else part
        for part in split_ranks(path.replace('"', ""))
    ]
    rooted = is_top_level(parts[0]) and (len(parts) > 1 or bool(tag))
    # A lone "a__b" may be any column, so only the usual letters count there.
    prefix = _PREFIX.match(parts[0])
    prefixed = prefix and (len(parts) > 1 or tag or prefix[2] or prefix[1] in _RANK_OF_PREFIX)
    if not (prefixed or rooted or path.count(";") >= 3):
        return None
    if parts[0].casefold() == "root":
        del parts[0]
    taxa = [_taxon(part) for part in parts]
    while taxa and not taxa[-1]:
        taxa.pop()
    return Lineage(tuple(parts[: len(taxa)]), tuple(taxa), tag)


def is_lineage(name: object) -> bool:
    """Whether `name` is a lineage, such as "k__Bacteria; p__Firmicutes"."""
    return isinstance(name, str) and parse_lineage(name) is not None


def short_names(names: Sequence[str]) -> list[str]:
    """Names for display: each lineage becomes its last known rank, and no two results are equal.

    Taxa that would share a name also show their OTU, or else the rank above. A sequence always
    shows its digest. Inside `log()` or `clr()` a name is shortened too. Other names stay as they are.
    """
    scaled = [_ON_A_SCALE.fullmatch(str(name)) for name in names]
    shown = [match[2] if match else str(name) for name, match in zip(names, scaled, strict=True)]
    lineages = {i: lineage for i, name in enumerate(shown) if (lineage := parse_lineage(name))}
    shown = [f"ASV {_digest(name)}" if _SEQUENCE.fullmatch(name) else name for name in shown]
    for i, lineage in lineages.items():
        detail = _digest(lineage.tag) if _SEQUENCE.fullmatch(lineage.tag) else ""
        shown[i] = _label(lineage, TOTAL if lineage.tag == TOTAL else detail)
    uses = Counter(shown)
    for i, lineage in lineages.items():
        if uses[shown[i]] > 1:
            shown[i] = _label(lineage, _distinction(lineage))
    shown = [f"{match[1]}({name})" if match else name for name, match in zip(shown, scaled, strict=True)]
    # Ordinary names choose first, so that a lineage never displaces one.
    taken: set[str] = set()
    copies: Counter[str] = Counter()
    for i in sorted(range(len(shown)), key=lineages.__contains__):
        stem = shown[i]
        while shown[i] in taken:
            copies[stem] += 1
            shown[i] = f"{stem} [{copies[stem] + 1}]"
        taken.add(shown[i])
    return shown


def _digest(sequence: str) -> str:
    """Amplicons begin alike. This is the start of the identifier that QIIME 2 gives the same sequence."""
    return hashlib.md5(sequence.upper().encode(), usedforsecurity=False).hexdigest()[:8]


def _taxon(part: str) -> str:
    taxon = without_prefix(part)
    return "" if _UNKNOWN.fullmatch(taxon) else taxon


def _label(lineage: Lineage, detail: str) -> str:
    depth = len(lineage.taxa) - 1
    if depth < 0:
        name, rank = "Unassigned", ""
    elif lineage.rank(depth) == "species":
        name, rank = _binomial(lineage, depth), ""
    elif lineage.rank(depth) == "strain" and depth > 0:
        name, rank = f"{_binomial(lineage, depth - 1)} {lineage.taxa[depth]}".strip(), ""
    else:
        name, rank = lineage.taxa[depth], lineage.rank(depth)
    notes = ", ".join(note for note in (rank, detail) if note)
    return f"{name} ({notes})" if notes else name


def _binomial(lineage: Lineage, depth: int) -> str:
    species = lineage.taxa[depth].replace("_", " ")
    # Greengenes gives the epithet alone; the other databases include the genus.
    if species[:1].islower() and depth > 0:
        return f"{lineage.taxa[depth - 1]} {species}".strip()
    return species


def _distinction(lineage: Lineage) -> str:
    if _SEQUENCE.fullmatch(lineage.tag):
        return _digest(lineage.tag)
    if lineage.tag and lineage.tag != TOTAL:
        # QIIME's identifiers are 32-digit hashes.
        return lineage.tag if len(lineage.tag) < 32 else f"{lineage.tag[:8]}…"
    above = len(lineage.taxa) - 2
    if above >= 0 and lineage.rank(above + 1) == "species":
        above -= 1
    parent = f"in {lineage.taxa[above]}" if above >= 0 and lineage.taxa[above] else ""
    return ", ".join(note for note in (lineage.tag, parent) if note)
