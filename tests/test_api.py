"""The public API keeps its released names, and `help()` explains each of them."""

import ast
import doctest
import inspect
from collections import defaultdict
from pathlib import Path

import pytest

import modalcore as mc

RELEASED = {
    *("InputError", "NormalMixture", "asymptotic_error", "estimate_mode", "in_sample_mode"),
    *("kde", "kernel", "modal_regression", "mode_clusters", "read_table"),
}


def test_released_names_stay_public():
    assert set(mc.__all__) >= RELEASED


@pytest.mark.slow
@pytest.mark.parametrize("name", mc.__all__)
def test_the_docstring_has_an_example_that_runs_from_any_folder(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runner = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE)
    for test in doctest.DocTestFinder().find(getattr(mc, name), name, globs={}):
        runner.run(test)
    assert runner.tries > 0
    assert runner.failures == 0


@pytest.mark.parametrize("name", [name for name in mc.__all__ if name.islower()])
def test_a_functions_docstring_describes_each_parameter_and_the_result(name):
    function = getattr(mc, name)
    described = inspect.getdoc(function).partition("Parameters\n---")[2]
    parameters, returns, _ = described.partition("Returns\n---")
    headings = {
        word
        for line in parameters.splitlines()
        if not line.startswith(" ")
        for word in line.partition(" :")[0].split(", ")
    }
    assert returns
    assert headings >= set(inspect.signature(function).parameters)


def test_no_class_name_has_two_meanings():
    places = defaultdict(list)
    for path in Path(mc.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ClassDef):
                places[node.name.lstrip("_")].append(path)
    assert "Sample" in places
    assert not {name: paths for name, paths in places.items() if len(paths) > 1}
