"""Reads results as astronomers do, and prints for each file its rows as JSON, or "unreadable"."""
import json
import sys
import warnings

import pandas
from astropy.table import Table

warnings.simplefilter("ignore")


def read(path):
    if path.endswith(".csv"):  # as SciServer does
        return pandas.read_csv(path, comment="#", index_col=None)
    if path.endswith(".json"):
        return pandas.DataFrame(json.load(open(path))[0]["Rows"])
    table = Table.read(path, format=path.rsplit(".", 1)[1])
    table.convert_bytestring_to_unicode()
    return table.to_pandas()


for path in sys.argv[1:]:
    try:
        print(read(path).to_json(orient="values"))
    except Exception:
        print("unreadable")
