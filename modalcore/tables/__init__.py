"""Reading files, filtering their rows, and the example data."""

from modalcore.tables.cells import HEAD_ROWS
from modalcore.tables.conditions import LABEL_OPERATORS, Condition, by_column, filter_in_words
from modalcore.tables.examples import EXAMPLES, read_example
from modalcore.tables.filtering import FORMS, filter_rows, read_duration, type_of
from modalcore.tables.formats.encoding import ENCODINGS
from modalcore.tables.formats.separators import SEPARATORS
from modalcore.tables.limits import MAX_BYTES, MAX_MEMORY, MAX_ROWS, MEGABYTE
from modalcore.tables.reader import format_of, read_table
from modalcore.tables.table import Column, Reading, Table
from modalcore.tables.values.marks import MARK_NAMES
from modalcore.tables.wording import quoted
