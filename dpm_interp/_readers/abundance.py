"""Read a microbiome abundance table, in whatever format it was saved."""

from __future__ import annotations

import dataclasses
import warnings
from collections import Counter
from typing import Any

import numpy as np
import pandas as pd

from .._columns.taxonomy import TAG, is_lineage
from .._messages import DataWarning, InputError, argument, literal, quoted, setting
from .biom import is_biom, read_biom
from .counts import Counts
from .layout import SUMMARY_NAME
from .mothur import one_label
from .nested import without_double_counts
from .otu_table import counts_from_table
from .phyloseq import phyloseq_in
from .qza import artifact_member
from .raw import Options
from .source import FilePath, open_source
from .table import read_raw
from .taxonomy_file import Taxonomy, read_taxonomy

# Keys in DataFrame.attrs. The first lets join_metadata turn the table over, and the second tells it
# that the values are no reads.
GUESSED, AS_IT_IS = "samples_guessed", "scale_none"


def read_abundance(
    path: FilePath,
    taxonomy: Taxonomy | None = None,
    *,
    samples: str | None = None,
    label: str | float | None = None,
    scale: str | None = None,
    **options: Any,
) -> pd.DataFrame:
    """Read an OTU table, a BIOM file, a QIIME 2 .qza, a saved phyloseq object or a profiler's table.

    Parameters
    ----------
    path : str or Path
        The file.
    taxonomy : str, Path, DataFrame, dict or None
        The OTUs' lineages, as a .qza, a table or a mapping. It takes the place of a taxonomy in the file.
    samples : str or None
        "rows" or "columns", where the file has its samples. None detects it.
    label : str, float or None
        Which table of a mothur .shared file, such as "0.03".
    scale : str or None
        "none" takes values that are already transformed, such as log-ratios, as they are.
    **options
        `sep`, `decimal`, `encoding`, `header_row`, `na` and `sheet`, as for `read_table`.

    Returns
    -------
    DataFrame
        Floats, with a row per sample and a column per taxon. A column is named by its lineage, followed by
        " #" and the OTU's identifier if it has one.

    Examples
    --------
    In a clone of the project:

    >>> from dpm_interp.io import read_abundance
    >>> len(read_abundance("data/example/otu-table.tsv"))
    180
    """
    if samples not in (None, "rows", "columns"):
        raise InputError(
            f"{argument('samples')} must be {literal('rows')} or {literal('columns')}, "
            f"not {literal(samples)}."
        )
    if scale not in (None, "none"):
        raise InputError(
            f"A table is read as it is, so {argument('scale')} can only be {literal('none')}. "
            f"Choose another scale for the model with {setting('features')}."
        )
    settings = Options(comments=True, **options)
    source = one_label(open_source(path), label, settings.encoding)
    lineage_of = {} if taxonomy is None else read_taxonomy(taxonomy, settings.encoding)
    if source.format == "qza":
        source = artifact_member(source, r"feature-table\.biom", "hdf5", "a FeatureTable")
    saved = phyloseq_in(source, settings.sheet)
    if settings.where and not saved:
        raise InputError(f"{argument('where')} chooses rows of the metadata, and {source.name} has none.")
    if is_biom(source):
        counts = read_biom(source, settings.encoding)
    elif saved:
        counts = saved.counts(settings)
    else:
        counts = counts_from_table(read_raw(source, settings), settings, samples, lineage_of)
    counts = _checked(_without_totals(counts, source.name), source.name)
    if scale is None:
        counts = _as_abundances(counts, source.name)
    counts = without_double_counts(counts, source.name, are_additive=scale is None)
    if taxonomy is not None:
        counts = _with_taxonomy(counts, lineage_of, source.name)

    names = _taxon_names(counts)
    table = pd.DataFrame(counts.values.T, index=pd.Index(counts.samples), columns=pd.Index(names))
    if counts.guessed and names == counts.taxa:
        table.attrs[GUESSED] = True
    if scale:
        table.attrs[AS_IT_IS] = True
    return table


