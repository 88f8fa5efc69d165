"""Fitting a pandas DataFrame."""

import numpy as np
import pandas as pd
from astropy.table import Column

from ._exchange import plain_column
from ._program import FitCommand, PhotozsqlError
from ._tables import Columns, Result, fit_columns, fit_part

# As many as the program looks at to bind and check the bands.
HEAD_ROWS = 1000


def fit_frame(command: FitCommand, frame: pd.DataFrame, *, quiet: bool = False) -> pd.DataFrame:
    return _to_frame(fit_columns(command, plain_frame(frame), len(frame), quiet=quiet), frame)


class Head:
    """The first rows of a partitioned frame, with which every partition is fitted. The program makes some
    choices by the values that it sees, and they must be the same throughout."""

    def __init__(self, command: FitCommand, first_partition: pd.DataFrame) -> None:
        self.command = command
        self.rows = first_partition.head(HEAD_ROWS).copy()
        self.binding = self._fit(first_partition.head(0), quiet=True).table.meta["binding"]

    def fit(self, partition: pd.DataFrame) -> pd.DataFrame:
        result = self._fit(partition)
        binding = result.table.meta["binding"]
        if binding != self.binding:
            raise PhotozsqlError(
                f"the first partition is read as [{self.binding}], but another as [{binding}]: "
                "name the columns and units with band= and unit="
            )
        return _to_frame(result, partition)

    def _fit(self, partition: pd.DataFrame, *, quiet: bool = False) -> Result:
        both = pd.concat([self.rows, partition])  # so that a column of objects gets the same type in each
        return fit_part(self.command, plain_frame(both), len(both), len(self.rows), quiet=quiet)


def plain_frame(frame: pd.DataFrame) -> Columns:
    """Make plain columns of a frame's, and of its index if that has a name, since it may be the ID."""
    columns = {str(label): _plain_series(series) for label, series in frame.items()}
    if len(columns) < frame.shape[1]:
        raise ValueError("two columns of the DataFrame have the same name")
    for level, label in enumerate(frame.index.names):
        if label is not None and str(label) not in columns:
            columns[str(label)] = _plain_series(pd.Series(frame.index.get_level_values(level)))
    return columns


def _plain_series(series: pd.Series) -> Column | None:
    missing = series.isna().to_numpy()
    if isinstance(series.dtype, np.dtype):
        return plain_column(series.to_numpy(), missing)
    # pandas would make floats of integers that have gaps.
    stored = getattr(series.dtype, "numpy_dtype", np.dtype(object))
    if stored.kind in "fiub":
        return plain_column(series.to_numpy(dtype=stored, na_value=stored.type(0)), missing)
    return plain_column(series.astype(object).to_numpy(), missing)


def _to_frame(result: Result, frame: pd.DataFrame) -> pd.DataFrame:
    labels = {str(label): label for label in frame.columns}
    columns = {}
    for number, name in enumerate(result.table.colnames):
        source = result.copied.get(name)
        if source in labels:
            columns[name] = frame[labels[source]].take(result.positions).reset_index(drop=True)
        elif source is None and (number, name) != (0, "row"):  # otherwise the index says the same
            columns[name] = _to_series(result.table[name])
    fitted = pd.DataFrame(columns)
    fitted.index = frame.index.take(result.positions)
    fitted.attrs.update(result.table.meta)
    return fitted


def _to_series(column: Column) -> pd.Series:
    """The type must not depend on whether any row failed, or partitions would differ."""
    values = np.asarray(column)
    missing = np.ma.getmaskarray(column)
    if values.ndim > 1:
        return pd.Series(list(values), dtype=object)
    if values.dtype.kind == "U":
        return pd.Series([text or None for text in values.tolist()], dtype=object)
    if values.dtype.kind == "i" and column.name != "status":
        return pd.Series(pd.arrays.IntegerArray(values, missing))
    return pd.Series(values)
