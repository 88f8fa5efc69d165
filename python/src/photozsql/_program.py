"""Finding and running the program."""

import functools
import importlib
import logging
import os
import shutil
import subprocess
import sys
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

PathLike = str | os.PathLike[str]
Option = PathLike | bool | float | Iterable[PathLike | float] | None

# A build from source has no version to compare, so the program is known by its flags.
NEEDED_FLAGS = ("--list-parts", "--quantiles")
# The program would heed only the last of these if they were repeated.
JOINED_OPTIONS = ("quantiles", "templates")
INSTALL = "Install a release, or run `go install ./cmd/photozsql` in a checkout"

logger = logging.getLogger("photozsql")


class PhotozsqlError(Exception):
    """The base of this package's errors."""


class ProgramNotFound(PhotozsqlError):
    """The photozsql program is not installed here, or cannot be started."""


class ProgramTooOld(PhotozsqlError):
    """The program lacks something that this package needs."""


class ProgramFailed(PhotozsqlError):
    """The program refused its input or failed. The message is its own."""


class PhotozsqlWarning(UserWarning):
    """A warning of the program, such as the cause of rows without a fit."""


@dataclass(frozen=True)
class Program:
    """How to run the program. It is looked for at each run, since a Dask worker may keep it elsewhere."""

    path: PathLike | None = None
    threads: int | None = None
    directory: str = field(default_factory=os.getcwd)

    def find(self) -> str:
        name = os.fspath(self.path or os.environ.get("PHOTOZSQL_PROGRAM") or "photozsql")
        found = shutil.which(os.path.join(self.directory, name) if os.path.dirname(name) else name)
        if found is None:
            raise ProgramNotFound(
                f"cannot find the program {name}, which this package runs. {INSTALL}. "
                "Then put it on the PATH, or give its path in PHOTOZSQL_PROGRAM or program=."
            )
        found = os.path.abspath(found)
        _check_age(found, os.stat(found).st_mtime_ns)
        return found

    def run(
        self, arguments: Sequence[str], *, stdin: str = "", variables: Mapping[str, str] = {}, quiet: bool = False
    ) -> str:
        """Return the standard output. Messages become warnings and log records, unless quiet is set."""
        environment = {**os.environ, **variables}
        if self.threads is not None:
            environment["GOMAXPROCS"] = str(self.threads)
        finished = subprocess.run(
            [self.find(), *arguments],
            input=stdin,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            env=environment,
            cwd=self.directory if os.path.isdir(self.directory) else None,
        )
        messages = finished.stderr.strip()
        if finished.returncode < 0:
            raise ProgramFailed(f"{messages}\nphotozsql was killed by signal {-finished.returncode}".strip())
        if finished.returncode > 0:
            raise ProgramFailed(messages or f"photozsql ended with status {finished.returncode}")
        if not quiet:
            _pass_on(messages)
        return finished.stdout


@functools.cache
def _check_age(path: str, modified: int) -> None:
    """The time of modification only keys the cache, so that an upgrade is noticed."""
    try:
        usage = subprocess.run([path, "fit", "--help"], stdin=subprocess.DEVNULL, capture_output=True).stdout
    except OSError as error:
        raise ProgramNotFound(f"cannot start {path}: {error.strerror}. {INSTALL}.") from error
    for flag in NEEDED_FLAGS:
        if flag.encode() not in usage:
            raise ProgramTooOld(f"{path} is too old for this package: its fit has no {flag}. {INSTALL}.")


def _pass_on(messages: str) -> None:
    for line in messages.splitlines():
        if line.startswith("warning: "):
            warn(line.removeprefix("warning: "))
        else:
            logger.info("%s", line)


def warn(message: str) -> None:
    # On a worker, Dask's warn also reaches the user's session.
    emit = importlib.import_module("distributed").warn if "distributed" in sys.modules else warnings.warn
    emit(message, PhotozsqlWarning)


def spell_flags(options: Mapping[str, Option]) -> tuple[str, ...]:
    """Turn z_max=2 into --z-max=2. A list repeats its flag, and None leaves it out."""
    flags = []
    for name, option in options.items():
        if option is None:
            continue
        values: Iterable[object] = option if isinstance(option, Iterable) and not isinstance(option, str) else [option]
        if name in JOINED_OPTIONS:
            values = [",".join(map(str, values))]
        for value in values:
            text = str(value).lower() if isinstance(value, bool) else str(value)
            flags.append(f"--{name.replace('_', '-')}={text}")
    return tuple(flags)


@dataclass(frozen=True)
class FitCommand:
    """The program's fit, with the user's flags."""

    program: Program
    flags: tuple[str, ...]

    def run(self, inputs: Sequence[PathLike], *more_flags: str, quiet: bool = False) -> str:
        paths = [os.path.abspath(path) for path in inputs]
        return self.program.run(["fit", *self.flags, *more_flags, *paths], quiet=quiet)
