"""The `modalcore` command: it starts the dashboard, writes a report, or runs a study."""

import gc
import os
import sys
from collections.abc import Sequence
from pathlib import Path

import modalcore
from modalcore.startup import fill_cache

_USAGE = """\
usage: modalcore [OPTIONS]        start the dashboard
       modalcore report ...       write a report on a file (see: modalcore report --help)
       modalcore study ...        run a simulation study (see: modalcore study --help)
       modalcore --version

The options are Streamlit's (see: streamlit run --help). For example:
  --server.port=8600              listen on another port
  --server.headless=true          do not open a browser
  --server.address=0.0.0.0        serve a network; there is no login

MODALCORE_MEMORY_MB sets the memory for all visitors' tables and results (default: 4096).
"""


def main(argv: Sequence[str] | None = None) -> int | None:
    """Run the command and give its exit status."""
    arguments = list(sys.argv[1:] if argv is None else argv)
    if arguments[:1] != ["study"]:
        # The core has its own threads. BLAS's would spin while they wait, and slow the rest.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        sys.path.insert(0, str(_app_script().parent))
    match arguments:
        case ["report", *rest]:
            from pages.command.main import main as report

            return report(rest)
        case ["study", *rest]:
            from modalcore.study.command import main as study

            return study(rest)
        case ["--version"]:
            print(f"modalcore {modalcore.__version__}")
        case ["-h" | "--help", *_]:
            print(_USAGE, end="")
        case [word, *_] if not word.startswith("-"):
            print(f"modalcore: there is no command {word!r}.\n\n{_USAGE}", end="", file=sys.stderr)
            return 2
        case _:
            fill_cache()
            gc.set_threshold(20_000)  # At the usual 700, a tenth of starting goes on collecting.
            from pages.common.shell.serving import serve

            serve(_app_script(), arguments)
    return 0


def _app_script() -> Path:
    """A wheel holds the dashboard inside the package. A checkout has it beside the package."""
    package = Path(__file__).parent
    installed = package / "dashboard" / "app.py"
    return installed if installed.exists() else package.parent / "app.py"
