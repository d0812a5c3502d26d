"""Ask a live R for a reference value."""

import json
import shutil
import subprocess
import tempfile

import numpy as np
import pandas as pd

from tests.conftest import unavailable


def in_r(code, **columns):
    """The value of the code's last line, with each keyword as a vector or a matrix of that name."""
    if not shutil.which("Rscript"):
        unavailable("R is not installed. `make test` installs it.")
    with tempfile.TemporaryDirectory() as folder:
        for name, values in columns.items():
            pd.DataFrame(np.asarray(values)).to_csv(f"{folder}/{name}", index=False)
        reading = [f'{name} <- drop(as.matrix(read.csv("{name}")))' for name in columns]
        with open(f"{folder}/script.R", "w", encoding="utf-8") as script:
            script.write("\n".join([*reading, f"cat(jsonlite::toJSON({{{code}}}, digits = NA))"]))
        run = subprocess.run(["Rscript", "script.R"], cwd=folder, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    return np.array(json.loads(run.stdout))
