"""What Calamine does not tell about a sheet of an xlsx or ods workbook, from its XML."""

import io
import re
import zipfile
from contextlib import suppress
from dataclasses import dataclass, field
from xml.parsers import expat

from modalcore.tables.limits import MAX_SHEET_CELLS
from modalcore.tables.structure.merging import Span

_ODS_CONTENT = "content.xml"
_ODS_SIGNS = (b"-spanned=", b"table:visibility=", b"table:formula=")
_ODS_CELLS = ("table:table-cell", "table:covered-table-cell")
_HIDDEN = re.compile(rb"""hidden=["'](?:1|true)["']""")
_ROW_NUMBER = re.compile(rb"""<(?:\w+:)?row\b[^<>]*?\sr=["']([0-9]{1,9})""")
_FORMULA_CELL = re.compile(
    rb"""<(?:\w+:)?c(?=[^<>]*?\sr=["'][A-Z]+([0-9]{1,9}))(\s[^<>]*+)>\s*+"""
    rb"<(?:\w+:)?f\b[^<>]*+>(?:[^<]*+</(?:\w+:)?f>)?\s*+(<(?:\w+:)?(?:v|is)\b[^<>]*+>)?([^<]?.?)"
)
_UNREADABLE = (zipfile.BadZipFile, expat.ExpatError, LookupError, ValueError)


@dataclass
class Marks:
    """Rows are counted from 0."""

    merged: list[Span] = field(default_factory=list)
    """Only in an ods file. Calamine gives the others'."""
    hidden: list[tuple[int, int]] = field(default_factory=list)
    """The start and stop of each run of hidden rows."""
    formulas: set[int] = field(default_factory=set)
    """The rows with a formula that was never calculated."""
    are_zeros: bool = False
    """Whether those were saved as 0, rather than with no value."""


def read_marks(content: bytes, sheet: str) -> Marks:
    """The marks of a sheet that Calamine has read. An xlsb file gives none."""
    with suppress(*_UNREADABLE), zipfile.ZipFile(io.BytesIO(content)) as archive:
        if _ODS_CONTENT not in archive.namelist():
            return _xlsx_marks(archive, sheet)
        xml = archive.read(_ODS_CONTENT)
        if any(sign in xml for sign in _ODS_SIGNS):
            return _OdsWalk(xml).sheets[sheet].marks
    return Marks()


def without_large_sheets(content: bytes) -> tuple[bytes, list[str]] | None:
    """An ods file with its oversized sheets emptied, and their names. None for any other."""
    with suppress(*_UNREADABLE), zipfile.ZipFile(io.BytesIO(content)) as archive:
        xml = archive.read(_ODS_CONTENT)
        sheets = _OdsWalk(xml).sheets
        large = {name: s for name, s in sheets.items() if s.height * s.width > MAX_SHEET_CELLS}
        cuts = [0, *(cut for sheet in large.values() for cut in sheet.inside), len(xml)]
        smaller = io.BytesIO()
        with zipfile.ZipFile(smaller, "w") as copy:
            for name in "mimetype", "META-INF/manifest.xml":
                copy.writestr(name, archive.read(name))
            kept = zip(cuts[::2], cuts[1::2], strict=True)
            copy.writestr(_ODS_CONTENT, b"".join(xml[start:stop] for start, stop in kept))
        return smaller.getvalue(), list(large)
    return None


