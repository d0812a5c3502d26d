"""R objects that hold tables without being one, and how to get a table out of each."""

from __future__ import annotations

from .._messages import function, setting

PHYLOSEQ = "phyloseq object"
EXPERIMENT = "SummarizedExperiment"
S4_FRAME = "Bioconductor DataFrame"
SPARSE = "sparse matrix"
LIST = "list of tables"

# Slots tell an S4 object's kind for all of its subclasses, whose ancestry the file does not record.
SLOTS = {
    PHYLOSEQ: {"otu_table", "sam_data"},
    EXPERIMENT: {"assays", "colData"},
    S4_FRAME: {"listData", "nrows"},
    SPARSE: {"Dim", "Dimnames"},
}


def way_out(kind: str | None, name: str, for_abundances: bool) -> str:
    """`name` is what the object is called in R."""
    if kind == PHYLOSEQ:
        return f"Read it with {function('read_abundance')}."
    values, samples = f"as.matrix(assay({name}))", f"as.data.frame(colData({name}))"
    if kind == EXPERIMENT and for_abundances:
        return (
            f'In R, run: library(SummarizedExperiment); saveRDS({values}, "counts.rds"); '
            f'saveRDS({samples}, "samples.rds"). Then read counts.rds with {setting("samples", "columns")}, '
            "and give samples.rds as the metadata."
        )
    table = {
        EXPERIMENT: f"cbind({samples}, t({values}))",
        SPARSE: f"as.matrix({name})",
        LIST: f"Filter(is.data.frame, {name})[[1]]",
    }.get(kind or "", f"as.data.frame({name})")
    package = {EXPERIMENT: "SummarizedExperiment", S4_FRAME: "S4Vectors", SPARSE: "Matrix"}.get(kind or "")
    attach = f"library({package}); " if package else ""
    return f'In R, run: {attach}saveRDS({table}, "table.rds"). Then read table.rds.'
