"""A Dask cluster for the benchmark and the tests."""

import contextlib
import logging
import tempfile
from collections.abc import Iterator

from distributed import Client, Nanny, Scheduler, SpecCluster

# Even without a dashboard each node serves HTTP, by default on every interface.
LOOPBACK: dict[str, object] = {"host": "127.0.0.1", "dashboard": False, "dashboard_address": "127.0.0.1:0"}


@contextlib.contextmanager
def loopback_cluster(workers: int) -> Iterator[Client]:
    """Start a scheduler, and so many worker processes of one thread each."""
    with tempfile.TemporaryDirectory() as directory:
        scheduler = {"cls": Scheduler, "options": dict(LOOPBACK, port=0)}
        options = dict(LOOPBACK, nthreads=1, local_directory=directory, silence_logs=logging.ERROR)
        nannies = {number: {"cls": Nanny, "options": options} for number in range(workers)}
        with SpecCluster(nannies, scheduler, silence_logs=logging.ERROR) as cluster:
            with Client(cluster, timeout=120, set_as_default=False) as client:
                client.wait_for_workers(workers)
                yield client
