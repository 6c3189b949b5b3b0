"""A real `cerna serve` on loopback, with a bounded number of requests."""

import http.client
import os
import re
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from statistics import quantiles

from tests.benchmarks.subjects import seconds
from tests.benchmarks.writing import CERNA

CLIENTS = 8


@contextmanager
def served(home):
    environment = os.environ | {"CERNA_HOME": str(home.path), "CERNA_DATABASE_URL": home.database_url}
    command = [CERNA, "serve", "--port", "0", "--rate-limit", "0", "--quiet"]
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as server:
        try:
            yield int(re.search(r":(\d+)", server.stdout.readline())[1])
        finally:
            server.terminate()


def connect(port):
    return closing(http.client.HTTPConnection("127.0.0.1", port, timeout=60))


def scan(connection, code):
    connection.request("GET", f"/b/{code}")
    with connection.getresponse() as response:
        assert response.status == 200, response.read()
        response.read()


def submit(connection, signed):
    body = b'{"statement":%s,"signature":"%s"}' % (signed.statement, signed.signature.encode())
    connection.request("POST", "/api/v1/statements", body)
    with connection.getresponse() as response:
        assert response.status == 201, response.read()
        response.read()


def _load(port, send, lists):
    """Requests a second, and the 99th percentile in ms."""

    def client(items):
        with connect(port) as connection:
            return [seconds(send, connection, item) for item in items]

    began = time.perf_counter()
    with ThreadPoolExecutor(len(lists)) as clients:
        latencies = [latency for each in clients.map(client, lists) for latency in each]
    return len(latencies) / (time.perf_counter() - began), quantiles(latencies, n=100)[98] * 1000


def http_rates(filled):
    """For appends, then for scans."""
    filled.grow_to(20_000)
    with served(filled.home) as port:
        _load(port, scan, [filled.codes[:5]] * CLIENTS)
        scans = _load(port, scan, [(filled.codes * 3)[number:][:150] for number in range(CLIENTS)])
        return _load(port, submit, filled.signed_for_writers(CLIENTS, 300)), scans
