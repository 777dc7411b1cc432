"""Make users' text, and any sentence that quotes it, show as text and nothing else."""

import html
import re

_JOINER = "\u2060"  # Invisible, and never a place to break a line.

# Links, icons, emoji and arrows are found after backslashes are resolved, so these are split up.
_FOUND_AFTER_ESCAPING = re.compile(
    r":(?=\S)|@|(?<=www)(?=\.)|[-<>~](?=[-=>])",
    re.IGNORECASE,
)
_PUNCTUATION = re.compile(r"[!#$&*:<>\[\\\]_`|~]|^[-+=]|(?<=\d)[.)](?=\s|$)")


def as_markdown(text: object) -> str:
    """Markdown that reads as `text` in ordinary type: for notes, messages, labels and cells."""
    split = _FOUND_AFTER_ESCAPING.sub(rf"\g<0>{_JOINER}", _one_line(text))
    return _PUNCTUATION.sub(r"\\\g<0>", split)


def as_code(text: object) -> str:
    """Markdown that reads as `text` in a code span: for a column's name inside a sentence."""
    # Streamlit rewrites icon names before it parses, and a bar would end a table's cell.
    line = _one_line(text).replace(":material/", f":{_JOINER}material/").replace("|", "∣")
    fence = "`" * (1 + max(map(len, re.findall("`+", line)), default=0))
    padding = " " if "`" in line else ""
    return f"{fence}{padding}{line or ' '}{padding}{fence}"


def as_plotly(text: object) -> str:
    """`text` for a Plotly title, legend, tick, annotation or hover template."""
    return html.escape(_one_line(text), quote=False).replace("%{", "&#37;{").replace("$", "&#36;")


def as_typed(text: str) -> str:
    """Without the stand-ins that `as_markdown` and `as_code` need only for Streamlit."""
    return text.replace(_JOINER, "").replace("∣", "|")


def _one_line(text: object) -> str:
    return " ".join(str(text).split())
