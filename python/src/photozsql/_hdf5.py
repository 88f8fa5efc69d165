"""HDF5 as RAIL keeps it: a table is a group with a dataset for each column."""

import os
import tempfile
from collections.abc import Mapping
from pathlib import Path

import h5py
import numpy as np
from astropy.table import Table


def read(path: Path, choice: str) -> tuple[Table, str]:
    """Return the chosen table, or the file's only one, and its name."""
    with h5py.File(path, "r") as file:
        names = _table_names(file)
        if not names:
            raise ValueError(f"{path} holds no table with a dataset for each column; read it with what wrote it")
        if not choice and len(names) == 1:
            choice = names[0]
        choice = "/" + choice.strip("/")
        if choice not in names or (choice == "/" and len(names) > 1 and not _columns(file)):
            raise ValueError(f"{path} holds the tables {', '.join(names)}: choose one, as in {path.name}#{names[0]}")
        node = file[choice]
        if isinstance(node, h5py.Dataset):
            return Table.read(node), choice
        columns = _columns(node)
        if len({len(dataset) for dataset in columns.values()}) > 1:
            raise ValueError(f"{path}: the datasets of {choice} differ in length, so they are not a table")
        table = Table({name: dataset[()] for name, dataset in columns.items()}, copy=False)
        for name, dataset in columns.items():
            table[name].unit = dataset.attrs.get("unit")
        return table, choice


def _columns(group: h5py.Group) -> dict[str, h5py.Dataset]:
    return {
        name: node
        for name, node in group.items()
        if isinstance(node, h5py.Dataset) and node.ndim > 0 and node.dtype.names is None
        and not name.endswith("__table_column_meta__")  # astropy's
    }


def _table_names(group: h5py.Group) -> list[str]:
    if "pandas_type" in group.attrs:  # blocks of columns, which only pandas can name
        return []
    names = [group.name] if _columns(group) else []
    for node in group.values():
        if isinstance(node, h5py.Group):
            names += _table_names(node)
        elif isinstance(node, h5py.Dataset) and node.dtype.names is not None:
            names.append(node.name)
    return names


def write(path: Path, tables: Mapping[str, Table]) -> None:
    """Write each table as a group, and the file whole or not at all. HDF5 has no nulls, so a missing integer is -1."""
    with tempfile.TemporaryDirectory(prefix=".photozsql-", dir=path.parent) as directory:
        unfinished = Path(directory, path.name)
        with h5py.File(unfinished, "w", track_order=True) as file:
            for name, table in tables.items():
                group = file if name == "/" else file.create_group(name, track_order=True)
                group.attrs.update(table.meta)
                for column in table.itercols():
                    values = np.asarray(column)
                    if values.dtype.kind == "U":
                        values = np.array([text.encode() for text in values], dtype=bytes)
                    elif values.dtype.kind == "i":
                        values = np.where(np.ma.getmaskarray(column), -1, values)
                    group[column.name] = values
        os.replace(unfinished, path)
