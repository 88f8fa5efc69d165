"""Writes one table, with units and nulls, in the formats of the archives."""
import bz2
import sys

import numpy as np
from astropy.io import fits
from astropy.table import MaskedColumn, Table

out = sys.argv[1] + "/"
t = Table()
t["id"] = np.array([1237648704585662641, 2, 3], dtype="i8")
t["name"] = ["NGC 1", "null?", "007"]
t["u"] = MaskedColumn([19.655, 0, -1.5], mask=[False, True, False], unit="mag")
t["flux"] = MaskedColumn([1.25e-5, 3.5e4, 0], mask=[False, False, True], unit="mJy")
t["n"] = MaskedColumn([0, 7, -8], mask=[True, False, False])
for form in ["ecsv", "ipac", "mrt"]:
    t.write(out + form, format="ascii." + form)
t.write(out + "commas", format="ascii.ecsv", delimiter=",")
with open(out + "ipac", "rb") as plain, bz2.open(out + "ipac.bz2", "wb") as packed:
    packed.write(plain.read())
fits.TableHDU.from_columns([
    fits.Column("id", "I19", array=t["id"]),
    fits.Column("name", "A8", array=t["name"]),
    fits.Column("u", "F8.3", unit="mag", array=[19.655, 20, -1.5]),
    fits.Column("flux", "D15.7", unit="mJy", array=[1.25e-5, 3.5e4, 0]),
]).writeto(out + "ascii.fits")
