"""Write made-up curves with astropy into a directory, and print how astropy reads them and any further files.

Usage: astropy_curves.py DIR [FILE...]. The output is JSON: for each path, wavelengths in Angstrom and values.
"""

import json
import sys
from pathlib import Path

import astropy.units as u
import numpy as np
from astropy.io import fits
from astropy.table import QTable, Table

WAVELENGTH = np.array([5400.0, 5600.5, 6800.25, 7000.0]) * u.AA
RESPONSE = np.array([0.0, 0.875, 0.9, 0.0])


def write(folder: Path) -> None:
    for unit in ["Angstrom", "nm", "um", "micron", "m"]:
        table = QTable({"wavelength": WAVELENGTH.to(unit), "response": RESPONSE})
        table.write(folder / f"{unit}.ecsv")
        table.write(folder / f"{unit}.fits")

    wide = Table()
    wide["note"] = ["a b", 'c, "d"', "", "e"]
    wide["ok"] = [True, False, True, True]
    wide["error"] = RESPONSE / 10
    wide["response"] = RESPONSE.astype("f4")
    wide["wavelength"] = np.array([540, 560, 680, 700], dtype="u2")
    wide["wavelength"].unit = "nm"
    wide["wavelength"].description = "long enough, with {braces}: to be wrapped " * 6
    wide.write(folder / "wide.ecsv")
    wide.write(folder / "comma.ecsv", delimiter=",")
    wide.write(folder / "wide.fits")

    def columns(wavelength_form: str, response_form: str) -> list[fits.Column]:
        vector = wavelength_form[0].isdigit()
        shape = (1, -1) if vector else (-1,)
        return [
            fits.Column("WAVELENGTH", wavelength_form, "Angstrom", array=WAVELENGTH.value.reshape(shape)),
            fits.Column("RESPONSE", response_form, array=RESPONSE.reshape(shape)),
        ]

    fits.TableHDU.from_columns(columns("F10.3", "D15.7")).writeto(folder / "ascii.fits")
    fits.BinTableHDU.from_columns(columns("4D", "4E")).writeto(folder / "vector.fits")
    image = fits.PrimaryHDU(np.zeros((40, 50), dtype="f4"))
    fits.HDUList([image, fits.ImageHDU(np.ones(7)), fits.BinTableHDU.from_columns(columns("E", "D"))]).writeto(folder / "third.fits")

    fits.BinTableHDU(Table({"wavelength": np.array([10, 20, 30], "i4"), "response": np.array([0, 9, 0], "i8")})).writeto(folder / "scaled.fits")
    for key, value in {"TSCAL1": 0.5, "TZERO1": 500.0, "TUNIT1": "nm"}.items():
        fits.setval(folder / "scaled.fits", key, value=value, ext=1)


def read(path: Path) -> dict[str, list[float]]:
    if path.suffix == ".ecsv":
        table = Table.read(path)
        wavelength, unit, value = table["wavelength"], table["wavelength"].unit, table["response"]
    else:
        hdu = fits.open(path)[-1]
        wavelength, unit = hdu.data["wavelength"], hdu.columns["wavelength"].unit.replace("ANGSTROMS", "Angstrom")
        value = hdu.data["FLUX" if "FLUX" in hdu.columns.names else "response"]
    return {
        "Wavelength": u.Unit(unit).to(u.AA, np.array(wavelength, float).ravel()).tolist(),
        "Value": np.array(value, float).ravel().tolist(),
    }


def main() -> None:
    folder = Path(sys.argv[1])
    write(folder)
    paths = [*folder.iterdir(), *map(Path, sys.argv[2:])]
    json.dump({str(path): read(path) for path in paths}, sys.stdout)


if __name__ == "__main__":
    main()
