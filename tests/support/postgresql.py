"""PostgreSQL clusters of the tests' own, each reached only by a socket in its temporary folder."""

import itertools
import os
import shutil
import subprocess
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import psycopg
import pytest

on_both_databases = pytest.mark.parametrize("database", ["sqlite", "postgresql"])

PORT = 5432  # it only names the socket's file
POOLER_PORT = 6432


def _programs():
    """The newest installed version's folder."""
    found = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"), key=lambda path: float(path.parts[-3]))
    initdb = found[-1] if found else shutil.which("initdb")
    if not initdb:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs PostgreSQL's server programs, such as initdb")
    return Path(initdb).resolve().parent


class Cluster:
    def __init__(self, folder):
        self.folder, self.data, self._numbers = folder, folder / "data", itertools.count()
        self.user = "postgres" if os.geteuid() == 0 else None  # PostgreSQL will not run as root
        if self.user:
            shutil.chown(folder, self.user)

    def run(self, program, *arguments, before=(), check=True):
        command = [*before, _programs() / program, *arguments]
        environment = {"PATH": os.environ["PATH"], "LC_ALL": "C"}
        done = subprocess.run(command, user=self.user, cwd=self.folder, env=environment, capture_output=True, text=True)
        assert not (check and done.returncode), done.stderr
        return done.stdout

    def start(self, *settings, max_file_bytes=None):
        # Commits are asynchronous by default, to show that Cerna does not depend on the default.
        settings = ("listen_addresses=", f"port={PORT}", "synchronous_commit=off", "shared_buffers=16MB", *settings)
        options = " ".join(f"-c {setting}" for setting in (f"unix_socket_directories={self.folder}", *settings))
        before = ("prlimit", f"--fsize={max_file_bytes}") if max_file_bytes else ()
        self.run("pg_ctl", "start", "-D", self.data, "-l", self.folder / "log", "-o", options, before=before)

    def stop(self, mode="immediate"):
        """By default as a crash does: nothing is flushed, and the next start has to recover."""
        self.run("pg_ctl", "stop", "-D", self.data, "-m", mode, check=False)

    def url(self, name):
        return f"postgresql://cerna@/{name}?host={self.folder}&port={PORT}"

    def execute(self, statement):
        with psycopg.connect(self.url("postgres"), autocommit=True) as connection:
            connection.execute("SET synchronous_commit = on")
            cursor = connection.execute(statement)
            return cursor.fetchone()[0] if cursor.description else None

    def new_database(self):
        name = f"ledger_{next(self._numbers)}"
        self.execute(f"CREATE DATABASE {name}")
        return self.url(name)


@contextmanager
def own_cluster(replica_of=None):
    with tempfile.TemporaryDirectory(prefix="cerna-pg-") as folder:
        cluster = Cluster(Path(folder))
        if replica_of:
            source = ("-d", replica_of.url("postgres"), "--checkpoint=fast", "--write-recovery-conf", "--no-sync")
            cluster.run("pg_basebackup", "-D", cluster.data, *source)
        else:
            plain = ("-U", "cerna", "--auth=trust", "--encoding=UTF8", "--no-sync", "--wal-segsize=1")
            # Spanish sorting, as a real server would have.
            spanish = ("--locale-provider=icu", "--icu-locale=es") if "--icu" in cluster.run("initdb", "--help") else ()
            cluster.run("initdb", "-D", cluster.data, *plain, *spanish)
        try:
            cluster.start()
            yield cluster
        finally:
            cluster.stop()


@contextmanager
def pgbouncer_for(cluster):
    """PgBouncer with its default pool, on a socket beside the cluster's. Yields what turns a URL into its own."""
    program = shutil.which("pgbouncer", path=f"{os.environ['PATH']}:/usr/sbin")
    if not program:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs pgbouncer")
    (cluster.folder / "users").write_text('"cerna" ""\n')
    settings = cluster.folder / "pgbouncer.ini"
    settings.write_text(
        f"[databases]\n* = host={cluster.folder} port={PORT}\n"
        f"[pgbouncer]\nlisten_port = {POOLER_PORT}\nunix_socket_dir = {cluster.folder}\n"
        f"auth_type = trust\nauth_file = {cluster.folder / 'users'}\n"
    )
    with subprocess.Popen([program, "--quiet", settings], user=cluster.user) as process:
        try:
            while not (cluster.folder / f".s.PGSQL.{POOLER_PORT}").exists():
                assert process.poll() is None
                time.sleep(0.01)
            yield lambda url: url.replace(f"port={PORT}", f"port={POOLER_PORT}")
        finally:
            process.kill()
            (cluster.folder / f".s.PGSQL.{POOLER_PORT}").unlink(missing_ok=True)
