"""Runs the HTTP service."""

import socket
from collections.abc import Sequence
from contextlib import closing

import uvicorn

from cerna.api.app import create_app
from cerna.api.monitoring import log_as_json
from cerna.api.rate_limit import DEFAULT_REQUESTS_PER_S
from cerna.api.witnesses import OutsideWitness, submitting_to
from cerna.ledger.problems import refusal
from cerna.ledger.store.ledger import Ledger
from cerna.ledger.store.replica import ThroughReplica

LOOPBACK = ("127.0.0.1", "::1")
SHUTDOWN_WAIT_S = 30


def listen(host: str, port: int) -> socket.socket:
    """Takes the port before anything else is done, so that a busy one is reported plainly."""
    try:
        listener = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        message = f"Cannot listen on {host}, port {port}: {error.strerror}."
        raise refusal("port_unavailable", message, "Choose another with --port.") from None
    # Connections inherit this. Without it, a response's body waits some 40 ms for its headers to be acknowledged.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def serve_forever(
    ledger: Ledger,
    base_url: str,
    listener: socket.socket,
    *,
    requests_per_s: float = DEFAULT_REQUESTS_PER_S,
    proxies: Sequence[str] = (),
    replica: ThroughReplica | None = None,
    log_requests: bool = False,
    witnesses: Sequence[OutsideWitness] = (),
) -> None:
    """Told to stop, it finishes the requests under way."""
    log_as_json(requests=log_requests)
    config = uvicorn.Config(
        create_app(ledger, base_url, requests_per_s, replica),
        access_log=False,  # it would collect batch codes, which are secrets
        log_config=None,
        server_header=False,
        forwarded_allow_ips=[*LOOPBACK, *proxies],
        timeout_graceful_shutdown=SHUTDOWN_WAIT_S,
    )
    with closing(ledger), submitting_to(witnesses, ledger):
        uvicorn.Server(config).run([listener])
