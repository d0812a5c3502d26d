"""Columns that seem to mark repeated subjects: rows that must not be split between training and testing."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

_SUBJECT = re.compile(
    r"\b(id|pid|seqn|mrn|rownames?|(u?subj(ect)?|patient|participant|person|individual|donor|host|animal|mouse"
    r"|family|household|pair)( ?(id|no|nr|number|code|name))?|sample ?(id)?)$"
)
# A place or a batch holds many subjects, and a model may fairly use it.
_SETTING = re.compile(
    r"\b(site|cent(er|re)|hospital|clinic|school|store|batch|plate|run|country|region|state|city|study)\b"
)
_DATE = re.compile(r"\d{1,4}([./-])\d\d?\1\d{1,4}([ T].*)?")
_MARK = "dpm_interp.subjects"

# Fewer values than this are a category, whatever the column is called.
FEW_NAMED, FEW_UNNAMED = 5, 8
# So many values, with so few rows each, are no category that anyone would model.
MANY_VALUES, SMALL_GROUP = 20, 10
# How much nearer a subject's rows are than other rows. Large groups must be as alike as fingerprints.
ALIKE, VERY_ALIKE, CLEAR_Z = 0.85, 0.5, 4
MAX_PAIRS, MAX_COLUMNS = 2000, 200


def mark_subjects(unused: pd.DataFrame, *tables: pd.DataFrame, outcome: pd.Series | None = None) -> None:
    """Note on `tables` which of the `unused` columns repeat, since `transect` will not see those columns."""
    names = subject_columns(unused, tables[0], outcome)
    for table in tables if names else ():
        table.attrs[_MARK] = {str(name): int(unused[name].nunique()) for name in names}


def marked_subjects(table: object, n_rows: int) -> list[str]:
    """The marks that still hold: the rows may since have been cut down to one for each subject."""
    marks = table.attrs.get(_MARK, {}) if isinstance(table, pd.DataFrame) else {}
    return [name for name, n_subjects in marks.items() if n_rows > n_subjects]


def subject_columns(
    candidates: pd.DataFrame, predictors: pd.DataFrame, outcome: pd.Series | np.ndarray | None = None
) -> list[str]:
    """Judged by a column's name, by the sizes of its groups, and by how alike each group's rows are."""
    found = []
    for name, column in _coded_columns(candidates):
        words = in_words(name)
        codes = pd.factorize(column, sort=column.dtype.kind != "O")[0]
        sizes = np.bincount(codes[codes >= 0])
        if not FEW_NAMED <= len(sizes) < sizes.sum() or _SETTING.search(words):
            continue
        is_text, are_small = column.dtype.kind == "O", sizes.mean() <= SMALL_GROUP
        # Chance gives a measurement's values less even counts than a design gives its subjects.
        is_label = is_text or (name not in predictors and sizes.var() < 0.4 * (sizes.mean() - 1))
        if _SUBJECT.search(words) or (is_label and are_small and len(sizes) >= MANY_VALUES):
            found.append(name)
        elif len(sizes) >= FEW_UNNAMED and (is_text or _numbers_the_groups(column, sizes)):
            witnesses = [predictors.drop(columns=name, errors="ignore").select_dtypes("number")]
            if outcome is not None and are_small:
                witnesses.append(pd.DataFrame(pd.factorize(outcome, sort=outcome.dtype.kind != "O")[0]))
            if any(_are_alike(codes, each, ALIKE if are_small else VERY_ALIKE) for each in witnesses):
                found.append(name)
    return found


def in_words(name: object) -> str:
    """'patientID' and 'Patient_id' are both 'patient id'."""
    return re.sub(r"[\W_]+|(?<=[a-z])(?=[A-Z])", " ", str(name)).lower().strip()


def _coded_columns(table: pd.DataFrame) -> Iterator[tuple[str, pd.Series]]:
    """Text that is no date, and whole numbers that are no counts of reads."""
    is_number = np.array([dtype.kind in "iuf" for dtype in table.dtypes], bool)
    head = table.iloc[:200, is_number].to_numpy(float, na_value=np.nan)
    is_code = np.array([dtype.kind == "O" for dtype in table.dtypes], bool)
    with np.errstate(invalid="ignore"):
        is_code[is_number] = ~(head % 1 > 0).any(axis=0) & ((head == 0).sum(axis=0) <= 0.3 * len(head))
    for j in np.flatnonzero(is_code & ~table.columns.duplicated(keep=False)):
        column = table.iloc[:, j]
        first = column.dropna().iloc[:20]
        if not all(_DATE.fullmatch(str(cell)) for cell in first) and all(map(np.isscalar, first)):
            yield table.columns[j], column


def _numbers_the_groups(column: pd.Series, sizes: np.ndarray) -> bool:
    """Subjects have about as many rows each, whereas a measurement has common and rare values."""
    is_dense = len(sizes) > 0.7 * (column.max() - column.min())
    return bool(np.mean(sizes > 1) > 0.5 and sizes.std() < (0.7 if is_dense else 0.4) * sizes.mean())


def _are_alike(codes: np.ndarray, table: pd.DataFrame, share: float) -> bool:
    """Whether rows with one code are nearer each other than rows with neighbouring codes.

    That tells a subject's number from a measurement such as age, whose neighbours are as alike as its ties.
    """
    random = np.random.default_rng(0)
    order = np.lexsort((random.random(len(codes)), codes))
    order = order[codes[order] >= 0][:MAX_PAIRS]
    ranks = table.iloc[order, :: 1 + table.shape[1] // MAX_COLUMNS].rank().to_numpy(float, na_value=np.nan)
    distances = np.nansum(np.diff(ranks, axis=0) ** 2, axis=1)
    is_tie = np.diff(codes[order]) == 0
    within, between = distances[is_tie], distances[~is_tie]
    if min(len(within), len(between)) < 2:
        return False
    error = distances.std() * np.sqrt(1 / len(within) + 1 / len(between))
    return bool(within.mean() < share * between.mean() and between.mean() - within.mean() > CLEAR_Z * error)
