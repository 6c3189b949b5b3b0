"""Submits checkpoints to outside witnesses (C2SP tlog-witness), and stores their cosignatures.

Each witness has a thread of its own, which holds no lock or connection while it waits for an answer.
"""

import logging
import re
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import NamedTuple, Self

import httpx

from cerna.ledger.log.canonical import to_base64
from cerna.ledger.log.checkpoint import MAX_NOTE_BYTES, MAX_SIGNATURES, CheckpointError, split_note
from cerna.ledger.log.cosignature import WitnessKey, cosigned_at, party_of
from cerna.ledger.problems import RefusedError
from cerna.ledger.store.ledger import Ledger
from cerna.ledger.store.witnessed import last_cosigned_size, stored_name

MAX_WITNESSES = 20
ROUND_S = 1.0
LONGEST_REST_S = 60.0
ANSWER_WAIT_S = 10.0
MAX_CONFLICTS = 3  # in one round; other nodes submit too
STOP_WAIT_S = 1.0

_ADDRESS = re.compile(r"(\S+?\+[0-9a-f]{8}\+[A-Za-z0-9+/=]+)@(\S+)")
_SIZE = re.compile(rb"([0-9]{1,19})\s*")
_MEANINGS = {
    403: "it does not trust the ledger's key; send its operator what `cerna key` prints",
    404: "it does not know this ledger, or its URL is wrong; send its operator what `cerna key` prints",
    422: "the log does not extend the checkpoint that it last cosigned: this is a fork",
}

_log = logging.getLogger("cerna")


class WitnessError(Exception):
    """Why a witness gave no cosignature."""


class OutsideWitness(NamedTuple):
    key: WitnessKey
    url: str  # its submission prefix

    @classmethod
    def parse(cls, text: str) -> Self:
        """From VKEY@URL. ValueError says what is wrong."""
        if not (match := _ADDRESS.fullmatch(text.strip())):
            raise ValueError("give the witness's key, @ and its address: NAME+ID+BASE64@https://witness.example")
        try:
            key = WitnessKey.parse(match[1])
        except CheckpointError as error:
            raise ValueError(f"{error}; a witness's is an Ed25519 cosignature key, of type 0x04") from None
        if party_of(key):
            raise ValueError("that is a verifier's key; a verifier runs `cerna witness` itself")
        with suppress(httpx.InvalidURL):
            url = httpx.URL(match[2])
            if url.scheme in ("http", "https") and url.host and not url.query and not url.fragment:
                return cls(key, match[2].rstrip("/").removesuffix("/add-checkpoint"))
        raise ValueError("the address after @ must begin with https:// or http://, and have no ? or #")


def parse_witnesses(texts: Sequence[str]) -> list[OutsideWitness]:
    witnesses = list(dict.fromkeys(map(OutsideWitness.parse, texts)))
    if len(witnesses) > MAX_WITNESSES:
        raise ValueError(f"give at most {MAX_WITNESSES}")
    return witnesses


