"""A private PostgreSQL server and proxies in front of it, on loopback."""

import contextlib
import glob
import os
import shutil
import signal
import socket
import subprocess
import tempfile
import time

import needs

PASSWORD = "secret"


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)


def postgres_program(name):
    """Debian keeps them off the path."""
    return needs.program(name, os.pathsep.join([*glob.glob("/usr/lib/postgresql/*/bin"), os.environ["PATH"]]))


class Postgres:
    def __init__(self, port):
        self.url = f"postgres://127.0.0.1:{port}/postgres"
        login = f"postgres://tester:{PASSWORD}@127.0.0.1:{port}/postgres"
        self.psql = [postgres_program("psql"), "-XqAt", "--set=ON_ERROR_STOP=1", login]

    def ask(self, sql):
        return subprocess.run(self.psql, input=sql, stdout=subprocess.PIPE, text=True, check=True).stdout.strip()

    def is_ready(self):
        return subprocess.run(self.psql, input=b"", capture_output=True).returncode == 0


@contextlib.contextmanager
def postgres():
    initdb = postgres_program("initdb")
    user = "postgres" if os.getuid() == 0 else None  # it refuses to run as root
    with tempfile.TemporaryDirectory() as directory, socket.socket() as probe:
        if user:
            shutil.chown(directory, user)
        with open(os.path.join(directory, "password"), "w") as file:
            file.write(PASSWORD)
            os.chmod(file.name, 0o644)
        flags = ["--no-sync", "--auth=scram-sha-256", "--username=tester", "--pwfile=password", "--locale=C.UTF-8"]
        subprocess.run([initdb, *flags, "data"], cwd=directory, user=user, stdout=subprocess.DEVNULL, check=True)
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
        probe.close()
        command = [postgres_program("postgres"), "-D", "data", "-h", "127.0.0.1", "-p", str(port), "-k", "", "-F"]
        with subprocess.Popen(command, cwd=directory, user=user, stderr=subprocess.DEVNULL) as process:
            try:
                server = Postgres(port)
                wait_until(server.is_ready)
                yield server
            finally:
                process.send_signal(signal.SIGINT)


@contextlib.contextmanager
def proxy(program, *flags):
    """Yield the process and its URL."""
    command = [program, "serve", "--listen=127.0.0.1:0", "--log-level=error", *flags]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            said = []
            for line in process.stderr:
                if line.startswith("listening on "):
                    break
                said.append(line)
            else:
                raise AssertionError(f"the proxy did not start: {said}")
            yield process, f"sqlserver://tester:{PASSWORD}@{line.split()[-1]}"
        finally:
            process.kill()
