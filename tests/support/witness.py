"""A witness on loopback, written from C2SP tlog-witness and RFC 9162. It uses none of Cerna's code."""

import base64
import threading
import time
from contextlib import contextmanager, suppress
from hashlib import sha256
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey


def _is_consistent(old_size, size, old_root, root, proof):
    """RFC 9162, 2.1.4.2."""
    if old_size & (old_size - 1) == 0:
        proof = [old_root, *proof]
    old_last, last = old_size - 1, size - 1
    while old_last & 1:
        old_last, last = old_last >> 1, last >> 1
    old_top = top = proof[0] if proof else None
    for each in proof[1:]:
        if last == 0:
            return False
        if old_last & 1 or old_last == last:
            old_top, top = (sha256(b"\1" + each + one).digest() for one in (old_top, top))
            while old_last and not old_last & 1:
                old_last, last = old_last >> 1, last >> 1
        else:
            top = sha256(b"\1" + top + each).digest()
        old_last, last = old_last >> 1, last >> 1
    return (old_top, top, last) == (old_root, root, 0)


class MockWitness:
    def __init__(self, name, log_key):
        self.name, self.log_key, self.key = name, str(log_key), Ed25519PrivateKey.generate()
        material = b"\4" + self.key.public_key().public_bytes_raw()
        self.key_id = sha256(f"{name}\n".encode() + material).digest()[:4]
        self.vkey = f"{name}+{self.key_id.hex()}+{base64.b64encode(material).decode()}"
        self.size, self.root, self.statuses, self.url = 0, b"", [], None
        self.override = None  # a function that answers in its place
        self._lock = threading.Lock()

    @property
    def address(self):
        return f"{self.vkey}@{self.url}"

    def _is_signed(self, text, lines):
        name, key_id, material = self.log_key.split("+", 2)
        for line in lines.splitlines():
            dash, signer, encoded = line.split(" ")
            data = base64.b64decode(encoded, validate=True)
            if (dash, signer, data[:4].hex()) == ("—", name, key_id):
                with suppress(InvalidSignature):
                    Ed25519PublicKey.from_public_bytes(base64.b64decode(material)[1:]).verify(data[4:], text.encode())
                    return True
        return False

    def add_checkpoint(self, body):
        head, text, signatures = body.split("\n\n")
        old, *proof = head.split("\n")
        origin, size, root = text.split("\n")
        old_size, size, root, text = int(old.removeprefix("old ")), int(size), base64.b64decode(root), text + "\n"
        if origin != self.log_key.split("+")[0]:
            return 404, ""
        if not self._is_signed(text, signatures):
            return 403, ""
        if old != f"old {old_size}" or old_size > size or len(proof) > 63 or not signatures.endswith("\n"):
            return 400, ""
        with self._lock:
            if old_size != self.size or (old_size == size and root != self.root):
                return 409, f"{self.size}\n"
            hashes = [base64.b64decode(each, validate=True) for each in proof]
            if not (_is_consistent(old_size, size, self.root, root, hashes) if 0 < old_size < size else not hashes):
                return 422, ""
            self.size, self.root = size, root
        now = int(time.time())
        signature = self.key.sign(f"cosignature/v1\ntime {now}\n{text}".encode())
        own = base64.b64encode(self.key_id + now.to_bytes(8) + signature).decode()
        return 200, f"— another.example/key {base64.b64encode(bytes(76)).decode()}\n— {self.name} {own}\n"


@contextmanager
def mock_witness(log_key, name="witness.example/w1"):
    witness = MockWitness(name, log_key)

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            body = self.rfile.read(int(self.headers["Content-Length"])).decode()
            answer = witness.override or witness.add_checkpoint
            status, text = answer(body) if self.path == "/prefix/add-checkpoint" else (404, "")
            witness.statuses.append(status)
            with suppress(OSError):
                self.send_response(status)
                self.send_header("Content-Type", "text/x.tlog.size" if status == 409 else "text/plain")
                self.end_headers()
                self.wfile.write(text.encode())

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        witness.url = f"http://127.0.0.1:{server.server_port}/prefix"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield witness
        finally:
            server.shutdown()
