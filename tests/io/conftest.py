import shutil
import subprocess

import pytest

from tests.conftest import unavailable


@pytest.fixture
def file(tmp_path):
    """Write text or bytes to a file, and return its path."""

    def write(content, name="table.csv"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def run_r(tmp_path):
    """Run R code in the test's folder."""
    if not shutil.which("Rscript"):
        unavailable("R is not installed.")

    def run(code):
        (tmp_path / "script.R").write_text(code, encoding="utf-8")
        done = subprocess.run(
            ["Rscript", "--vanilla", "script.R"], cwd=tmp_path, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        return tmp_path

    return run


@pytest.fixture
def r_session(tmp_path):
    """Run R code in the test's folder, all in one process, for a package that is slow to load."""
    if not shutil.which("R"):
        unavailable("R is not installed.")
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with subprocess.Popen(["R", "--vanilla", "--no-echo"], cwd=tmp_path, text=True, **pipes) as r:

        def run(code):
            (tmp_path / "script.R").write_text(code, encoding="utf-8")
            print('source("script.R"); cat("\\nfinished\\n"); flush(stdout())', file=r.stdin, flush=True)
            said = []
            while (line := r.stdout.readline()) != "finished\n":
                assert line, "".join(said)
                said.append(line)

        yield run
