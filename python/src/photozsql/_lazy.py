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
    import pandas as pd

    from ._frames import Head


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

    from ._frames import Head, fit_frame

    # A run on no rows gives the columns, and refuses bad flags before any work is handed out.
    meta = fit_frame(command, make_meta(frame), quiet=True)
    one_core = _for_one_core(command)
    head = dask.delayed(lambda first: Head(one_core, first))(frame.to_delayed(optimize_graph=False)[0])
    return frame.map_partitions(_fit_partition, head, meta=meta)


def _fit_partition(partition: "pd.DataFrame", head: "Head") -> "pd.DataFrame":
    return head.fit(partition)


def _for_one_core(command: FitCommand) -> FitCommand:
    """Dask counts a task as one core, so the program takes no more unless the user says so."""
    program = dataclasses.replace(command.program, threads=command.program.threads or 1)
    return dataclasses.replace(command, program=program)
