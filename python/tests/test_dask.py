"""Real Dask: a scheduler and two worker processes."""

import os
import shlex

import needs
import pytest

dd = needs.module("dask.dataframe")
np = needs.module("numpy")
pd = needs.module("pandas")
psutil = needs.module("psutil")
tables = needs.module("astropy.table")
photozsql = needs.module("photozsql")

pytestmark = pytest.mark.filterwarnings("ignore::photozsql.PhotozsqlWarning")


@pytest.fixture
def directory(table, tmp_path):
    """Four parts, of which the second has no usable row."""
    path = tmp_path / "catalogue"
    path.mkdir()
    for part in range(4):
        table[30 * part:30 * part + 30].write(path / f"{part}.fits")
    return path


def assert_same_rows(results, expected):
    parts = [tables.Table.read(path, mask_invalid=False) for path in sorted(results.glob("*.fits"))]
    joined = tables.vstack(parts, metadata_conflicts="silent")
    assert joined.colnames == expected.colnames
    for name in expected.colnames:
        np.testing.assert_array_equal(joined[name], expected[name])


def test_the_cluster_listens_on_loopback_alone(client):
    processes = [psutil.Process(pid) for pid in [os.getpid(), *client.run(os.getpid).values()]]
    assert len({process.pid for process in processes}) == 3
    listening = [c for process in processes for c in process.connections() if c.status == psutil.CONN_LISTEN]
    assert {c.laddr.ip for c in listening} == {"127.0.0.1"}


def test_a_directory_gives_the_rows_of_a_single_run(client, directory, expected, tmp_path):
    results = tmp_path / "results"
    work = photozsql.fit(directory, results)
    assert not results.exists()
    assert client.compute(work).result() == results
    assert_same_rows(results, expected)
    with pytest.raises(photozsql.ProgramFailed, match="z-max"):
        client.compute(photozsql.fit(directory, results, z_max=0.5)).result()


def test_a_dask_frame_gives_the_frame_of_a_single_run(client, frame):
    frame["note"] = ["é" * (row // 50) or None for row in range(len(frame))]
    frame = frame.drop(columns="objID")
    lazy = dd.from_pandas(frame, npartitions=4)
    # One partition is empty, and one cannot be fitted.
    lazy = lazy.map_partitions(lambda part: part.drop(range(60, 90), errors="ignore"))
    work = photozsql.fit(lazy, keep="note", quantiles=3)
    assert isinstance(work, dd.DataFrame) and work.divisions == lazy.divisions
    result = client.compute(work).result()
    pd.testing.assert_frame_equal(result, photozsql.fit(frame.drop(range(60, 90)), keep="note", quantiles=3))
    pd.testing.assert_series_equal(work.dtypes, result.dtypes)


def test_a_workers_warnings_reach_the_user(client, frame):
    work = photozsql.fit(dd.from_pandas(frame[25:35], npartitions=1))
    with pytest.warns(photozsql.PhotozsqlWarning, match="5 of 10 rows"):
        client.compute(work).result()


@pytest.mark.parametrize("start", [30, 60], ids=["unusable", "empty"])
def test_the_first_partition_need_not_have_a_fit(frame, expected, start):
    lazy = dd.from_pandas(frame[30:90], npartitions=2).map_partitions(lambda part: part.loc[start:])
    result = photozsql.fit(lazy).compute(scheduler="sync")
    np.testing.assert_array_equal(result["z_phot"], expected["z_phot"][start:90])


def test_partitions_cannot_be_read_in_different_ways(frame):
    # By its values, z is the band in the first partition, and a redshift beside the band z1 in the second.
    frame = frame[60:].rename(columns=lambda name: name.replace("dered_", "").replace("modelMagErr", "err"))
    frame["z1"] = frame["z"]
    frame.loc[65:, "z"] = 0.1
    work = photozsql.fit(dd.from_pandas(frame, npartitions=1).repartition(divisions=[60, 65, 119]), no_check=True)
    with pytest.raises(photozsql.PhotozsqlError, match="the first partition is read as"):
        work.compute(scheduler="sync")


def test_bad_flags_are_refused_before_any_work(frame):
    with pytest.raises(photozsql.ProgramFailed, match="nonsense"):
        photozsql.fit(dd.from_pandas(frame, npartitions=2), keep="nonsense")


def test_a_worker_may_be_killed_in_mid_task(client, program, directory, expected, tmp_path):
    # The first task to start the program loses its worker. That run goes on as an orphan, beside its retry.
    killed = shlex.quote(str(tmp_path / "killed"))
    wrapper = tmp_path / "wrapper"
    wrapper.write_text(f"""#!/bin/sh
case "$*" in *--part=*) ln -s $PPID {killed} 2>/dev/null && kill -9 $PPID ;; esac
exec {shlex.quote(program)} "$@" 2>/dev/null
""")
    wrapper.chmod(0o755)
    before = set(client.run(os.getpid).values())
    results = client.compute(photozsql.fit(directory, tmp_path / "results", program=wrapper)).result()
    assert_same_rows(results, expected)
    client.wait_for_workers(2)
    assert before - set(client.run(os.getpid).values()) == {int(os.readlink(tmp_path / "killed"))}
