"""Fitting into a file."""

import re
import tempfile
from pathlib import Path

from astropy.table import Table

from ._exchange import plain_table, read_tables, write_input
from ._program import FitCommand, warn
from ._tables import Columns

HDF5_SUFFIXES = (".hdf5", ".h5", ".hd5", ".hf5", ".hdf")
WRITTEN_SUFFIXES = (".csv", ".tsv", ".parquet", ".pq", ".fits", ".fit", ".ecsv", ".vot", ".xml", *HDF5_SUFFIXES)
TABLE_CHOICE = re.compile(r"(.+?)(?:#(.+)|\[(.+)\])")


def fit_file(command: FitCommand, source: str, output: Path | None) -> Path:
    path, choice = _split_choice(source)
    if not path.exists():
        raise FileNotFoundError(f"there is no catalogue {path}")
    output = output or _beside(path)
    if output.exists() and output.samefile(path):
        raise ValueError(f"the output would replace the catalogue {path}")
    if path.suffix.lower() not in HDF5_SUFFIXES:
        return _fit_into(command, source, output, "/")
    from . import _hdf5

    table, group = _hdf5.read(path, choice)
    return fit_columns_into(command, plain_table(table), output, group)


def fit_columns_into(command: FitCommand, columns: Columns, output: Path, group: str = "/") -> Path:
    for name, column in columns.items():
        if column is None:
            warn(f"column {name!r} is left out: its values are nested")
    table = Table({name: column for name, column in columns.items() if column is not None}, copy=False)
    with tempfile.TemporaryDirectory(prefix="photozsql-") as directory:
        return _fit_into(command, str(write_input(table, Path(directory, "table"))), output, group)


def _fit_into(command: FitCommand, source: str, output: Path, group: str) -> Path:
    if output.suffix.lower() not in HDF5_SUFFIXES:
        command.run([source], f"--output={output.absolute()}")
        return output
    from . import _hdf5

    with tempfile.TemporaryDirectory(prefix="photozsql-") as directory:
        result = Path(directory, "result.fits")
        command.run([source], f"--output={result}")
        tables = read_tables(result)
    _hdf5.write(output, tables if "ancil" in tables else {group: next(iter(tables.values()))})
    return output


def _split_choice(source: str) -> tuple[Path, str]:
    """Part FILE#TABLE or FILE[TABLE], unless a file has that very name."""
    match = TABLE_CHOICE.fullmatch(source)
    if match is None or Path(source).exists():
        return Path(source), ""
    return Path(match[1]), match[2] or match[3]


def _beside(path: Path) -> Path:
    if path.suffix.lower() in (".gz", ".bz2"):
        path = path.with_suffix("")
    suffix = path.suffix if path.suffix.lower() in WRITTEN_SUFFIXES else ".csv"
    return path.with_name(f"{path.stem}_photoz{suffix}")
