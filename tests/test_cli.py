import subprocess
import sys

import pytest

import modalcore
from modalcore.cli import main


def test_version(capsys):
    assert main(["--version"]) == 0
    assert capsys.readouterr().out == f"modalcore {modalcore.__version__}\n"


def test_an_unknown_command_is_refused_with_the_usage(capsys):
    assert main(["stduy"]) == 2
    assert "modalcore study" in capsys.readouterr().err


def test_study_gets_its_own_arguments(capsys):
    with pytest.raises(SystemExit):
        main(["study", "--help"])
    assert capsys.readouterr().out.startswith("usage: modalcore study")


@pytest.mark.slow
def test_the_package_loads_neither_streamlit_nor_plotly():
    script = (
        "import sys, modalcore.cli; from modalcore import *;"
        "print(sorted({'streamlit', 'plotly'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "[]\n"
