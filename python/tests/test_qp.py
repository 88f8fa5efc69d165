"""The program's qp ensembles, as astropy reads them."""

import io

import needs
import pytest

np = needs.module("numpy")
fits = needs.module("astropy.io.fits")

GRIDS = {"linear": [], "logarithmic": ["--z-log", "--z-min", 0.05, "--z-max", 0.4, "--z-step", 1.02]}


def read(path):
    with fits.open(path, memmap=False) as hdus:
        hdus.verify("exception")
        assert [hdu.name for hdu in hdus[1:]] == ["META", "DATA", "ANCIL"]
        (meta,) = hdus["META"].data
        assert meta["pdf_version"] == 0
        return meta, hdus["DATA"].data, hdus["ANCIL"].data


@pytest.mark.parametrize("grid", GRIDS)
def test_densities_hold_the_probabilities_of_the_long_table(run, galaxies, expected, grid, tmp_path):
    flags = [galaxies, "--posteriors", "--templates", "BPZ", "--softening", 0.1, "--no-check", *GRIDS[grid]]
    run("fit", *flags, "-o", tmp_path / "qp.fits")
    meta, data, ancil = read(tmp_path / "qp.fits")
    assert meta["pdf_name"] == "interp"
    assert list(ancil["objID"]) == list(expected["objID"])
    assert list(ancil["status"]) == list(expected["status"])
    fitted = ancil["status"] == 0
    assert np.isnan(data["yvals"][~fitted]).all() and np.isnan(ancil["zmode"][~fitted]).all()
    np.testing.assert_array_equal(ancil["zmode"], ancil["z_phot"])

    text = io.StringIO(run("fit", *flags))
    long = np.genfromtxt(text, delimiter=",", names=True, usecols=("Redshift", "Probability"))
    long = long[~np.isnan(long["Redshift"])].reshape(fitted.sum(), -1)
    z = meta["xvals"]
    np.testing.assert_allclose(z, long["Redshift"][0], rtol=1e-6)
    densities = data["yvals"][fitted].astype(float)
    np.testing.assert_allclose((densities[:, 1:] + densities[:, :-1]) / 2 @ np.diff(z), 1, rtol=1e-6)
    widths = np.gradient(z)
    np.testing.assert_allclose((densities * widths)[:, 1:-1], long["Probability"][:, 1:-1], rtol=1e-6, atol=1e-30)


@pytest.mark.parametrize("grid", GRIDS)
def test_quantiles_are_those_of_the_densities(run, galaxies, grid, tmp_path):
    flags = [galaxies, "--posteriors", "--templates", "BPZ", "--no-check", *GRIDS[grid]]
    run("fit", *flags, "-o", tmp_path / "interp.fits")
    run("fit", *flags, "--quantiles", 19, "-o", tmp_path / "quant.fits")
    grid_meta, densities, _ = read(tmp_path / "interp.fits")
    meta, data, ancil = read(tmp_path / "quant.fits")
    assert meta["pdf_name"] == "quant"
    np.testing.assert_allclose(meta["quants"], np.linspace(0.05, 0.95, 19))
    fitted = ancil["status"] == 0
    assert list(~fitted) == [30 <= row < 60 for row in range(120)]
    assert (np.diff(data["locs"]) > 0).all()  # or qp refuses the file
    assert (data["locs"][~fitted] < -1).all()

    z = grid_meta["xvals"]
    edges = np.concatenate([z[:1], (z[1:] + z[:-1]) / 2, z[-1:]])
    for locs, density in zip(data["locs"][fitted], densities["yvals"][fitted]):
        cumulative = np.concatenate([[0], np.cumsum(density * np.diff(edges))])
        np.testing.assert_allclose(np.interp(locs, edges, cumulative), meta["quants"], atol=1e-4)


def test_quantiles_ascend_where_single_precision_cannot_tell_them_apart(run, galaxies, tmp_path):
    grid = ["--z-min", 0.1, "--z-max", 0.100002, "--z-step", 0.000001, "--no-check"]
    run("fit", galaxies, "--posteriors", "--quantiles", 999, "--templates", "BPZ", *grid, "-o", tmp_path / "qp.fits")
    _, data, _ = read(tmp_path / "qp.fits")
    assert (np.diff(data["locs"]) > 0).all()
