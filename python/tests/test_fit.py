import decimal

import needs
import pytest

np = needs.module("numpy")
pd = needs.module("pandas")
Table = needs.module("astropy.table").Table
QTable = needs.module("astropy.table").QTable
units = needs.module("astropy.units")
photozsql = needs.module("photozsql")

pytestmark = pytest.mark.filterwarnings("ignore::photozsql.PhotozsqlWarning")


def assert_redshifts(result, expected):
    np.testing.assert_array_equal(np.ma.filled(result["z_phot"], np.nan), expected["z_phot"])
    np.testing.assert_array_equal(result["status"], expected["status"])


def test_a_frame_gives_the_programs_result_under_its_own_index(frame, expected):
    frame.index = [f"g{row // 2}" for row in range(len(frame))]
    before = frame.copy()
    with pytest.warns(photozsql.PhotozsqlWarning, match="30 of 120 rows, first row 31"):
        result = photozsql.fit(frame)
    assert list(result.columns) == expected.colnames
    assert list(result.index) == list(frame.index)
    assert list(result["objID"]) == list(expected["objID"])
    assert_redshifts(result, expected)
    assert list(result["bands"].isna()) == list(result["reason"].notna()) == list(expected["status"] != 0)
    assert result["template"].iloc[0] == expected["template"][0].strip()
    pd.testing.assert_frame_equal(frame, before)


@pytest.mark.parametrize(
    "ids",
    [
        pd.array([2**63 - 1, None, 2**53 + 1], dtype="Int64"),
        pd.array([2**64 - 1, None, 1], dtype="UInt64"),
        np.array([2**64 - 1, 0, 2**53 + 1], dtype=np.uint64),
        np.array([10**30 + 1, None, 7], dtype=object),
        ["007", "=é, \"x\" ", None],
        pd.Categorical(["a", None, "a"]),
    ],
    ids=["gaps", "unsigned gaps", "unsigned", "wide", "text", "categories"],
)
def test_ids_stay_exact(frame, ids):
    frame = frame.head(3).assign(objID=ids)
    pd.testing.assert_series_equal(photozsql.fit(frame)["objID"], frame["objID"])


def test_ids_stay_exact_in_a_file(frame, tmp_path):
    frame = frame.head(3).assign(
        objID=pd.array([2**63 - 1, None, 999999], dtype="Int64"),
        unsigned=np.array([2**64 - 1, 0, 2**53 + 1], dtype=np.uint64),
        boxed=np.array([2**53 + 1, None, -1], dtype=object),
    )
    path = photozsql.fit(frame, tmp_path / "out.csv", keep="unsigned,boxed")
    written = pd.read_csv(path, dtype=str, keep_default_na=False)
    for name in ("objID", "unsigned", "boxed"):
        assert list(written[name]) == ["" if pd.isna(n) else str(n) for n in frame[name]]


def test_any_column_can_be_kept_and_rows_can_be_chosen(frame, expected):
    frame = frame.set_index("objID").assign(
        status="mine",
        curve=[[row, 1.5] for row in range(len(frame))],
        seen=pd.Timestamp("2020-01-01", tz="UTC"),
        half=[row % 2 for row in range(len(frame))],
    )
    frame["größe"] = np.int8(3)
    frame[7] = True
    result = photozsql.fit(frame, keep="*", only="half=1")
    chosen = frame[frame["half"] == 1].rename(columns={"status": "input_status", 7: "7"})
    pd.testing.assert_frame_equal(result[chosen.columns], chosen)
    assert "objID" not in result.columns
    assert_redshifts(result, expected[1::2])


def test_magnitudes_may_be_of_any_numeric_type(frame, expected):
    frame["dered_u"] = frame["dered_u"].astype("Float32")
    frame["dered_g"] = [None if np.isnan(mag) else decimal.Decimal(float(mag)) for mag in frame["dered_g"]]
    assert_redshifts(photozsql.fit(frame), expected)


def test_a_frame_may_be_wider_than_fits_allows(frame, expected):
    padding = pd.DataFrame(np.zeros((5, 1000), dtype=int)).add_prefix("other")
    assert_redshifts(photozsql.fit(pd.concat([padding, frame.head(5)], axis=1)), expected[:5])


