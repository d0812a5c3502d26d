import ast
import re
from pathlib import Path

import pytest

import dpm_interp
from dpm_interp._cli.spelling import CommandLine
from dpm_interp._execution.progress import advice
from dpm_interp._from_r import serve, wire
from dpm_interp._from_r.spelling import FEATURES, LEARNERS, InR, with_r_levels, with_r_logicals
from dpm_interp._messages.errors import InputError, import_extra
from dpm_interp._messages.spelling import Spelling, setting, spelled_by

PACKAGE = Path(dpm_interp.__file__).parent
R_PACKAGE = Path(__file__).parents[2] / "r_bridge"


@pytest.mark.parametrize(
    ("door", "spelled"),
    [
        (Spelling(), ["orthogonal=True", "na=['n. d.']", "n_folds=3", "on_residuals=False", "groups="]),
        (CommandLine(()), ["--orthogonal", "--na 'n. d.'", "--folds 3", "--trees-on outcome", "--groups"]),
        (InR(), ["orthogonal = TRUE", 'na = "n. d."', "n_folds = 3", "on_residuals = FALSE", "groups ="]),
    ],
)
def test_each_door_spells_a_setting_its_own_way(door, spelled):
    values = {"orthogonal": True, "na": ["n. d."], "n_folds": 3, "on_residuals": False, "groups": ...}
    with spelled_by(door):
        assert [setting(*each) for each in values.items()] == spelled


def test_advice_names_only_what_the_door_offers():
    with spelled_by(CommandLine({"--repeats"})):
        assert "--repeats or --points" in advice()
    with spelled_by(CommandLine({"--quick", "--seed", "--jobs"})):
        assert advice() == ""
    with spelled_by(InR()), pytest.raises(InputError, match=r'dpm_install\(extras = "dask"\)'):
        import_extra("no_such_package", "dask", "scheduler")


def test_only_logical_terms_change_their_spelling():
    assert with_r_logicals("[ok = True] × kind = True north") == "[ok = TRUE] × kind = True north"
    card = "ok  False, or missing  0\n    True  2\nkind  True north  1"
    assert with_r_levels(card) == "ok  FALSE, or missing  0\n    TRUE  2\nkind  True north  1"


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


def test_only_the_command_line_holds_flags():
    flags = re.compile(r"(?<![\w-])--[a-z]")
    holders = {path for path in PACKAGE.rglob("*.py") if any(map(flags.search, _messages(path)))}
    # The bridge's are pip's and R's own.
    assert {path.parent.name for path in holders - {PACKAGE / "r_bridge" / "_rpy2.py"}} == {"_cli"}


def test_r_has_every_learner_and_feature_that_is_plain_data():
    offered = [getattr(dpm_interp.learners, name) for name in dpm_interp.learners.__all__]
    learners = {each.__name__ for each in offered if issubclass(each, dpm_interp.learners.Learner)}
    assert learners - set(LEARNERS) == {"Learner", "Basis", "FromSklearn"}
    assert set(dpm_interp.features.__all__) <= set(FEATURES)
    namespace = (R_PACKAGE / "NAMESPACE").read_text()
    assert all(f"export({name})" in namespace for name in (LEARNERS | FEATURES).values())


def test_the_two_packages_must_have_one_version():
    assert f"\nVersion: {dpm_interp.__version__}\n" in (R_PACKAGE / "DESCRIPTION").read_text()
    for of_r, update in {"1.0.0": 'install.packages("r_bridge"', "1.100.0": "Call dpm_install()"}.items():
        reply = wire.decode(serve(wire.encode({"version": of_r, "operation": "load", "arguments": {}})))
        assert update in reply["error"]
