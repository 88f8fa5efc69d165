import os
import subprocess
from pathlib import Path

import needs
import pytest

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture(scope="session", autouse=True)
def program(tmp_path_factory):
    """The program of this checkout, unless PHOTOZSQL_PROGRAM names one. Workers inherit the environment."""
    path = os.environ.get("PHOTOZSQL_PROGRAM")
    if not path:
        path = str(tmp_path_factory.mktemp("bin") / "photozsql")
        subprocess.run([needs.program("go"), "build", "-o", path, "./cmd/photozsql"], cwd=ROOT, check=True)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PHOTOZSQL_PROGRAM", path)
        patch.setenv("PHOTOZSQL_LIBRARY", "builtin")
        patch.setenv("PHOTOZSQL_OFFLINE", "true")
        yield path


@pytest.fixture(scope="session")
def run(program):
    def run_program(*arguments, stdin=""):
        finished = subprocess.run([program, *map(str, arguments)], input=stdin, capture_output=True, text=True)
        assert finished.returncode == 0, finished.stderr
        return finished.stdout

    return run_program


@pytest.fixture(scope="session")
def galaxies(run, tmp_path_factory):
    """A FITS file of 120 simulated galaxies. Rows 30 to 59 have no magnitudes, so they cannot be fitted."""
    table_module = needs.module("astropy.table")
    path = tmp_path_factory.mktemp("galaxies") / "galaxies.fits"
    run("simulate", "-n", 120, "-o", path)
    table = table_module.Table.read(path, mask_invalid=False)
    bands = [kind + band for kind in ("dered_", "modelMagErr_") for band in "ugriz"]
    table.keep_columns(["objID", "ra", "z_true", *bands])
    for band in "ugriz":
        table["dered_" + band][30:60] = float("nan")
    table.write(path, overwrite=True)
    return path


@pytest.fixture
def table(galaxies):
    return needs.module("astropy.table").Table.read(galaxies)


@pytest.fixture
def frame(table):
    needs.module("pandas")
    return table.to_pandas()


@pytest.fixture(scope="session")
def expected(run, galaxies):
    """What the program itself makes of the galaxies, with NaN in the rows that failed."""
    path = galaxies.with_name("expected.fits")
    run("fit", galaxies, "-o", path)
    result = needs.module("astropy.table").Table.read(path, mask_invalid=False)
    assert list(result["status"] != 0) == [30 <= row < 60 for row in range(120)]
    return result


@pytest.fixture(scope="session")
def client(program):
    needs.module("distributed")
    from loopback_cluster import loopback_cluster

    with loopback_cluster(2) as started:
        yield started
