"""A table with its chosen columns, and enough about its origin to get it again."""

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

import modalcore as mc
from modalcore import tables
from modalcore.arrays import MAX_COLUMNS, Floats
from modalcore.lazy import cached_property
from modalcore.present.times import DAY
from modalcore.present.treatment import BOUNDED, CIRCULAR, LOG, PLAIN, ColumnTreatment, Treatment
from modalcore.theory.catalogue import CATALOGUE, known_density
from modalcore.theory.densities import KnownDensity, NormalMixture
from modalcore.theory.regression import RegressionDesign

MIXTURE_TITLE = "Your own normal mixture"
_TREATMENTS = {"date": (PLAIN, BOUNDED), "time": (PLAIN, BOUNDED, CIRCULAR)}
_PERIODS_OF_EXAMPLES = {("wind", "direction_deg"): 360.0}


@dataclass(frozen=True, eq=False)
class Dataset:
    title: str
    description: str
    table: tables.Table
    columns: tuple[str, ...]
    origin: Mapping[str, Any]
    """Where the rows came from, in terms fit for JSON. It determines them."""
    imports: tuple[str, ...]
    code: str
    """Python that sets `frame` to the table, given `imports` and modalcore as `mc`."""
    density: KnownDensity | None = None
    treatment: Treatment = Treatment()  # noqa: RUF009
    conditions: tuple[tables.Condition, ...] = ()
    """The filter that `table` has passed. Its index still counts the rows of the whole."""
    unfiltered: "Dataset | None" = None

    @property
    def whole(self) -> "Dataset":
        """The data as it was before any filter."""
        return self.unfiltered or self

    @property
    def frame(self) -> pd.DataFrame:
        return self.table.frame

    @property
    def notes(self) -> tuple[mc.Note, ...]:
        return self.table.notes

    @property
    def is_upload(self) -> bool:
        return self.origin["source"] in ("file", "pasted")

    @cached_property
    def data(self) -> pd.DataFrame:
        return self.frame[list(self.columns)]

    @property
    def digest(self) -> str:
        """Differs whenever any byte of the file, or the way it is read, differs."""
        return hashlib.sha256(repr(self.origin).encode()).hexdigest()

    @property
    def key(self) -> tuple[str, tuple[str, ...], Treatment]:
        """Identifies `data` and its treatment, for caches."""
        return self.digest, self.columns, self.treatment

    @property
    def truth(self) -> KnownDensity | None:
        """The density that `data` was drawn from, where it is known and is the one estimated."""
        is_whole = self.columns == tuple(self.frame.columns)
        return (
            self.density if is_whole and not self.treatment.only([LOG, CIRCULAR]).columns else None
        )

    @property
    def weight_columns(self) -> tuple[str, ...]:
        """The columns that could say how much each row counts."""
        numeric = self.table.numeric_columns
        return numeric if self.density is None and len(self.table.analysable_columns) > 1 else ()

    def kind_of(self, column: str) -> str:
        """Whether the core takes a column as a "number", "date", "time" or "duration"."""
        if (stored := self.frame[column].dtype.kind) in "Mm":
            return "date" if stored == "M" else "duration"
        kind = next(each.kind for each in self.table.columns if each.name == column)
        return "time" if kind == "time" and stored == "O" else "number"

    def first_columns(self, *, together: bool) -> tuple[str, ...]:
        """The columns to open on: for an upload its best one, or those to cluster `together`."""
        if together and self.is_upload and len(self.columns) == 1:
            return self.whole.table.cluster_columns
        return self.columns

    def treatments_for(self, column: str) -> tuple[str, ...]:
        """The kinds of treatment that mean something for this column."""
        return _TREATMENTS.get(self.kind_of(column), (PLAIN, LOG, BOUNDED, CIRCULAR))

    def natural_treatment(self, column: str) -> ColumnTreatment:
        """A circle for a time of day and for an example's directions, and otherwise plain."""
        example = self.origin["name"] if self.origin["source"] == "example" else ""
        is_time = self.kind_of(column) == "time"
        period = DAY if is_time else _PERIODS_OF_EXAMPLES.get((example, column))
        return ColumnTreatment(CIRCULAR, (period,)) if period else ColumnTreatment()

    def total(self, sample: "mc.Sample") -> float:
        """What the sample's rows add up to: their number, or their weights as given."""
        if self.treatment.weights is None:
            return len(sample.rows)
        return float(self.frame[self.treatment.weights].iloc[sample.rows].sum())

    def filtered(self, conditions: Iterable[str | tables.Condition]) -> "Dataset":
        """Only the rows that meet the conditions. Raises `InputError` if there are none."""
        if not (texts := [str(each) for each in conditions]):
            return self
        kept = (*self.conditions, *map(tables.Condition.parse, texts))
        about = {"filter": list(map(str, kept)), "rows_before_filter": len(self.whole.frame)}
        return replace(
            self,
            table=replace(self.table, frame=mc.filter_rows(self.whole.frame, kept)),
            origin={**self.origin, **about},
            code=f"{self.whole.code}\nframe = mc.filter_rows(frame, {about['filter']!r})",
            density=None,
            conditions=kept,
            unfiltered=self.whole,
        )

    def treated(self, treatment: Treatment) -> "Dataset":
        return replace(self, treatment=treatment)

    def choose(self, columns: Iterable[str]) -> "Dataset":
        return replace(self, columns=tuple(columns))