def _without_totals(counts: Counts, source: str) -> Counts:
    totals = {name for name in counts.taxa + counts.samples if SUMMARY_NAME.fullmatch(name)}
    # HUMAnN 4 gives this row in reads, and the others in copies per million.
    totals |= {"READS_UNMAPPED"}.intersection(counts.taxa)
    if not totals:
        return counts
    warnings.warn(
        f"{quoted(sorted(totals))} in {source} is neither a sample nor a taxon, and was left out.",
        DataWarning,
        stacklevel=3,
    )
    taxa = [i for i, name in enumerate(counts.taxa) if name not in totals]
    return counts.take(taxa, [i for i, name in enumerate(counts.samples) if name not in totals])


def _checked(counts: Counts, source: str) -> Counts:
    values = counts.values
    if not values.size:
        raise InputError(f"{source} has no samples or no taxa. Export the table again.")
    if "" in counts.samples:
        raise InputError(f"A sample in {source} has no name. Name it or delete it.")
    if repeated := [name for name, uses in Counter(counts.samples).items() if uses > 1]:
        raise InputError(
            f"{source} has more than one sample named {quoted(repeated)}. Rename or merge them, "
            f"or if these are taxa, say where the samples are with {setting('samples')}."
        )
    if (wrong := np.isinf(values)).any():
        raise InputError(f"{_first(counts, wrong, source)}. Correct it, or leave the cell empty.")
    return counts


def _first(counts: Counts, wrong: np.ndarray, source: str) -> str:
    taxon, sample = np.argwhere(wrong)[0]
    value = counts.values[taxon, sample]
    return f"{source} gives {value:g} for '{counts.taxa[taxon]}' in '{counts.samples[sample]}'"


def _as_abundances(counts: Counts, source: str) -> Counts:
    values = counts.values
    if (wrong := values < 0).any():
        raise InputError(
            f"{_first(counts, wrong, source)}, but abundances are counts or proportions. If the table is "
            f"already transformed, as log-ratios are, use it as it is with {setting('scale', 'none')}."
        )
    if (empty := np.isnan(values)).any():
        warnings.warn(
            f"{empty.sum():,} of the cells in {source} are empty or missing, and count as 0.",
            DataWarning,
            stacklevel=3,
        )
        return dataclasses.replace(counts, values=np.where(empty, 0.0, values))
    return counts


def _with_taxonomy(counts: Counts, lineage_of: dict[str, str], source: str) -> Counts:
    absent = [name for name in counts.taxa if name not in lineage_of]
    if len(absent) == len(counts.taxa):
        raise InputError(
            f"The taxonomy has none of the taxa in {source}: it lists {quoted(lineage_of, most=3)}, and the "
            f"table has {quoted(absent, most=3)}. Give the taxonomy that was made with this table."
        )
    if absent:
        warnings.warn(
            f"The taxonomy lacks {len(absent):,} of the {len(counts.taxa):,} taxa in {source}: "
            f"{quoted(absent, most=3)}. They were kept.",
            DataWarning,
            stacklevel=3,
        )
    own = counts.lineages or [""] * len(counts.taxa)
    lineages = [lineage_of.get(name, lineage) for name, lineage in zip(counts.taxa, own, strict=True)]
    return dataclasses.replace(counts, lineages=lineages)


def _taxon_names(counts: Counts) -> list[str]:
    names = counts.descriptions or counts.taxa
    if counts.lineages and any(counts.lineages):
        # The identifier is added even to a lineage that is unique here, so that a taxon has the same name
        # in the next table, which a saved model matches by name.
        names = [
            name if is_lineage(name) or name == lineage else f"{lineage or 'Unassigned'}{TAG}{name}"
            for name, lineage in zip(counts.taxa, counts.lineages, strict=True)
        ]
    uses, seen, unique = Counter(names), Counter[str](), []
    for name in names:
        label = name
        while not label or uses[label] > (label == name):
            seen[name] += 1
            label = f"{name or 'Unassigned'}{TAG}{seen[name]}"
        unique.append(label)
    return unique
