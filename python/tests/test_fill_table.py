"""Real proxies in front of a real PostgreSQL."""

import contextlib
import subprocess

import needs
import pytest
import servers

needs.module("dask")
photozsql = needs.module("photozsql")

pytestmark = pytest.mark.filterwarnings("ignore::photozsql.PhotozsqlWarning")

SETUP = "SELECT PhotoZSQL.Config.SetupRecommended()"
SELECT = "g.objid, pz.Redshift, pz.Status"
CALL = """PhotoZSQL.[Compute].PhotoZSummary_URL(
    SqlArray.FloatArrayMax.Vector_3(g, r, i), SqlArray.FloatArrayMax.Vector_3(0.05, 0.05, 0.05),
    1, 'SDSS/g|SDSS/r|SDSS/i', 0.0, 0, 0.01) AS pz"""
FIRST_ID = 2**63 - 60  # so that the last is the greatest bigint
EVERYTHING = [(FIRST_ID, 2**63)]
GALAXIES = f"""CREATE TABLE galaxy (objid bigint, g float, r float, i float)
INSERT galaxy SELECT CAST({FIRST_ID} AS bigint) + value, 19 + value / 50.0, 18.5, 18.2 - value / 200.0
FROM GENERATE_SERIES(0, 59)"""
RESULTS = "CREATE TABLE photoz (objid bigint, redshift float, status int)"  # no key, so that duplicates would show


@pytest.fixture(scope="module")
def database():
    with servers.postgres() as started:
        yield started


@pytest.fixture(scope="module")
def start_proxy(program, database, tmp_path_factory):
    setup = tmp_path_factory.mktemp("proxy") / "setup.sql"
    setup.write_text(SETUP)
    return lambda: servers.proxy(program, f"--postgres={database.url}", f"--init={setup}")


@pytest.fixture(scope="module")
def urls(start_proxy):
    with start_proxy() as (_, first), start_proxy() as (_, second):
        yield [first, second]


@pytest.fixture(scope="module")
def ask(run, urls):
    return lambda sql, url=urls[0]: run("query", "--server", url, "--format=csv", stdin=sql).splitlines()[1:]


@pytest.fixture(scope="module")
def single_run(ask):
    ask(GALAXIES)
    rows = ask(f"SELECT {SELECT} FROM galaxy AS g CROSS APPLY {CALL} ORDER BY g.objid")
    assert len(rows) == 60 and len({row.split(",")[1] for row in rows}) > 20
    return rows


@pytest.fixture
def filled(ask, single_run):
    ask(f"DROP TABLE IF EXISTS photoz, photoz_ranges\n{RESULTS}")
    return lambda: ask("SELECT * FROM photoz ORDER BY objid")


def fill(urls, **arguments):
    usual = {"select": SELECT, "source": "galaxy AS g", "apply": CALL, "ranges": EVERYTHING}
    return photozsql.fill_table(urls, "photoz", key="objid", **{**usual, **arguments})


@contextlib.contextmanager
def writes_held(database):
    """Hold every transaction that has inserted results, as it commits. Yield a wait for so many of them."""
    database.ask("""
        CREATE OR REPLACE FUNCTION hold() RETURNS trigger LANGUAGE plpgsql AS
        'BEGIN PERFORM pg_advisory_xact_lock_shared(1); RETURN NULL; END';
        CREATE CONSTRAINT TRIGGER hold AFTER INSERT ON photoz INITIALLY DEFERRED
        FOR EACH ROW EXECUTE FUNCTION hold()""")
    stuck = "SELECT count(*) FROM pg_locks WHERE NOT granted"
    with subprocess.Popen(database.psql, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as holder:
        print("SELECT pg_advisory_lock(1);", file=holder.stdin, flush=True)
        holder.stdout.readline()
        yield lambda count: servers.wait_until(lambda: database.ask(stuck) == str(count))


def test_two_proxies_fill_the_table_of_a_single_run_however_often(client, urls, filled, single_run):
    work = fill(urls, ranges=4)
    assert filled() == []
    assert client.compute(work).result() == 60
    assert filled() == single_run
    assert client.compute(fill(urls, ranges=3)).result() == 60
    assert filled() == single_run


def test_a_retry_may_overlap_the_first_attempt(client, database, urls, filled, single_run):
    with writes_held(database) as wait_for_stuck:
        first = client.compute(fill(urls))
        wait_for_stuck(1)
        (idle,) = [worker for worker, tasks in client.processing().items() if not tasks]
        second = client.compute(fill(urls[::-1]), workers=[idle])
        wait_for_stuck(2)
    assert client.gather([first, second]) == [60, 60]
    assert filled() == single_run


def test_another_proxy_takes_over_from_one_killed_in_mid_write(client, database, start_proxy, urls, filled, single_run):
    with start_proxy() as (process, doomed), writes_held(database) as wait_for_stuck:
        work = client.compute(fill([doomed, urls[0]]))
        wait_for_stuck(1)
        process.kill()
    assert work.result() == 60
    assert filled() == single_run


def test_a_condition_cannot_reach_outside_its_range(urls, filled, single_run):
    work = fill(
        urls,
        select="pz.Status, pz.Redshift, g.objid",
        columns=["status", "redshift", "objid"],
        where="g.g < 19.05 OR g.g > 20.15 -- the first three and the last two",
        ranges=[(FIRST_ID + 30, 2**63), (0, FIRST_ID + 30)],
    )
    assert work.compute(scheduler="sync") == 5
    assert filled() == single_run[:3] + single_run[-2:]


def test_rows_that_a_retry_could_not_find_are_refused(urls, filled):
    with pytest.raises(photozsql.ProgramFailed, match="keys of their range") as refusal:
        fill(urls, select="g.objid - 100, pz.Redshift, pz.Status", attempts=1).compute(scheduler="sync")
    assert servers.PASSWORD not in str(refusal.value)
    assert filled() == []


def test_the_embedded_database_can_be_filled_twice(program, ask, single_run):
    with servers.proxy(program) as (_, url):
        ask(f"{SETUP}\nGO\n{GALAXIES}\n{RESULTS}", url)
        for _ in range(2):
            assert fill(url, ranges=2, attempts=1).compute(scheduler="sync") == 60
        assert ask("SELECT * FROM photoz ORDER BY objid", url) == single_run


def test_keys_are_not_sought_by_fitting_everything():
    with pytest.raises(ValueError, match="move the call to apply"):
        fill("sqlserver://127.0.0.1:0", source=f"galaxy AS g CROSS APPLY {CALL}", apply=None, ranges=2)


@pytest.mark.parametrize("ranges", [[(0, 10), (9, 20)], [(5, 5)], [(0, 2**63 + 1)], [(0.0, 1e18)]])
def test_bad_ranges_are_refused(ranges):
    with pytest.raises((ValueError, TypeError)):
        fill("sqlserver://127.0.0.1:0", ranges=ranges)
