"""Turn the bytes of a text file into UTF-8 whose lines end in a line feed."""

import codecs
import re
from collections import Counter

from modalcore.errors import InputError
from modalcore.notes import Note

ENCODINGS = {
    "utf-8": "UTF-8",
    "utf-16": "UTF-16",
    "utf-16-le": "UTF-16, little-endian",
    "utf-16-be": "UTF-16, big-endian",
    "utf-32": "UTF-32",
    "cp1252": "Windows-1252 (Western European)",
    "cp1250": "Windows-1250 (Central European)",
    "cp1251": "Windows-1251 (Cyrillic)",
    "cp1253": "Windows-1253 (Greek)",
    "cp1254": "Windows-1254 (Turkish)",
    "cp1255": "Windows-1255 (Hebrew)",
    "cp1256": "Windows-1256 (Arabic)",
    "cp1257": "Windows-1257 (Baltic)",
    "cp874": "Windows-874 (Thai)",
    "cp932": "Shift JIS (Japanese)",
    "gb18030": "GB 18030 (Chinese)",
    "cp950": "Big5 (Chinese)",
    "cp949": "Windows-949 (Korean)",
    "mac-roman": "Mac Roman",
    "cp850": "DOS 850 (Western European)",
}

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
# Python's other codecs, such as punycode and hex, are not ways to store a file of text.
_CHARACTER_SETS = re.compile(r"utf|ascii|cp\d|iso|mac|koi|shift|euc|gb|big5|tis")
_CONTROLS = re.compile(rb"[\x01-\x08\x0e-\x1b]")
# A Greek, Cyrillic, Hebrew, Arabic or Thai letter that follows a Latin one is a misread accent.
_MIXED_SCRIPTS = re.compile("[A-Za-z][\u0370-\u0e7f]")
_PADDING = re.compile(rb'(?<=[^\n\0])\0{1,64}(?=[,;\t|"\r\n])')
_BETWEEN_NUMBERS = re.compile(rb"[0-9] ?([\x96\xb1\xd0\xf1]) ?[0-9]")
_SAMPLE_BYTES = 100_000


def as_utf8(content: bytes, encoding: str | None) -> tuple[bytes, str, list[Note]]:
    """The text, the encoding that it was in, and notes on any guess."""
    declared = _checked(encoding) if encoding else _declared(content)
    notes: list[Note] = []
    if declared is None and content.isascii():
        text, encoding = content, "utf-8"
    else:
        if declared is None:
            _refuse_binary(content[:_SAMPLE_BYTES].replace(b"\0", b""))
        decoded, encoding, notes = _decode(content, declared, strict=encoding is not None)
        text = decoded.replace("\ufeff", "").encode(errors="replace")
    text = text.rstrip(b"\0\x1a")  # Padding, and the end-of-file mark of DOS.
    if b"\0" in text:
        text = _PADDING.sub(b"", text)
    _refuse_binary(text)
    if b"\r" in text:
        text = text.replace(b"\r\n", b"\n")
        # What is left is the old Mac ending, or a Windows ending that was translated twice.
        if b"\r" in text:
            if text.count(b"\r\n") > text.count(b"\n") / 2:
                text = text.replace(b"\r\n", b"\n")
            text = text.replace(b"\r", b"\n")
    elif b"\n" not in text:
        text = text.replace("\u2028".encode(), b"\n").replace("\x85".encode(), b"\n")
    return text, encoding, notes


def _checked(encoding: str) -> str:
    try:
        name = codecs.lookup(encoding).name
    except (LookupError, ValueError):
        name = ""
    if not _CHARACTER_SETS.match(name):
        raise InputError(f"{encoding[:40]!r} is not an encoding. Try utf-8, utf-16 or cp1252.")
    return name


def _declared(content: bytes) -> str | None:
    """The encoding that a byte-order mark gives away or, for UTF-16, the zero in each pair."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            return encoding
    head = content[:2000]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 5 and min(even, odd) <= max(even, odd) / 10:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _decode(content: bytes, declared: str | None, *, strict: bool) -> tuple[str, str, list[Note]]:
    encoding = declared or "utf-8"
    try:
        return content.decode(encoding), encoding, []
    except UnicodeError as error:
        if strict or encoding != "utf-8":
            raise InputError(
                f"The file is not valid {ENCODINGS.get(encoding, encoding)}. It may be cut short "
                "or in another encoding. Save it again, or choose its encoding."
            ) from error
    text = content.decode(errors="replace")
    damaged = text.count("\ufffd")
    intact = len(text) - len(text.encode("ascii", errors="ignore")) - damaged
    if intact > damaged:
        note = "A few bytes are not valid UTF-8, as the rest is, and appear as \ufffd."
        return text, encoding, [Note(note, "doubtful-values")]
    encoding = _code_page(content)
    note = Note(
        f"The file is not UTF-8, and was read as {ENCODINGS[encoding]}. "
        "If its letters look wrong, choose another encoding.",
        "doubtful-values",
    )
    return content.decode(encoding, errors="replace"), encoding, [note]


def _code_page(content: bytes) -> str:
    """The likeliest code page, judged by the cells that are not ASCII: digits only mislead."""
    import chardet

    start = max(len(content) - len(content.lstrip(bytes(range(128)))) - 30, 0)
    cells = re.split(rb'[\t\r\n,;"]', content[start : start + _SAMPLE_BYTES])
    sample = b" ".join(cell for cell in dict.fromkeys(cells) if not cell.isascii())
    pages = [name for name in ENCODINGS if not name.startswith("utf")]
    # A lone byte between numbers is the sign of an error or a range, in any page that has it so.
    if sign := _BETWEEN_NUMBERS.search(sample):
        pages = [page for page in pages if sign[1].decode(page, "replace") in "±–"] or pages
    found = codecs.lookup(chardet.detect(sample, include_encodings=pages)["encoding"] or "cp1252")
    if found.name not in pages or _MIXED_SCRIPTS.search(sample.decode(found.name, "replace")):
        return pages[0]
    return found.name


def _refuse_binary(content: bytes) -> None:
    head = content[:_SAMPLE_BYTES]
    controls = Counter(_CONTROLS.findall(head))
    # A program may have put one such character for each that it could not convert.
    others = controls.total() - max(controls.values(), default=0)
    if b"\0" in content or others > len(head) / 100 or controls.total() > len(head) / 10:
        raise InputError(
            "The file holds binary data, not a table: it is of another kind, or damaged. "
            "Save the table as CSV, xlsx, ods or Parquet."
        )
