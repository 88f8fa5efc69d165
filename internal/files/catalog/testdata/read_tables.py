"""Prints, as JSON, what astropy reads in each FORMAT=FILE."""
import json
import sys

import numpy as np
from astropy.io import fits, votable
from astropy.table import Table


def cell(value: object) -> str:
    if value is np.ma.masked or value != value:
        return ""
    if isinstance(value, (bool, np.bool_)):
        return str(value).lower()
    if isinstance(value, np.floating):
        return repr(float(value))
    return str(value).strip()


def read(form: str, path: str) -> dict:
    if form == "vizier":
        table = Table.read(path, format="ascii.tab", data_start=3, guess=False, fast_reader=False)
    elif form == "votable":
        table = votable.parse_single_table(path).to_table(use_names_over_ids=True)
        table.meta.update({p.name: p.value for p in votable.parse_single_table(path).params})
    else:
        table = Table.read(path, format=form)
    if form == "fits":
        fits.open(path).verify("exception")
    columns = []
    for column in table.itercols():
        parts = {column.name: column} if column.ndim == 1 else {f"{column.name}_{i + 1}": column[:, i] for i in range(column.shape[1])}
        for name, values in parts.items():
            columns.append({"Name": name, "Unit": str(column.unit or ""), "Cells": [cell(v) for v in values]})
    return {"Columns": columns, "Meta": {name.lower(): str(value) for name, value in table.meta.items()}}


json.dump([read(*argument.split("=", 1)) for argument in sys.argv[1:]], sys.stdout)
