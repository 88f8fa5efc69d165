import needs
import pytest

h5py = needs.module("h5py")
np = needs.module("numpy")
photozsql = needs.module("photozsql")

pytestmark = pytest.mark.filterwarnings("ignore::photozsql.PhotozsqlWarning")


@pytest.fixture
def rail(table, tmp_path):
    """RAIL's layout and names. The simulated SDSS magnitudes pass for LSST's."""
    table = table[60:]
    table["objID"] += 2**62
    path = tmp_path / "rail.hdf5"
    with h5py.File(path, "w") as file:
        file["photometry/id"] = table["objID"]
        file["photometry/redshift"] = table["z_true"]
        for band, source in zip("ugrizy", "ugrizz"):
            file[f"photometry/mag_{band}_lsst"] = table["dered_" + source]
            file[f"photometry/mag_err_{band}_lsst"] = table["modelMagErr_" + source] + 0.1
        file["photometry/mag_u_lsst"][0] = 99
        file["photometry/mag_err_u_lsst"][0] = 19
    return path


def test_rails_file_gives_what_the_same_columns_give_in_fits(rail, run, tmp_path):
    Table = needs.module("astropy.table").Table
    with h5py.File(rail) as file:
        Table({name: dataset[()] for name, dataset in file["photometry"].items()}).write(tmp_path / "same.fits")
    run("fit", tmp_path / "same.fits", "--templates", "BPZ", "-o", tmp_path / "expected.fits")
    expected = Table.read(tmp_path / "expected.fits", mask_invalid=False)
    path = photozsql.fit(rail, templates="BPZ")
    assert path == tmp_path / "rail_photoz.hdf5"
    with h5py.File(path) as file:
        assert list(file["photometry"]) == expected.colnames
        assert not file["photometry/status"][()].any()
        for name in ("id", "redshift", "z_phot", "chi2", "bands"):
            np.testing.assert_array_equal(file["photometry"][name], expected[name])


def test_posteriors_have_qps_groups(rail, tmp_path):
    with h5py.File(photozsql.fit(rail, tmp_path / "qp.hdf5", templates="BPZ", posteriors=True)) as file:
        assert list(file["meta/pdf_name"]) == [b"interp"]
        assert file["meta/xvals"].shape == (1, 601)
        assert file["data/yvals"].shape == (60, 601)
        assert file["ancil/zmode"].shape == (60,)


def test_one_of_several_tables_must_be_chosen(table, expected, tmp_path):
    path = tmp_path / "two.h5"
    table[:5].write(path, path="first", serialize_meta=True)
    table[20:40].write(path, path="second", append=True)
    with pytest.raises(ValueError, match="/first, /second: choose one"):
        photozsql.fit(path)
    with h5py.File(photozsql.fit(f"{path}#second")) as file:
        np.testing.assert_array_equal(file["second/z_phot"], expected["z_phot"][20:40])
        assert list(file["second/bands"]) == [5] * 10 + [-1] * 10
