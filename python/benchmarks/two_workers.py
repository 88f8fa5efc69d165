"""Time the fit of a directory of simulated galaxies on one Dask worker and on two. Needs two idle cores."""

import argparse
import os
import shutil
import statistics
import subprocess
import tempfile
import time
import warnings
from pathlib import Path

from distributed import Client
from loopback_cluster import loopback_cluster

import photozsql


def simulate(directory: Path, parts: int, rows: int) -> None:
    directory.mkdir()
    first = directory / "0.parquet"
    program = os.environ.get("PHOTOZSQL_PROGRAM", "photozsql")
    subprocess.run([program, "simulate", "--library=builtin", f"--galaxies={rows}", f"--output={first}"], check=True)
    for number in range(1, parts):
        shutil.copy(first, directory / f"{number}.parquet")


def seconds_to_fit(client: Client, workers: list[str], catalogue: Path, results: Path) -> float:
    began = time.perf_counter()
    work = photozsql.fit(catalogue, results, library="builtin", offline=True)
    client.compute(work, workers=workers).result()
    seconds = time.perf_counter() - began
    if sorted(path.name for path in results.glob("*.parquet")) != sorted(os.listdir(catalogue)):
        raise RuntimeError("parts of the result are missing")
    shutil.rmtree(results)
    return seconds


def ignore_warnings() -> None:
    warnings.simplefilter("ignore", photozsql.PhotozsqlWarning)  # of the built-in curves


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.ArgumentDefaultsHelpFormatter)
    parser.add_argument("--parts", type=int, default=8, help="files in the catalogue")
    parser.add_argument("--rows", type=int, default=50_000, help="galaxies in each")
    parser.add_argument("--rounds", type=int, default=3, help="times to measure each way")
    arguments = parser.parse_args()
    ignore_warnings()
    with tempfile.TemporaryDirectory() as directory, loopback_cluster(2) as client:
        catalogue = Path(directory, "catalogue")
        results = Path(directory, "results")
        simulate(catalogue, arguments.parts, arguments.rows)
        workers = list(client.run(ignore_warnings))
        ratios = []
        for _ in range(arguments.rounds):
            one = seconds_to_fit(client, workers[:1], catalogue, results)
            two = seconds_to_fit(client, workers, catalogue, results)
            ratios.append(one / two)
            print(f"one worker {one:.2f} s, two workers {two:.2f} s: {one / two:.2f} times", flush=True)
    median = statistics.median(ratios)
    print(f"{arguments.parts} parts of {arguments.rows} simulated rows: two workers give {median:.2f} times one")


if __name__ == "__main__":
    main()
