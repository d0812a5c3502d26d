"""Every public name says what it takes and returns, and its examples print what they show."""

import doctest
import inspect
import re
import shutil
from functools import cached_property

import pytest

import dpm_interp
from tests.conftest import ROOT
from website.reference import public_objects

PUBLIC = dict(public_objects())
MAIN = [
    *("transect", "load", "TransectCV", "Equation", "Survival"),
    *("DoublePenaltyRegressor", "DoublePenaltyClassifier", "DoublePenaltySurvival"),
    *("learners.Lasso", "learners.XGBoost", "features.CLR", "io.read_table", "io.read_abundance"),
    *("datasets.load_diabetes", "theory.separability"),
]


def text_of(public):
    """A method may keep the text of the one that it overrides. A class must have its own."""
    return inspect.cleandoc(public.__doc__ or "") if inspect.isclass(public) else inspect.getdoc(public) or ""


def sections(text):
    """The description under "", and each numpydoc section under its heading."""
    description, *rest = re.split(r"^([A-Z][A-Za-z ]+)\n-{3,}$", text, flags=re.M)
    return {"": description, **dict(zip(rest[::2], rest[1::2], strict=True))}


def entries(section):
    """(first line, indented description) of each entry."""
    return re.findall(r"^(\S.*)((?:\n+ +.*)*)", section, re.M)


def parameters(public):
    """Each listed name's type and description."""
    return {
        name.strip(" *\\"): line.partition(":")[2] + description
        for line, description in entries(sections(text_of(public)).get("Parameters", ""))
        for name in line.partition(":")[0].split(",")
    }


def faults(public):
    parts = sections(text_of(public))
    # A dataclass without a docstring is given its signature as one.
    if not parts[""].strip() or parts[""].startswith(f"{getattr(public, '__name__', '')}("):
        yield "no description"
    if isinstance(public, property | cached_property):
        return
    if inspect.isclass(public) and issubclass(public, Exception):
        return
    signature = inspect.signature(public)
    taken = {name for name in signature.parameters if name != "self" and not name.startswith("_")}
    listed = parameters(public)
    # A docstring may send its reader to another, which must then have them.
    others = re.findall(r"parameters[\w\s]* are\s+those\s+of\s+`(\w+)", text_of(public))
    elsewhere = [name for other in others for name in parameters(PUBLIC[f"dpm_interp.{other}"])]
    # The fields of what the user is handed, and never builds, are its attributes.
    fields = re.findall(r"\w+", " ".join(line for line, _ in entries(parts.get("Attributes", ""))))
    yield from (f"no parameter {name}" for name in sorted(taken - {*listed, *elsewhere, *fields}))
    yield from (f"{name} is not a parameter" for name in listed if name not in taken)
    yield from (f"{name} has no type or description" for name in listed if not listed[name].strip())
    gives_a_value = not inspect.isclass(public) and signature.return_annotation not in (None, "None")
    if gives_a_value and not entries(parts.get("Returns", parts.get("Yields", ""))):
        yield "no Returns"


def test_every_public_name_has_its_description_parameters_and_returns():
    assert {"dpm_interp.transect", "dpm_interp.features.CLR.transform"} <= set(PUBLIC)
    assert [f"{name}: {fault}" for name, public in PUBLIC.items() for fault in faults(public)] == []


def test_an_incomplete_docstring_is_found_out():
    def incomplete(x, y) -> int:
        """
        Parameters
        ----------
        x
        z : int
            Gone.
        """

    expected = ["no description", "no parameter y", "z is not a parameter", "x has no type or description"]
    assert list(faults(incomplete)) == [*expected, "no Returns"]


def has_example(public):
    examples = doctest.DocTestParser().get_examples(text_of(public))
    return any(not example.options.get(doctest.SKIP) for example in examples)


def test_the_main_names_have_examples_that_run():
    assert [name for name in MAIN if not has_example(PUBLIC[f"dpm_interp.{name}"])] == []


# An inherited method's example runs once.
EXAMPLES = {text_of(public): name for name, public in PUBLIC.items() if has_example(public)}


@pytest.mark.parametrize(("text", "name"), EXAMPLES.items(), ids=EXAMPLES.values())
def test_an_example_prints_what_it_shows(text, name, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "data", tmp_path / "data")
    monkeypatch.chdir(tmp_path)
    names = {each: getattr(dpm_interp, each) for each in dpm_interp.__all__}
    example, said = doctest.DocTestParser().get_doctest(text, names, name, None, 0), []
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    outcome = runner.run(example, out=said.append)
    assert outcome.attempted and not outcome.failed, "".join(said)
