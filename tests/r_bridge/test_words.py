import ast
import re
from pathlib import Path

import pytest

import dpm_interp
from dpm_interp._errors import InputError, import_extra
from dpm_interp._from_r import serve, wire
from dpm_interp._from_r.words import FEATURES, LEARNERS, in_r_words, with_r_logicals
from dpm_interp._selection.forecast import ADVICE
from dpm_interp.io._raw import flag

PACKAGE = Path(dpm_interp.__file__).parent
R_PACKAGE = Path(__file__).parents[2] / "r_bridge"


@pytest.mark.parametrize(
    ("python", "r"),
    [
        (
            "orthogonal=True in the estimator (--orthogonal) prevents this.",
            "orthogonal = TRUE prevents this.",
        ),
        (f"Pass {flag('na', 'n.d.')} or {flag('sep')}.", "Pass na = 'n.d.' or the argument sep."),
        (f"Pass {flag('header_row', 3)}.", "Pass header_row = 3."),
        (
            "So CLR must come last. Name them in exclude=.",
            "So dpm_clr() must come last. Name them in exclude.",
        ),
        ("X's column 'None of X=1' is not None.", "x's column 'None of X=1' is not NULL."),
    ],
)
def test_messages_are_reworded_but_the_users_names_are_not(python, r):
    assert in_r_words(python) == r


def test_advice_names_rs_functions():
    assert "dpm_xgboost(n_rounds = 10)" in in_r_words(ADVICE)
    with pytest.raises(InputError) as refusal:
        import_extra("no_such_package", "dask", "scheduler")
    assert 'dpm_install(extras = "dask")' in in_r_words(str(refusal.value))


def test_only_logical_terms_change_their_spelling():
    assert with_r_logicals("[ok = True] × kind = True north") == "[ok = TRUE] × kind = True north"


def _messages(path):
    """Each string of a source file, docstrings aside, with 1 in the place of what it interpolates."""
    nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
    skipped = {node.value for node in nodes if isinstance(node, ast.Expr)}
    for node in nodes:
        if isinstance(node, ast.JoinedStr):
            skipped.update(node.values)
            yield "".join(
                getattr(part, "value", "") if isinstance(part, ast.Constant) else "1" for part in node.values
            )
        elif isinstance(node, ast.Constant) and isinstance(node.value, str) and node not in skipped:
            yield node.value


def test_no_message_that_r_can_meet_keeps_a_flag():
    folders = ("_estimator", "_selection", "_workflow", "features", "io", "learners")
    messages = [
        text for name in folders for path in (PACKAGE / name).glob("*.py") for text in _messages(path)
    ]
    flags = re.compile(r"(?<![\w-])--[a-z]")
    with_flags = [text for text in messages if flags.search(text)]
    assert len(with_flags) > 5
    assert [text for text in with_flags if flags.search(in_r_words(text))] == []


def test_r_has_every_learner_and_feature_that_is_plain_data():
    offered = [getattr(dpm_interp.learners, name) for name in dpm_interp.learners.__all__]
    learners = {each.__name__ for each in offered if issubclass(each, dpm_interp.learners.Learner)}
    assert learners - set(LEARNERS) == {"Learner", "Basis", "FromSklearn"}
    assert set(dpm_interp.features.__all__) <= set(FEATURES)
    namespace = (R_PACKAGE / "NAMESPACE").read_text()
    assert all(f"export({name})" in namespace for name in (LEARNERS | FEATURES).values())


def test_the_two_packages_must_have_one_version():
    assert f"\nVersion: {dpm_interp.__version__}\n" in (R_PACKAGE / "DESCRIPTION").read_text()
    reply = wire.decode(serve(wire.encode({"version": "0.1", "operation": "load", "arguments": {}})))
    assert "Call dpm_install()" in reply["error"]
