"""Runs the HTTP service."""

import socket

import uvicorn

from cerna.api.app import create_app
from cerna.ledger.problems import refusal
from cerna.ledger.store.ledger import Ledger


def listen(host: str, port: int) -> socket.socket:
    """Takes the port before anything else is done, so that a busy one is reported plainly."""
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        message = f"Cannot listen on {host}, port {port}: {error.strerror}."
        raise refusal("port_unavailable", message, "Choose another with --port.") from None


def serve_forever(ledger: Ledger, base_url: str, listener: socket.socket) -> None:
    # An access log would collect batch codes, which are secrets.
    config = uvicorn.Config(create_app(ledger, base_url), access_log=False, log_level="warning", server_header=False)
    uvicorn.Server(config).run([listener])