def test_no_rows_give_the_same_columns(frame):
    pd.testing.assert_frame_equal(photozsql.fit(frame.head(0)), photozsql.fit(frame).head(0))


def test_a_table_gives_a_table_and_its_masks_are_missing_values(table, expected):
    for band in "ugriz":
        column = table["dered_" + band]
        table[column.name] = np.ma.array(column.filled(20), mask=column.mask)
    result = photozsql.fit(table)
    assert type(result) is Table
    assert result.colnames == expected.colnames
    assert list(result["objID"]) == list(expected["objID"])
    assert_redshifts(result, expected)


def test_units_reach_the_program(table):
    table = table[:20]
    fluxes = QTable({"id": table["objID"], "ra": np.asarray(table["ra"]) * units.deg})
    for band, unit in zip("ugriz", [units.nJy, units.uJy, units.mJy, units.Jy, units.nJy]):
        flux = (np.asarray(table["dered_" + band], dtype=float) * units.ABmag).to(unit)
        fluxes["flux_" + band] = flux
        fluxes[f"flux_{band}_err"] = flux * np.asarray(table["modelMagErr_" + band]) * 0.4 * np.log(10)
    result = photozsql.fit(fluxes, filters="SDSS", fit_space="mag", keep=["ra"])
    assert type(result) is QTable and result["ra"].unit == units.deg
    np.testing.assert_allclose(result["z_mean"], photozsql.fit(table)["z_mean"], atol=1e-4)


def test_a_path_gives_a_path(table, expected, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    table.write("-my galaxies.fits")
    path = photozsql.fit("-my galaxies.fits#1")
    assert path.name == "-my galaxies_photoz.fits"
    assert_redshifts(Table.read(path), expected)
    with pytest.raises(ValueError, match="would replace"):
        photozsql.fit(path, path)
    with pytest.raises(FileNotFoundError):
        photozsql.fit("absent.fits")


def test_options_become_flags(frame, run, galaxies, tmp_path):
    flags = ["--recommended", "--z-max", 0.5, "--keep", "ra", "--keep", "dered_r", "--quantiles", "0.16,0.5"]
    run("fit", galaxies, *flags, "-o", tmp_path / "out.fits")
    expected = Table.read(tmp_path / "out.fits", mask_invalid=False)
    result = photozsql.fit(
        frame, recommended=True, z_max=0.5, keep=["ra", "dered_r"], quantiles=[0.16, 0.5], z_log=False, model=None
    )
    assert list(result.columns) == expected.colnames
    np.testing.assert_array_equal(np.stack(result["z_quantiles"]), expected["z_quantiles"])
    assert result.attrs["quants"] == [0.16, 0.5]


def test_posteriors_come_with_their_grid(frame):
    result = photozsql.fit(frame.head(5), posteriors=True)
    densities = np.stack(result["yvals"])
    np.testing.assert_allclose(np.array(result.attrs["xvals"])[densities.argmax(axis=1)], result["z_phot"], rtol=1e-6)


def test_the_programs_refusal_is_the_error(frame):
    with pytest.raises(photozsql.ProgramFailed, match="z-maximum"):
        photozsql.fit(frame, z_maximum=2)
    with pytest.raises(photozsql.ProgramFailed, match="no row could be fitted"):
        photozsql.fit(frame[30:60], no_check=True)
    with pytest.raises(TypeError, match="cannot fit a dict"):
        photozsql.fit({})


def test_a_missing_or_old_program_is_named(frame, tmp_path, monkeypatch):
    old = tmp_path / "old"
    old.write_text("#!/bin/sh\necho '--output FILE --keep COLUMNS --posteriors'\n")
    old.chmod(0o755)
    with pytest.raises(photozsql.ProgramTooOld, match="old is too old"):
        photozsql.fit(frame, program=old)
    monkeypatch.delenv("PHOTOZSQL_PROGRAM")
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(photozsql.ProgramNotFound, match="PHOTOZSQL_PROGRAM"):
        photozsql.fit(frame)
