"""fit, which chooses a way by the kind of its catalogue."""

from __future__ import annotations

import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar, overload

from astropy.table import Table

from ._exchange import plain_table
from ._files import fit_columns_into, fit_file
from ._program import FitCommand, Option, PathLike, Program, spell_flags
from ._tables import fit_table

if TYPE_CHECKING:
    import dask.dataframe as dd
    import pandas as pd
    from dask.delayed import Delayed

TableKind = TypeVar("TableKind", bound="Table | pd.DataFrame | dd.DataFrame")
Paths = PathLike | list[str] | list[Path]


@overload
def fit(catalogue: Paths, output: PathLike | None = None, **options: Option) -> Path | Delayed:
    ...


@overload
def fit(catalogue: TableKind, output: None = None, **options: Option) -> TableKind:
    ...


@overload
def fit(catalogue: Table | pd.DataFrame, output: PathLike, **options: Option) -> Path:
    ...


def fit(catalogue: object, output: PathLike | None = None, **options: Option) -> object:
    """Estimate the redshifts of a catalogue, and return them in the same kind of thing.

    A pandas DataFrame or an astropy Table gives a new one, with a row for each of its own; or, with output,
    the path of that file. A file gives the path of output, by default NAME_photoz beside it.

    A Dask DataFrame gives a lazy one. A directory, a HATS catalogue or a list of files gives a Dask Delayed,
    which writes a result for each part into the directory output, and whose value is that path.

    Options are the flags of `photozsql fit`: recommended=True, z_max=2, keep=["ra", "dec"]. Two are not:
    program is the path of the program, and threads limits the cores of one run of it.
    """
    program = _program(options.pop("program", None), options.pop("threads", None))
    command = FitCommand(program, spell_flags(options))
    target = None if output is None else Path(output)
    if isinstance(catalogue, (str, os.PathLike)):
        if not os.path.isdir(catalogue):
            return fit_file(command, os.fspath(catalogue), target)
        catalogue = [catalogue]
    if isinstance(catalogue, (list, tuple)):
        if target is None:
            raise ValueError("a catalogue of many parts needs output, the directory for their results")
        from ._lazy import fit_parts

        return fit_parts(command, catalogue, target)
    if isinstance(catalogue, Table):
        return fit_columns_into(command, plain_table(catalogue), target) if target else fit_table(command, catalogue)
    if _is_frame_of("pandas", catalogue):
        from ._frames import fit_frame, plain_frame

        return fit_columns_into(command, plain_frame(catalogue), target) if target else fit_frame(command, catalogue)
    if _is_frame_of("dask.dataframe", catalogue):
        if target is not None:
            raise ValueError("a Dask DataFrame takes no output: write the result with its own methods, such as to_csv")
        from ._lazy import fit_partitions

        return fit_partitions(command, catalogue)
    raise TypeError(f"cannot fit a {type(catalogue).__name__}: give a DataFrame, an astropy Table or a path")


def _program(path: Option, threads: Option) -> Program:
    if not (path is None or isinstance(path, (str, os.PathLike))):
        raise TypeError(f"program is a path, not {path!r}")
    if not (threads is None or isinstance(threads, int) and threads > 0):
        raise ValueError(f"threads is a whole number above 0, not {threads!r}")
    return Program(path, threads)


def _is_frame_of(module: str, catalogue: object) -> bool:
    """Import nothing: whoever has such a frame has done that."""
    return module in sys.modules and isinstance(catalogue, sys.modules[module].DataFrame)