class Submitter:
    """Keeps one witness up to date."""

    def __init__(self, ledger: Ledger, witness: OutsideWitness, http: httpx.Client) -> None:
        self._ledger = ledger
        self._witness = witness
        self._http = http
        self._witness_size: int | None = None  # of the checkpoint that it last cosigned, as far as is known
        self._cosigned = ""  # the text of the last checkpoint that it cosigned for this process

    def submit(self) -> None:
        """Has the newest checkpoint cosigned, unless that is done."""
        for _ in range(MAX_CONFLICTS):
            with self._ledger.read() as snapshot:
                size = snapshot.size
                note = snapshot.checkpoint()
                if split_note(note)[0] == self._cosigned:
                    return
                if self._witness_size is None:
                    self._witness_size = last_cosigned_size(snapshot, [self._witness.key]) or 0
                old_size = self._witness_size
                if old_size > size:
                    self._witness_size = None
                    raise WitnessError(f"it has cosigned {old_size} entries, and this database has only {size}")
                proof = snapshot.consistency_proof(old_size, size) if old_size else []
            # A witness never forgets, so it must not be shown what a failover or a better backup could take back.
            if rollback := self._ledger.rollback():
                raise rollback
            self._ledger.require_replicated(size)
            status, answer = self._post(old_size, proof, note)
            if status == httpx.codes.OK:
                self._store(size, note, answer)
                return
            if status != httpx.codes.CONFLICT or not (its_size := _SIZE.fullmatch(answer)):
                raise WitnessError(_MEANINGS.get(status, f"it answered {status}"))
            self._witness_size = int(its_size[1])
            if self._witness_size == old_size == size:
                raise WitnessError(f"it has cosigned another checkpoint of {size} entries: this is a fork")
        raise WitnessError(f"it answered 409 {MAX_CONFLICTS} times running")

    def _post(self, old_size: int, proof: Sequence[bytes], note: str) -> tuple[int, bytes]:
        text, _, signatures = note.rpartition("\n\n")
        ledgers_own = signatures.partition("\n")[0]
        body = "".join(f"{line}\n" for line in (f"old {old_size}", *map(to_base64, proof), "", text, "", ledgers_own))
        deadline = time.monotonic() + ANSWER_WAIT_S
        answer = b""
        url = f"{self._witness.url}/add-checkpoint"
        try:
            with self._http.stream("POST", url, content=body, headers={"Accept-Encoding": "identity"}) as response:
                for piece in response.iter_raw():
                    answer += piece
                    if len(answer) > MAX_NOTE_BYTES or time.monotonic() > deadline:
                        raise WitnessError("its answer is too long or too slow")
                return response.status_code, answer
        except httpx.HTTPError as error:
            raise WitnessError(f"it cannot be reached ({type(error).__name__})") from None

    def _store(self, size: int, note: str, answer: bytes) -> None:
        text, signatures = split_note(note)
        key = self._witness.key
        for line in answer.decode(errors="replace").split("\n")[:MAX_SIGNATURES]:
            with suppress(CheckpointError):
                if cosigned_at(f"{text}\n{line}\n", key) is not None:
                    # An earlier cosignature of the same checkpoint proves more.
                    if cosigned_at(note, key) is None and len(signatures) < MAX_SIGNATURES:
                        self._ledger.add_cosignature(size, stored_name(key), f"{line}\n")
                    self._witness_size = size
                    self._cosigned = text
                    return
        raise WitnessError("its answer holds no valid cosignature by the key given")


def _keep_submitting(ledger: Ledger, witness: OutsideWitness, stopped: threading.Event) -> None:
    rest_s = ROUND_S
    with httpx.Client(timeout=ANSWER_WAIT_S) as http:
        submitter = Submitter(ledger, witness, http)
        while not stopped.is_set():
            try:
                submitter.submit()
                rest_s = ROUND_S
            except Exception as error:  # whatever it was, the next round may go better
                known = isinstance(error, WitnessError | RefusedError)
                fields = {"witness": witness.key.name, "cause": str(error) if known else "a fault"}
                _log.warning("not witnessed", extra={"fields": fields}, exc_info=not known)
                rest_s = min(2 * rest_s, LONGEST_REST_S)
            stopped.wait(rest_s)


@contextmanager
def submitting_to(witnesses: Sequence[OutsideWitness], ledger: Ledger) -> Iterator[None]:
    """Submits in the background, at once and then whenever the log has grown."""
    stopped = threading.Event()
    threads = [
        threading.Thread(target=_keep_submitting, args=(ledger, witness, stopped), daemon=True) for witness in witnesses
    ]
    for thread in threads:
        thread.start()
    try:
        yield
    finally:
        stopped.set()
        deadline = time.monotonic() + STOP_WAIT_S
        for thread in threads:
            thread.join(max(0, deadline - time.monotonic()))
