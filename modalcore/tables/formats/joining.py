"""Keep together the values that hold the separator, in a file that did not quote them."""

import re

_WITH_ERROR = re.compile(r"(?<=\d) (?:±|\+/-) (?=[\d.])".encode())
_RANGE = re.compile(r"(?<=\d) (?:-|–|to) (?=-?\d)".encode())
_INTERVAL = re.compile(rb"(?m)(?:^|(?<=,))(?:\[[-\d.]+, ?[-\d.]+\)|\([-\d.]+, ?[-\d.]+\])(?=,|$)")


def joined(text: bytes, lines: list[str], separator: str) -> bytes | None:
    """The text with 41 ± 2, 10 - 19 or [10, 20) as one cell each, if its first lines have any."""
    head = [line.encode() for line in lines if line.strip()]
    if separator == "," and _is_common(_INTERVAL, head) and b'"' not in b"".join(head):
        return _INTERVAL.sub(rb'"\g<0>"', text)
    if separator != " " or not head:
        return None
    names, cells = len(head[0].split()), len(head[len(head) // 2].split())
    if _is_common(_WITH_ERROR, head) and names != cells:
        return _WITH_ERROR.sub("±".encode(), text)
    # A dash between two numbers may also mark an empty cell, so the header must agree.
    if _is_common(_RANGE, head) and names == cells - 2:
        return _RANGE.sub(b"-", text)
    return None


def _is_common(pattern: re.Pattern[bytes], lines: list[bytes]) -> bool:
    return sum(bool(pattern.search(line)) for line in lines) > len(lines) / 2
