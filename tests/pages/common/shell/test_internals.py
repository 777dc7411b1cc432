"""The private names that the pages lean on, and life without them."""

import ast
from pathlib import Path

import pytest
from starlette.formparsers import MultiPartParser

from pages.common.shell import internals
from tests.pages.screen import answer, upload

ROOT = Path(__file__).parents[4]
DOCUMENTED = ["streamlit.errors"] + [
    f"starlette.{name}"
    for name in ("datastructures", "middleware", "requests", "responses", "routing", "types")
]
FILE = b"x\n" + b"".join(b"%.3f\n" % (40 + i**0.5) for i in range(50))


@pytest.fixture
def lost(monkeypatch):
    monkeypatch.setattr(internals, "LOST", set())
    return internals.LOST


def test_nothing_is_lost_with_this_streamlit(open_page, lost):
    """What only a real server uses is checked in tests/browser/test_serving.py."""
    upload(open_page("mode"), "a.csv", FILE)
    assert lost == set()


def test_without_the_names_the_page_works_and_the_log_says_what_was_lost(
    open_page, lost, monkeypatch, caplog
):
    expected = answer(upload(open_page("mode"), "a.csv", FILE))
    monkeypatch.delattr(MultiPartParser, "spool_max_size")
    monkeypatch.setattr(internals, "_context", object)
    assert answer(upload(open_page("mode"), "a.csv", FILE)) == expected
    assert len(lost) == 3
    assert all(loss in caplog.text for loss in lost)
    assert "temporary file" in caplog.text


def test_no_other_module_reaches_into_streamlit_or_starlette():
    found = []
    for path in [*(ROOT / "pages").rglob("*.py"), *(ROOT / "modalcore").rglob("*.py")]:
        text = path.read_text("utf-8")
        if path.samefile(internals.__file__) or not ("streamlit" in text or "starlette" in text):
            continue
        for node in ast.walk(ast.parse(text)):
            match node:
                case ast.ImportFrom(module) if module not in DOCUMENTED:
                    found += [module] if module.startswith(("streamlit", "starlette")) else []
                case ast.alias(name) if name.startswith(("streamlit.", "starlette")):
                    found.append(name)
                case ast.Attribute(ast.Name("st"), name) if name[0] == "_" or name == "runtime":
                    found.append(f"st.{name}")
    assert found == []
