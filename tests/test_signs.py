"""Signs survive where the output is not UTF-8."""

import contextlib
import io
import pickle

import pytest

from dpm_interp import DoublePenaltyRegressor
from dpm_interp._cli import main
from dpm_interp._wording.signs import Printable
from tests.simulated import bent, quick

ENCODINGS = ["ascii", "latin-1", "cp1252"]


def printed(encoding, action):
    """What arrives on standard output and on standard error, if both are strict about this encoding."""
    out, err = (io.TextIOWrapper(io.BytesIO(), encoding, write_through=True) for _ in range(2))
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        action()
    return out.buffer.getvalue().decode(encoding), err.buffer.getvalue().decode(encoding)


@pytest.fixture(scope="module")
def result():
    return quick(*bent(100), n_points=2, n_folds=2)


@pytest.mark.parametrize(
    ("encoding", "expected"),
    [
        ("ascii", r"-0.5 x lambda1 >= R2, m^2, 10^-5, \xe2ge \u5e74"),
        ("cp1252", r"-0.5 × lambda1 >= R², m², 10^-5, âge \u5e74"),
        ("utf-8", "−0.5 × λ₁ ≥ R², m², 10⁻⁵, âge 年"),
    ],
)
def test_only_what_the_encoding_lacks_is_spelled_out(encoding, expected):
    text = Printable("−0.5 × λ₁ ≥ R², m², 10⁻⁵, âge 年")
    assert printed(encoding, lambda: print(text, end=""))[0] == expected


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_a_result_and_a_validation_print_their_minus_signs(result, encoding):
    X, y = bent(100, seed=1)
    validation = result.validate(X, -y)
    for thing in (result, validation):
        text = thing.summary()
        for shown in (thing, text):
            out, _ = printed(encoding, lambda shown=shown: print(shown))
            assert out.count("-") == text.count("-") + text.count("−") + text.count("–") > text.count("-")
            assert "?" not in out and "\\" not in out
        assert type(pickle.loads(pickle.dumps(text))) is str


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_the_command_line_keeps_its_minus_signs(result, encoding, tmp_path):
    X, y = bent(100, seed=1)
    X.assign(y=-y).to_csv(tmp_path / "new.csv", index=False)
    command = ["validate", str(result.save(tmp_path / "model.dpm")), str(tmp_path / "new.csv")]
    _, err = printed(encoding, lambda: main([*command, "--target", "a − b ≥ λ"]))
    assert "'a - b >= lambda'" in err
    if encoding == "ascii":
        out, _ = printed(encoding, lambda: main([*command, "--target", "y", "--out", str(tmp_path)]))
        assert f"-{-result.validate(X, -y).scores['r2_fg']:.2f}"[:-1] in out
        assert "?" not in out and "\\u" not in out


def test_an_export_is_utf_8_in_any_pipe_so_that_its_names_stay_the_users(tmp_path):
    X, y = bent(60)
    model = DoublePenaltyRegressor().fit(X.rename(columns={"b": "a − b"}), y)
    command = ["export", str(model.save(tmp_path / "model.dpm")), "--to", "python"]
    code = printed("latin-1", lambda: main(command))[0].encode("latin-1").decode()
    assert code.strip() == model.export("python").strip()