def from_example(name: str) -> Dataset:
    example = tables.EXAMPLES[name]
    return Dataset(
        example.title,
        f"{example.description} Credit: {example.credit}.",
        tables.read_example(name),
        example.columns,
        {"source": "example", "name": name, "credit": example.credit},
        ("from modalcore.tables import read_example",),
        f"frame = read_example({name!r}).frame",
    )


def from_file(
    name: str | None,
    content: bytes,
    options: Mapping[str, Any],
    max_memory: int = tables.MAX_MEMORY,
) -> Dataset:
    """`content` read with `read_table`'s keyword `options`. Pasted text has no `name`."""
    table = tables.read_table(content, **options, max_memory=max_memory)
    origin = {
        "source": "pasted" if name is None else "file",
        "name": name,
        "sha256": hashlib.sha256(content).hexdigest(),
        "options": dict(options),
        "read_as": asdict(table.reading),
    }
    code = reading_code(content if name is None else name, options)
    if name is not None:
        code = f"# Run this in the folder that holds the file.\n{code}"
    description = _how_read(table.reading)
    return Dataset(
        name or "Pasted text", description, table, _first_columns(table), origin, (), code
    )


def reading_code(source: str | bytes, options: Mapping[str, Any]) -> str:
    arguments = [repr(source), *(f"{option}={value!r}" for option, value in options.items())]
    return f"frame = mc.read_table({', '.join(arguments)}).frame"


def from_catalogue(name: str, d: int, n: int, seed: int) -> Dataset:
    return _simulated(
        CATALOGUE[name].title,
        CATALOGUE[name].description,
        known_density(name, d),
        {"source": "simulation", "name": name, "d": d, "n": n, "seed": seed},
        ("from modalcore.theory.catalogue import known_density",),
        f"known_density({name!r}, {d})",
    )


def from_mixture(weights: Floats, means: Floats, covariances: Floats, n: int, seed: int) -> Dataset:
    parameters = {
        "weights": weights.tolist(),
        "means": means.tolist(),
        "covariances": covariances.tolist(),
    }
    arguments = "".join(f"    {name}={value!r},\n" for name, value in parameters.items())
    return _simulated(
        MIXTURE_TITLE,
        "Bell-shaped bumps whose weights, centres and spreads you set.",
        NormalMixture(weights, means, covariances),
        {"source": "mixture", **parameters, "n": n, "seed": seed},
        (),
        f"mc.NormalMixture(\n{arguments})",
    )


def as_regression(simulated: Dataset) -> Dataset:
    """Rows of x and y whose errors have a simulated data set's density, with its size and seed."""
    assert simulated.density is not None
    design = RegressionDesign(simulated.density)
    n, seed, d = simulated.origin["n"], simulated.origin["seed"], design.errors.d
    names = ["x", *(["y"] if d == 1 else (f"y{j + 1}" for j in range(d)))]
    density_code = simulated.code.rpartition("\nframe = ")[0]
    return replace(
        simulated,
        table=_table_of(np.hstack(design.sample(n, seed)), names),
        columns=tuple(names),
        origin={**simulated.origin, "design": "y = 1 + 3x + (1 + 2x) e, x uniform on (0, 1)"},
        imports=(
            "import numpy as np",
            *simulated.imports,
            "from modalcore.theory.regression import RegressionDesign",
        ),
        code=f"{density_code}\nrows = np.hstack(RegressionDesign(density).sample({n}, {seed}))\n"
        f"frame = pd.DataFrame(rows, columns={names!r})",
        density=None,
    )


def _table_of(rows: Floats, names: list[str]) -> tables.Table:
    columns = tuple(tables.Column(name, "number") for name in names)
    return tables.Table(
        pd.DataFrame(rows, columns=names), (), columns, tables.Reading("simulation")
    )


def _simulated(
    title: str,
    description: str,
    density: KnownDensity,
    origin: Mapping[str, Any],
    imports: tuple[str, ...],
    density_code: str,
) -> Dataset:
    n, seed = origin["n"], origin["seed"]
    names = ["x"] if density.d == 1 else [f"x{i + 1}" for i in range(density.d)]
    code = (
        f"density = {density_code}\n"
        f"frame = pd.DataFrame(density.sample({n}, {seed}), columns={names!r})"
    )
    table = _table_of(density.sample(n, seed), names)
    imports = ("import pandas as pd", *imports)
    return Dataset(title, description, table, tuple(names), origin, imports, code, density)


def _how_read(reading: tables.Reading) -> str:
    if reading.format == "parquet":
        return "Read as Parquet."
    header = f"the names in row {reading.header_row}" if reading.header_row else "no header"
    if reading.sheet is not None:
        return f"Read from the sheet {tables.quoted(reading.sheet)}, with {header}."
    separator, encoding = reading.separator or "", reading.encoding or ""
    return (
        f"Read as text in {tables.ENCODINGS.get(encoding, encoding)}, with {header}. "
        f"Separator: {tables.SEPARATORS.get(separator, separator)}. "
        f"Decimal mark: {tables.MARK_NAMES[reading.decimal or '.']}."
    )


def _first_columns(table: tables.Table) -> tuple[str, ...]:
    """The best column. A table that looks transposed gets many, for the analysis to say so."""
    rows, names = len(table.frame), table.measurements
    if 2 * rows < len(names) and rows < MAX_COLUMNS:
        return names[:MAX_COLUMNS]
    return table.ranked_columns[:1]


UNKNOWN = Dataset("", "", _table_of(np.empty((0, 0)), []), (), {"source": "python"}, (), "")
"""Stands in for the table behind a result that was computed outside the dashboard."""
