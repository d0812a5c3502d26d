"""R's data sets in pandas, and the workflow in an embedded R. Needs R and the extra `dpm-interp[r]`."""

from ._data import from_phyloseq, load_dataset, load_diabetes, load_goodrich
from ._results import register, to_r

__all__ = ["from_phyloseq", "load_dataset", "load_diabetes", "load_goodrich", "register", "to_r"]
