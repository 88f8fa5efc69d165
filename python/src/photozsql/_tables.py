"""Fitting columns that are in memory."""

import tempfile
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from astropy.table import Column, Table
from numpy.typing import NDArray

from ._exchange import plain_table, read_result, write_input
from ._program import FitCommand

# Plain columns by name. None stands for one that no file can hold, such as lists.
Columns = Mapping[str, Column | None]

POSITION = "photozsql_position"


@dataclass(frozen=True)
class Result:
    """What the program wrote. The columns that it copied are to be taken from the input, so that they keep
    their types and every digit."""

    table: Table
    positions: NDArray[np.int64]  # of its rows in the input
    copied: dict[str, str]  # the input's name for each copied column


def fit_columns(command: FitCommand, columns: Columns, rows: int, *, quiet: bool = False) -> Result:
    with tempfile.TemporaryDirectory(prefix="photozsql-") as directory:
        source = write_input(_numbered(columns, range(rows)), Path(directory, "table"))
        output = Path(directory, "result.fits")
        command.run([source], f"--keep={POSITION}", f"--output={output}", quiet=quiet)
        return _read_numbered(output, columns)


def fit_part(command: FitCommand, columns: Columns, rows: int, head_rows: int, *, quiet: bool = False) -> Result:
    """Fit the rows that follow a catalogue's head. The head helps to bind and check the bands,
    and it is no error if none of these rows can be fitted."""
    with tempfile.TemporaryDirectory(prefix="photozsql-") as directory:
        table = _numbered(columns, range(-head_rows, rows - head_rows))
        first = write_input(table[:head_rows], Path(directory, "head"))
        part = write_input(table[head_rows:], Path(directory, "partition"))
        output = Path(directory, "results")
        flags = [f"--keep={POSITION}", f"--output={output}", f"--part={part.name}", "--format=fits"]
        command.run([first, part], *flags, quiet=quiet)
        return _read_numbered(output / "partition.fits", columns)


def _numbered(columns: Columns, positions: range) -> Table:
    blank = Column(np.zeros(len(positions), dtype="S1"))
    table = Table({name: blank if column is None else column for name, column in columns.items()}, copy=False)
    table[POSITION] = np.arange(positions.start, positions.stop, dtype=np.int64)
    return table


def _read_numbered(path: Path, names: Collection[str]) -> Result:
    table = read_result(path)
    copied = {}
    for name in table.colnames[: table.colnames.index(POSITION)]:
        sources = _possible_sources(name, names)
        if len(sources) == 1:
            copied[name] = sources[0]
    positions = np.asarray(table[POSITION])
    table.remove_column(POSITION)
    return Result(table, positions, copied)


def _possible_sources(name: str, names: Collection[str]) -> list[str]:
    """The program puts input_ before a copied column's name until that is free."""
    sources = [name] if name in names else []
    if name.startswith("input_"):
        sources += _possible_sources(name.removeprefix("input_"), names)
    return sources


def fit_table(command: FitCommand, table: Table) -> Table:
    result = fit_columns(command, plain_table(table), len(table))
    for name, source in result.copied.items():
        result.table.replace_column(name, table[source][result.positions])
    return type(table)(result.table, copy=False)
