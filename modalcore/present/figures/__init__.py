"""Pure functions from a result to a Plotly figure."""

from pathlib import Path

SAVING = Path(__file__).with_name("saving.js").read_text(encoding="utf-8")
"""The script by which the pages and the report offer each chart as a file."""
