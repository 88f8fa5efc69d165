"""Filling a database table through several proxies."""

from __future__ import annotations

import itertools
import operator
import re
import time
import uuid
from collections.abc import Sequence
from typing import TYPE_CHECKING

from ._program import PathLike, Program, ProgramFailed, warn

if TYPE_CHECKING:
    from dask.delayed import Delayed

LONGEST_PAUSE = 60  # seconds
OUR_DATABASE = re.compile(r'\bPhotoZSQL[]"]?\s*\.', re.IGNORECASE)

CREATE_LEDGER = """\
IF OBJECT_ID(N'{ledger_text}') IS NULL
    CREATE TABLE {ledger} (first_key bigint NOT NULL PRIMARY KEY, last_key bigint NOT NULL)
"""

# A lost worker's attempt may still be running when Dask starts the next, and neither would see the other's
# rows to delete them. So each first takes the range's row in the ledger, whose key lets only one commit.
FILL_RANGE = """\
SET XACT_ABORT ON
SET NOCOUNT ON
DECLARE @rows bigint
BEGIN TRAN
DELETE FROM {ledger} WHERE first_key BETWEEN {first} AND {last}
INSERT INTO {ledger} VALUES ({first}, {last})
DELETE FROM {table} WHERE {key} BETWEEN {first} AND {last}
INSERT INTO {table} {columns}
SELECT {select}
FROM {source}
{apply}
WHERE {source_key} BETWEEN {first} AND {last} AND ({where}
)
SET @rows = @@ROWCOUNT
IF @rows <> (SELECT COUNT_BIG(*) FROM {table} WHERE {key} BETWEEN {first} AND {last})
    THROW 50000, 'The rows lack the keys of their range: select the key of the source into that of the table.', 1
COMMIT
SELECT @rows
"""


def fill_table(
    servers: str | Sequence[str],
    table: str,
    *,
    select: str,
    source: str,
    key: str,
    ranges: int | Sequence[tuple[int, int]],
    apply: str | None = None,
    where: str = "1 = 1",
    columns: Sequence[str] = (),
    source_key: str | None = None,
    ledger: str | None = None,
    attempts: int = 6,
    program: PathLike | None = None,
) -> Delayed:
    """Return Dask tasks that run this statement, one for each range of key:

        INSERT table (columns) SELECT select FROM source CROSS APPLY apply WHERE where

    servers are the URLs of proxies in front of one database, as `photozsql query --server` takes them.
    ranges is a list of (start, stop), without the stop; or a number of equal ranges between the least and the
    greatest key of source, which are looked up now. key is an integer column of table, and source_key is the
    same in source, if its name differs there.

    A task replaces the rows of its range in one transaction, so it is safe to run again. If it fails it goes on
    to the next server, up to attempts times in all. The table ledger, by default TABLE_ranges, is made to list
    the ranges that are filled. The value of the result is the number of rows written.

    Names and expressions are T-SQL, and go into the statements as they are.
    """
    import dask

    proxies = _Proxies([servers] if isinstance(servers, str) else list(servers), Program(program), attempts)
    source_key = source_key or key
    ledger = ledger or (table[:-1] + "_ranges" + table[-1] if table.endswith(("]", '"')) else table + "_ranges")
    if not isinstance(ranges, Sequence):
        if OUR_DATABASE.search(source):
            raise ValueError("finding the keys would fit the whole source: move the call to apply, or list ranges")
        extremes = proxies.query(0, f"SELECT MIN({source_key}), MAX({source_key}) FROM {source}")
        ranges = _divide(extremes, operator.index(ranges))
    job = uuid.uuid4().hex
    ready = dask.delayed(proxies.query)(0, CREATE_LEDGER.format(ledger=ledger, ledger_text=ledger.replace("'", "''")))
    counts = []
    for number, (start, stop) in enumerate(_checked(ranges)):
        batch = FILL_RANGE.format(
            table=table,
            ledger=ledger,
            columns=f"({', '.join(columns)})" if columns else "",
            select=select,
            source=source,
            apply=f"CROSS APPLY {apply}" if apply else "",
            where=where,
            key=key,
            source_key=source_key,
            first=_bigint(start),
            last=_bigint(stop - 1),
        )
        counts.append(dask.delayed(proxies.fill)(number, batch, ready, dask_key_name=("fill-" + job, number)))
    return dask.delayed(sum)(counts)


class _Proxies:
    """Dask logs the arguments of a task that fails, so the URLs, with their passwords, are kept in here."""

    def __init__(self, servers: list[str], program: Program, attempts: int) -> None:
        if not servers or attempts < 1:
            raise ValueError("at least one server and one attempt are needed")
        self.servers = servers
        self.program = program
        self.attempts = attempts

    def query(self, first_server: int, batch: str) -> str:
        """Return the last line of a batch's results, from the first server in turn on which it succeeds."""
        for attempt in range(self.attempts - 1):
            server = (first_server + attempt) % len(self.servers)
            try:
                return self._query_once(server, batch)
            except ProgramFailed as error:
                warn(f"server {server + 1} of {len(self.servers)} failed, and the batch is tried again: {error}")
            rounds, rest = divmod(attempt + 1, len(self.servers))
            if rest == 0:
                time.sleep(min(2 ** (rounds - 1), LONGEST_PAUSE))
        return self._query_once((first_server + self.attempts - 1) % len(self.servers), batch)

    def _query_once(self, server: int, batch: str) -> str:
        # Other users of the machine can see arguments, but not the environment.
        variables = {"PHOTOZSQL_SERVER": self.servers[server]}
        output = self.program.run(["query", "--format=csv"], stdin=batch, variables=variables)
        return output.strip().rpartition("\n")[2]

    def fill(self, number: int, batch: str, ledger_ready: str) -> int:
        return int(self.query(number, batch))


def _divide(extremes: str, count: int) -> list[tuple[int, int]]:
    if count < 1:
        raise ValueError(f"the number of ranges must be at least 1, not {count}")
    try:
        least, greatest = map(int, extremes.split(","))
    except ValueError:
        raise ValueError(f"the source needs rows, with an integer key; its least and greatest are {extremes}") from None
    edges = sorted({least + (greatest + 1 - least) * i // count for i in range(count + 1)})
    return list(itertools.pairwise(edges))


def _checked(ranges: Sequence[tuple[int, int]]) -> list[tuple[int, int]]:
    # operator.index refuses floats, which cannot hold an ID.
    ordered = sorted((operator.index(start), operator.index(stop)) for start, stop in ranges)
    for start, stop in ordered:
        if not -(2**63) <= start < stop <= 2**63:
            raise ValueError(f"the range ({start}, {stop}) is empty, or does not fit a bigint")
    for earlier, later in itertools.pairwise(ordered):
        if later[0] < earlier[1]:
            raise ValueError(f"the ranges {earlier} and {later} overlap")
    return ordered


def _bigint(number: int) -> str:
    """A long literal is a decimal in T-SQL, and an index on a bigint may not serve that."""
    return f"CAST({number} AS bigint)"
