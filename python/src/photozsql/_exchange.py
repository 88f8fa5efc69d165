"""The files in which tables go to the program and come back."""

import re
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from astropy import units
from astropy.io import fits
from astropy.table import Column, MaskedColumn, Table
from numpy.typing import NDArray

MAX_FITS_COLUMNS = 999
FITS_NAME = re.compile(r"[ -&(-~]{1,68}")  # printable ASCII but the quote, on one card
FITS_NULL = np.iinfo(np.int64).min
STRUCTURAL_KEYWORDS = ("EXTNAME", "LONGSTRN")


def plain_column(values: NDArray[Any], missing: NDArray[np.bool_]) -> Column | None:
    """Give values a type that a file holds without loss. Nested values have none."""
    if values.dtype.kind == "V" or values.ndim > (2 if values.dtype.kind in "fiu" else 1):
        return None
    if values.dtype.kind == "O":
        return _from_objects(values, missing)
    if values.dtype.kind == "f":
        width = np.float32 if values.dtype.itemsize <= 4 else np.float64
        return Column(np.where(missing, np.nan, values).astype(width))
    if values.dtype.kind not in "iub":
        return _text(values, missing)
    unsigned = values.dtype.kind == "u" and values.dtype.itemsize == 8
    if not missing.any():
        return Column(values if unsigned or values.dtype.kind == "b" else values.astype(np.int64))
    if unsigned and np.any(values[~missing] > np.iinfo(np.int64).max):
        return _text(values, missing)
    return MaskedColumn(values.astype(np.int64), mask=missing)


def _from_objects(values: NDArray[Any], missing: NDArray[np.bool_]) -> Column | None:
    missing = missing | np.array([value is None for value in values], dtype=bool)
    present = values[~missing]
    if not all(np.isscalar(value) or not hasattr(value, "__len__") for value in present):
        return None
    if len(present) > 0 and all(isinstance(value, (int, np.integer)) for value in present):
        try:
            return plain_column(np.array([int(n) for n in np.where(missing, 0, values)], dtype=np.int64), missing)
        except OverflowError:
            return _text(values, missing)
    if all(hasattr(value, "__float__") and not isinstance(value, (str, bytes)) for value in present):
        return Column(np.where(missing, np.nan, values).astype(np.float64))
    return _text(values, missing)


def _text(values: NDArray[Any], missing: NDArray[np.bool_]) -> Column:
    encoded = [value if isinstance(value, bytes) else str(value).encode() for value in values]
    return Column(np.where(missing, b"", np.array(encoded, dtype=bytes)))


def write_input(table: Table, stem: Path) -> Path:
    """Write plain columns as FITS, which is quick, or as ECSV if FITS cannot hold them."""
    if len(table.columns) > MAX_FITS_COLUMNS or not all(map(FITS_NAME.fullmatch, table.colnames)):
        path = stem.with_suffix(".ecsv")
        table.write(path)
        return path
    # astropy would drop the units that FITS does not define, such as mag(AB), and take 999999 for a missing ID.
    bare = Table({column.name: np.ma.filled(column.data, FITS_NULL) for column in table.itercols()}, copy=False)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", fits.verify.VerifyWarning)  # of names that FITS only discourages
        hdu = fits.table_to_hdu(bare, character_as_bytes=True)
    for described, column in zip(hdu.columns, table.itercols()):
        if isinstance(column, MaskedColumn):
            described.null = FITS_NULL
        if column.unit is not None:
            described.unit = str(column.unit).encode("ascii", "replace").decode()
    path = stem.with_suffix(".fits")
    hdu.writeto(path)
    return path


def read_tables(path: Path) -> dict[str, Table]:
    """Read the program's FITS: one table, or the meta, data and ancil of a qp ensemble."""
    with fits.open(path, memmap=False, character_as_bytes=True) as hdus:
        return {hdu.name.lower(): _read_table(hdu) for hdu in hdus[1:]}


def _read_table(hdu: fits.BinTableHDU) -> Table:
    stored = Table.read(hdu, unit_parse_strict="silent")
    table = Table(meta={name.lower(): value for name, value in stored.meta.items() if name not in STRUCTURAL_KEYWORDS})
    for column in stored.itercols():
        values = np.asarray(column)
        if values.dtype.kind == "S":
            values = np.char.decode(values, "utf-8", "replace") if len(values) else values.astype(str)
        values = values.astype(values.dtype.newbyteorder("="))
        missing = np.ma.getmaskarray(column)
        name = re.sub(r"\\u([0-9a-f]{4})", lambda escape: chr(int(escape[1], 16)), column.name)
        table[name] = MaskedColumn(values, mask=missing) if missing.any() else Column(values)
        table[name].unit = column.unit
    return table


def read_result(path: Path) -> Table:
    """Read a summary, or an ensemble as a summary that ends in the vectors, with their points in the metadata."""
    tables = read_tables(path)
    if "ancil" not in tables:
        (summary,) = tables.values()
        if "quants" in summary.meta:
            summary.meta["quants"] = [float(level) for level in summary.meta["quants"].split(",")]
        return summary
    result = tables["ancil"]
    result.add_columns(list(tables["data"].itercols()), copy=False)
    result.meta.update(tables["meta"].meta)
    points = tables["meta"].columns[-1]
    result.meta[points.name] = points[0].tolist()
    return result


def plain_table(table: Table) -> dict[str, Column | None]:
    """Make plain columns of an astropy table's, whatever their class."""
    columns: dict[str, Column | None] = {}
    for name, column in table.columns.items():
        if not isinstance(column, np.ndarray):  # such as SkyCoord
            columns[name] = None
            continue
        values = np.asarray(getattr(column, "unmasked", column))
        plain = plain_column(values, np.broadcast_to(getattr(column, "mask", False), values.shape))
        unit = getattr(column, "unit", None)
        if plain is not None and unit is not None:
            plain.unit = units.Unit(str(unit), parse_strict="silent")
        columns[name] = plain
    return columns
