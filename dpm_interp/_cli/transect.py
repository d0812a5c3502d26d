"""dpm-interp transect"""

from __future__ import annotations

import contextlib
import sys
import warnings
from argparse import Namespace
from collections.abc import Iterator
from typing import Any

from pandas.api.types import is_numeric_dtype
from sklearn.pipeline import make_pipeline

from .._atomic import make_folder
from .._errors import DataWarning, InputError, quoted
from .._estimator import DoublePenaltyClassifier, DoublePenaltyRegressor
from .._selection.checkpoint import discard
from .._selection.workers import on_cluster
from .._settings import check_count, check_number
from .._workflow import transect
from .._workflow.presentation import summary_text
from ..features import CLR, HFE, PrevalenceFilter, RelativeAbundance
from ..io._columns import find_column
from ..learners import XGBoost
from . import warn
from .inputs import Inputs, asks_for_features, read_inputs
from .outputs import check_outputs, write_outputs

DEFAULT_PREVALENCE = 0.05


def run(options: Namespace) -> None:
    check_count("--promote", options.promote, 0)
    if options.rounds is not None:
        check_count("--rounds", options.rounds, 1)
    with warnings.catch_warnings(record=True) as caught:
        inputs = read_inputs(options)
    notes = [str(each.message) for each in caught if each.category is DataWarning]
    for note in notes:
        warn(note)
    kind = DoublePenaltyClassifier if inputs.y.nunique() == 2 else DoublePenaltyRegressor
    estimator = kind(
        flexible=XGBoost(n_rounds=options.rounds),
        features=_features(inputs, options),
        orthogonal=options.orthogonal,
        promote=options.promote,
        one_pass=options.one_pass,
        on_residuals=None if options.trees_on is None else options.trees_on == "residuals",
    )
    folder = make_folder(options.out)
    check_outputs(folder, [options.data, options.metadata])

    checkpoint, said = folder / ".checkpoint", set(notes)
    try:
        with on_cluster(options.scheduler), _remembering(said):
            result = transect(
                inputs.X,
                inputs.y,
                estimator=estimator,
                groups=inputs.groups,
                sample_weight=inputs.weights,
                n_points=options.points,
                n_folds=options.folds,
                n_repeats=options.repeats,
                protocol=options.protocol,
                full_grid=options.full_grid,
                n_jobs=options.jobs,
                random_state=options.seed,
                progress=not options.quiet,
                checkpoint=checkpoint,
            )
    finally:
        with contextlib.suppress(OSError):
            checkpoint.rmdir()  # Only if it holds nothing.
    result.warnings[:0] = notes
    result.settings |= {
        "id_column": inputs.X.index.name if options.id else None,
        "na": options.na,
        "covariates": None if inputs.taxa is None else list(inputs.X.columns.drop(inputs.taxa)),
    }
    write_outputs(result, folder, 1 if options.scheduler else options.jobs)
    discard(checkpoint)

    print(summary_text(result, with_warnings=False), end="\n\n", flush=True)
    for note in result.warnings:
        if note not in said:
            warn(note)
    sys.stderr.flush()
    print(f"Report: {(folder / 'report.html').resolve()}")


def _features(inputs: Inputs, options: Namespace) -> Any:
    if inputs.taxa is None and not asks_for_features(options):
        return None
    if options.hfe and options.clr:
        raise InputError("--hfe sums relative abundances, which log-ratios are not. Give --hfe or --clr.")
    prevalence = DEFAULT_PREVALENCE if options.prevalence is None else options.prevalence
    check_number("--prevalence", prevalence, 0, 1)
    if inputs.taxa is None:
        named = [find_column(inputs.X, name, "--covariates") for name in options.covariates]
        taxa = inputs.X.select_dtypes("number").columns.difference(named, sort=False)
        warn(f"{len(taxa)} numeric columns count as taxa: {quoted(taxa)}. Name any others with --covariates.")
    else:
        named = list(inputs.X.columns.drop(inputs.taxa))
    # Text passes through the transformers in any case.
    covariates = [name for name in named if is_numeric_dtype(inputs.X[name])]
    steps: list[Any] = [
        RelativeAbundance(exclude=covariates),
        PrevalenceFilter(prevalence, exclude=covariates),
    ]
    if options.hfe or options.clr:
        steps.append(HFE(exclude=covariates) if options.hfe else CLR(exclude=covariates))
    return make_pipeline(*steps)


@contextlib.contextmanager
def _remembering(said: set[str]) -> Iterator[None]:
    """Show each warning once, as it arises."""

    def show(message: Warning | str, *_: Any, **__: Any) -> None:
        if str(message) not in said:
            said.add(str(message))
            warn(str(message))

    with warnings.catch_warnings():
        warnings.showwarning = show
        yield
