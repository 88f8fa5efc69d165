"""Writes one table in every format that astropy and our reader share."""
import sys

import numpy as np
from astropy.io import fits
from astropy.table import MaskedColumn, Table

out = sys.argv[1] + "/"
t = Table()
t["id"] = np.array([1237648704585662641, -2], dtype="i8")
t["name"] = ["NGC 1", "it's"]
t["u"] = [19.655, np.nan]
t["z"] = [0.1234567890123, 1e-30]
t["n"] = MaskedColumn([7, 0], mask=[False, True], dtype="i2")
t["ok"] = [True, False]
for name, form in [("t.csv", "csv"), ("t.tab", "tab"), ("t.txt", "basic"), ("t.cat", "commented_header"), ("t.ecsv", "ecsv")]:
    t.write(out + name, format="ascii." + form)

Table([t["n"]]).write(out + "masks.ecsv", serialize_method="data_mask")

t["u"] = t["u"].astype("f4")
t["mag"] = np.array([[1.5, 2.5], [3.5, 4.5]], dtype="f4")
t.write(out + "t.fits")
t.write(out + "t.fits.gz")
for form in ["tabledata", "binary", "binary2"]:
    t["n"].meta["values"] = {"null": -1}
    t.write(out + form + ".vot", format="votable", tabledata_format=form)

columns = [
    fits.Column("big", "K", bzero=2**63, array=np.array([2**64 - 1, 0], dtype="u8")),
    fits.Column("ragged", "PJ()", array=np.array([[1], [2, 3]], dtype=object)),
    fits.Column("small", "I", bzero=2**15, array=np.array([65535, 0], dtype="u2")),
    fits.Column("bits", "2X", array=np.array([[True, False], [False, True]])),
    fits.Column("scaled", "J", array=[3, -4]),
]
table = fits.BinTableHDU.from_columns(columns)
fits.HDUList([fits.PrimaryHDU(np.zeros((40, 50))), table, table.copy()]).writeto(out + "odd.fits")
fits.setval(out + "odd.fits", "TSCAL5", value=0.5, ext=1)
