"""Fits as work for Dask. A task is one run of the program."""

import dataclasses
import json
import os
import uuid
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import dask
from dask.delayed import Delayed

from ._program import FitCommand, PathLike

if TYPE_CHECKING:
    import dask.dataframe as dd

# As many as the program looks at to bind and check the bands.
HEAD_ROWS = 1000


def fit_parts(command: FitCommand, inputs: Sequence[PathLike], output: Path) -> Delayed:
    paths = tuple(os.path.abspath(path) for path in inputs)
    output = output.absolute()
    task = _PartTask(_for_one_core(command), paths, output)
    parts = [json.loads(line) for line in command.run(paths, "--list-parts", f"--output={output}/").splitlines()]
    job = uuid.uuid4().hex
    fitted = [dask.delayed(task.run)(part["name"], dask_key_name=("fit-" + job, i)) for i, part in enumerate(parts)]
    return dask.delayed(task.finish)(fitted)


class _PartTask:
    """Not a dataclass, which Dask would take apart in search of other tasks."""

    def __init__(self, command: FitCommand, inputs: Sequence[str], output: Path) -> None:
        self.command = command
        self.inputs = inputs
        self.output = output

    def run(self, name: str) -> None:
        self.command.run(self.inputs, f"--output={self.output}/", f"--part={name}")

    def finish(self, fitted: Sequence[None]) -> Path:
        return self.output


def fit_partitions(command: FitCommand, frame: "dd.DataFrame") -> "dd.DataFrame":
    from dask.dataframe.utils import make_meta

    from ._frames import fit_frame, fit_partition

    # A run on no rows gives the columns, and refuses bad flags before any work is handed out.
    meta = fit_frame(command, make_meta(frame), quiet=True)
    head = frame.partitions[0].map_partitions(lambda first: first.head(HEAD_ROWS), meta=make_meta(frame))
    one_core = _for_one_core(command)
    # Dask hands a frame of one partition whole to every task.
    return frame.map_partitions(
        lambda partition, first: fit_partition(partition, first, one_core), head, meta=meta, align_dataframes=False
    )


def _for_one_core(command: FitCommand) -> FitCommand:
    """Dask counts a task as one core, so the program takes no more unless the user says so."""
    program = dataclasses.replace(command.program, threads=command.program.threads or 1)
    return dataclasses.replace(command, program=program)
