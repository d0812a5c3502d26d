"""Open a saved result or estimator."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

from .._estimator.base import DoublePenalty
from .._estimator.saving import unpack
from .._messages import InputError
from .._messages.limits import MAX_BYTES
from .readable import ReadableModel
from .result import TransectResult
from .transect_cv import TransectCV


def load(path: str | os.PathLike[str]) -> Any:
    """Open a file that `save` wrote. No code from the file is run.

    Parameters
    ----------
    path : str or path

    Returns
    -------
    TransectResult, ReadableModel, TransectCV or estimator
        Whichever was saved.

    Examples
    --------
    >>> import tempfile
    >>> from dpm_interp import DoublePenaltyRegressor, datasets, load
    >>> X, y = datasets.load_diabetes()
    >>> model = DoublePenaltyRegressor(random_state=0).fit(X, y)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     loaded = load(model.save(f"{folder}/model.dpm"))
    >>> bool((loaded.predict(X) == model.predict(X)).all())
    True
    """
    file = Path(path).expanduser()
    try:
        if file.stat().st_size > MAX_BYTES:
            raise InputError(
                f"'{file}' is over {MAX_BYTES >> 30} GiB, which no saved model is. Check the path."
            )
        content = file.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read '{file}': {error.strerror}. Check the path.") from error
    return load_bytes(content, f"'{file}'")


def load_bytes(content: bytes, source: str) -> Any:
    saved = unpack(content, source)
    if not isinstance(saved, TransectResult | ReadableModel | DoublePenalty | TransectCV):
        raise InputError(f"{source} holds neither a result nor a model. Give a saved one, such as model.dpm.")
    return saved
