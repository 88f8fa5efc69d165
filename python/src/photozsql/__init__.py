"""Photometric redshifts for DataFrames, astropy tables, files and Dask, by running the photozsql program."""

from ._database import fill_table
from ._fit import fit
from ._program import PhotozsqlError, PhotozsqlWarning, ProgramFailed, ProgramNotFound, ProgramTooOld

__all__ = [
    "PhotozsqlError",
    "PhotozsqlWarning",
    "ProgramFailed",
    "ProgramNotFound",
    "ProgramTooOld",
    "fill_table",
    "fit",
]
