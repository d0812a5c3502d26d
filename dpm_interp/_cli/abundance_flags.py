"""The flags for abundance tables."""

from __future__ import annotations

from argparse import ArgumentParser
from typing import Any

from .table_flags import LIST


def abundance_flags(command: ArgumentParser) -> None:
    add = command.add_argument_group("microbiome data").add_argument
    add("--metadata", metavar="FILE", help="DATA is an abundance table, and this file has the outcome")
    add("--covariates", metavar="COL", help="metadata columns to use as predictors too", **LIST)
    add(
        "--prevalence",
        metavar="SHARE",
        type=float,
        help="drop taxa seen in a smaller share of samples (default: 0.05, and 0.1 with --scale log)",
    )
    add(
        "--scale",
        choices=("log", "proportions", "clr", "none"),
        help="log often fits best; none uses the table as it is (default: proportions; with --terms, log)",
    )
    add("--clr", action="store_true", help="the same as --scale clr")
    add(
        "--min-reads",
        metavar="N",
        type=float,
        help="leave out samples with fewer reads (default: those with none)",
    )
    add("--hfe", action="store_true", help="choose taxa at any rank by hierarchical feature engineering")
    _reading_flags(add)


def new_abundance_flags(command: ArgumentParser) -> None:
    add = command.add_argument_group("microbiome data").add_argument
    add("--metadata", metavar="FILE", help="the covariates of an abundance table's samples")
    add("--scale", choices=("none",), help="use the table as it is (default: as in training)")
    _reading_flags(add)


def _reading_flags(add: Any) -> None:
    add("--taxonomy", metavar="FILE", help="the lineages of the table's features")
    add("--samples", choices=("rows", "columns"), help="where the table has its samples")
    add("--label", metavar="TEXT", help="which table of a mothur .shared file, such as 0.03")
