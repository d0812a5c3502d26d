"""Imports point one way, as docs/architecture.md says."""

import ast
import re
from graphlib import TopologicalSorter
from pathlib import Path

import dpm_interp

PACKAGE = Path(dpm_interp.__file__).parent
LAYERS = [
    ["__main__", "__init__"],
    ["_cli", "r_bridge", "_from_r", "_reproduction"],
    ["_workflow"],
    ["_report", "io", "datasets"],
    ["_wording"],
    ["_result"],
    ["_readers"],
    ["_card"],
    ["_assessment"],
    ["_selection"],
    ["_execution"],
    ["_estimator"],
    ["_axes"],
    ["_equation"],
    ["_terms", "_abundances"],
    ["_backfit"],
    ["learners", "features", "theory"],
    ["_families", "_calculator"],
    ["_columns", "_languages"],
    ["_numerics", "_saving"],
    ["_messages"],
]
DEPTH = {name: depth for depth, layer in enumerate(LAYERS) for name in layer}
MODULES = {path.relative_to(PACKAGE).with_suffix("").parts: path for path in PACKAGE.rglob("*.py")}


def imported_by(module):
    """Imports inside functions count too."""
    for node in ast.walk(ast.parse(MODULES[module].read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            names = [getattr(node, "module", None) or "", *(each.name for each in node.names)]
            assert getattr(node, "level", 0) or not any(name.startswith("dpm_interp") for name in names)
        if isinstance(node, ast.ImportFrom) and node.level:
            base = (*module[: -node.level], *(node.module.split(".") if node.module else ()))
            for each in node.names:
                choices = (*base, each.name), (*base, each.name, "__init__"), base, (*base, "__init__")
                yield next(choice for choice in choices if choice in MODULES)


def test_every_package_has_a_layer():
    assert {module[0] for module in MODULES if len(module) > 1} <= set(DEPTH)


def test_no_import_points_up():
    def depth(module):
        return DEPTH.get(module[0], len(LAYERS))

    assert [(a, b) for a in MODULES for b in imported_by(a) if depth(b) < depth(a)] == []


def test_no_imports_go_round_in_a_circle():
    graph = {module: set(imported_by(module)) for module in MODULES}
    assert set(TopologicalSorter(graph).static_order()) == set(MODULES)


def test_no_package_imports_another_ones_private_module():
    def is_private(module):
        return any(part.startswith("_") and part != "__init__" for part in module[1:])

    assert [(a, b) for a in MODULES for b in imported_by(a) if a[0] != b[0] and is_private(b)] == []


def test_few_private_modules_lie_loose():
    assert len([name for name, *rest in MODULES if not rest and name[0] == "_" and name[1] != "_"]) <= 5


def test_hardly_a_line_outside_the_axis_and_the_search_asks_whether_f_is_an_equation():
    asks = re.compile(
        r"terms is (not )?None|max_terms.? in|isinstance\(.*(EquationPart|Sizes)|(if|not|and) \S*\.equations"
    )
    files = [*MODULES.values(), *PACKAGE.rglob("*.html")]
    outside = [path for path in files if not {"_axes", "_equation", "_terms"} & set(path.parts)]
    lines = [line for path in outside for line in path.read_text(encoding="utf-8").splitlines()]
    assert 0 < len(list(filter(asks.search, lines))) <= 5