def _xlsx_marks(archive: zipfile.ZipFile, sheet: str) -> Marks:
    members = {name.replace("\\", "/").lower(): name for name in archive.namelist()}
    book = _elements(archive.read(members["xl/workbook.xml"]))
    links = _elements(archive.read(members["xl/_rels/workbook.xml.rels"]))
    link = {each["name"]: each["id"] for tag, each in book if tag == "sheet"}[sheet]
    target = {each.get("Id"): each.get("Target", "") for _, each in links}[link].lower()
    xml = archive.read(members["xl/" + target.removeprefix("/").removeprefix("xl/")])

    marks, end = Marks(), 0
    for flag in _HIDDEN.finditer(xml):
        tag, end = xml.rfind(b"<", end, flag.start()), flag.end()
        if tag >= 0 and (number := _ROW_NUMBER.match(xml, tag)):
            marks.hidden.append((int(number[1]) - 1, int(number[1])))
    zeros, has_results = set(), False
    for cell in _FORMULA_CELL.finditer(xml) if b"<f" in xml or b":f" in xml else ():
        row, attributes, stored, value = cell.groups()
        # A formula's result may well be empty text.
        if not stored or (value[:1] == b"<" and b"str" not in attributes.lower()):
            marks.formulas.add(int(row) - 1)
        elif value == b"0<":
            zeros.add(int(row) - 1)
        else:
            has_results = True
    # XlsxWriter saves 0 for every formula, and asks the spreadsheet to calculate on opening.
    is_stale = any(each.get("fullCalcOnLoad") in ("1", "true") for _, each in book)
    if is_stale and zeros and not has_results and not marks.formulas:
        marks.formulas, marks.are_zeros = zeros, True
    return marks


def _elements(xml: bytes) -> list[tuple[str, dict[str, str]]]:
    """The tags and attributes of the elements that matter, without their prefixes."""
    found = []

    def start(tag: str, attributes: dict[str, str]) -> None:
        if (tag := tag.rpartition(":")[2]) in ("sheet", "calcPr", "Relationship"):
            found.append((tag, {key.rpartition(":")[2]: v for key, v in attributes.items()}))

    parser = expat.ParserCreate()
    parser.StartElementHandler = start
    parser.Parse(xml, True)
    return found


@dataclass
class _OdsSheet:
    inside: list[int] = field(default_factory=list)
    """Where its content starts and stops in the XML."""
    marks: Marks = field(default_factory=Marks)
    height: int = 0
    width: int = 0


class _OdsWalk:
    """Counts rows and columns through an ods file, where one element may stand for many."""

    def __init__(self, xml: bytes) -> None:
        self.sheets: dict[str, _OdsSheet] = {}
        self._sheet, self._rows, self._column = _OdsSheet(), range(0), 0
        self._depth, self._formula = 0, False
        self._parser = expat.ParserCreate()
        self._parser.StartElementHandler, self._parser.EndElementHandler = self._start, self._end
        self._parser.Parse(xml, True)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if self._depth == 1 and not self._sheet.inside:
            self._sheet.inside.append(self._parser.CurrentByteIndex)
        if tag == "table:table":
            self._depth += 1
            if self._depth == 1:
                self._sheet, self._rows = _OdsSheet(), range(0)
                self.sheets[attributes.get("table:name", "")] = self._sheet
        elif self._depth == 1 and tag == "table:table-row":
            first, self._column = self._rows.stop, 0
            self._rows = range(first, first + _count(attributes, "rows-repeated"))
            if attributes.get("table:visibility", "visible") != "visible":
                self._sheet.marks.hidden.append((first, self._rows.stop))
        elif self._depth == 1 and tag in _ODS_CELLS:
            self._cell(attributes)

    def _cell(self, attributes: dict[str, str]) -> None:
        sheet, row, column = self._sheet, self._rows.start, self._column
        self._column += _count(attributes, "columns-repeated")
        if "office:value-type" in attributes:
            sheet.height, sheet.width = self._rows.stop, max(sheet.width, self._column)
        rows, columns = _count(attributes, "rows-spanned"), _count(attributes, "columns-spanned")
        if rows * columns > 1:
            sheet.marks.merged.append(Span(row, column, row + rows - 1, column + columns - 1))
        self._formula = "table:formula" in attributes and not any(map(_holds_value, attributes))

    def _end(self, tag: str) -> None:
        if tag == "text:p":  # The result is text, which may be empty.
            self._formula = False
        elif tag in _ODS_CELLS and self._formula:
            self._sheet.marks.formulas.add(self._rows.start)
        elif tag == "table:table":
            self._depth -= 1
            if not self._depth:
                self._sheet.inside.append(self._parser.CurrentByteIndex)


def _count(attributes: dict[str, str], what: str) -> int:
    return min(max(int(attributes.get(f"table:number-{what}", 1)), 1), 2**31)


def _holds_value(attribute: str) -> bool:
    return attribute.startswith("office:") and attribute.endswith("value")
