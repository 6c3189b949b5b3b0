"""Reads all that one reader can reach: every route that the service has, with every code and link that turns up."""

import base64
import html
import io
import re
import time
import zipfile
from contextlib import suppress
from itertools import product

import pypdfium2
from fastapi.routing import iter_route_contexts

from cerna.ledger.events.codes import CODE_PATTERN
from cerna.ledger.exports.formats import FORMATS
from cerna.ledger.log.request import authorization

CODE = re.compile(rf"(?<![0-9A-Za-z+]){CODE_PATTERN}(?![0-9A-Za-z+])")
DIGEST = re.compile(r"\b[0-9a-f]{64}\b")
SERIAL = re.compile(r'first_serial":"([^"]+)"')
LINK = re.compile(r'(?:href|src)="(/(?!app|static|crate|registry/method)[^"#]*)')
ENTRY = re.compile(r'"entry":(\d+)')
TOKEN = re.compile(r'(?:[?&]t=|"token":")([0-9A-Z]{12})')
JWT = re.compile(r"eyJ[\w-]+\.(eyJ[\w-]+)\.")

# They hold no record of the ledger's.
NOT_FOLLOWED = re.compile(r"/(app|static|crate|metrics|01/)|/methodologies|/sheets/template|openapi|/api/v1/crate")
PERIOD = "?from=2025-01-01&to=2025-12-31"


def text_in(content):
    """What a determined reader can read in an answer, inside archives, documents and tokens too."""
    if content.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return "\n".join(text_in(archive.read(name)) for name in archive.namelist())
    if content.startswith(b"%PDF"):
        with suppress(pypdfium2.PdfiumError):
            pages = pypdfium2.PdfDocument(content)
            return " ".join(word for page in pages for word in page.get_textpage().get_text_range().split())
    text = content.decode(errors="replace")
    return "\n".join([text, *(base64.urlsafe_b64decode(each + "==").decode() for each in JWT.findall(text))])


class Crawler:
    def __init__(self, http, app, world, key=None):
        self.http, self.origin, self.key = http, world.origin, key
        self.routes = [each.path for each in iter_route_contexts(app.routes) if "GET" in each.methods]
        self.read = {}  # address → text
        # Anyone can count, so entries' numbers need no link.
        self.known = {"entry": {str(index) for index in range(world.size)}, "name": set(FORMATS), "version": {"1"}}
        self.known |= {
            "edition": {"1"},
            "block": {"0"},
            "code": set(),
            "digest": set(),
            "serial": set(),
            "token": set(),
        }

    def ask(self, address, body=None):
        request = self.http.build_request("POST" if body else "GET", address, json=body)
        if self.key:
            target = request.url.raw_path.decode()
            signed = authorization(self.key, self.origin, request.method, target, int(time.time()))
            request.headers["Authorization"] = signed
        response = self.http.send(request)
        assert response.status_code < 500, (address, response.text)
        return text_in(response.content)

    def _addresses(self):
        for route in (each for each in self.routes if not NOT_FOLLOWED.search(each)):
            names = re.findall(r"{(\w+)}", route)
            for values in product(*(self.known[name] for name in names)):
                yield route.format(**dict(zip(names, values, strict=True))) + PERIOD * ("/books/" in route)
        for code in self.known["code"]:
            asked = ("labels?batch", "lookup/batch?name", "lookup/project?name", "search/lots?q", "stock?holder")
            yield from (f"/api/v1/{each}={code}" for each in (*asked, "books/stock?party"))
            yield from (f"/api/v1/batches/{code}?t={token}" for token in self.known["token"])

    def _learn(self, address, text):
        text = re.sub(r"\b(\w{4})-(\w{4})-(\w{4})-(\w{4})\b", r"\1\2\3\4", text)
        for name, pattern in (("code", CODE), ("digest", DIGEST), ("serial", SERIAL), ("token", TOKEN)):
            self.known[name].update(pattern.findall(text))
        links = {html.unescape(link) for link in LINK.findall(text)}
        if found := re.fullmatch(r"(/api/v1/batches/\w+)(?:\?(t=\w+))?", address):
            links.add(f"{found[1]}/proof?entries={','.join(ENTRY.findall(text))}&{found[2] or ''}")
        return links

    def crawl(self, *starts):
        waiting = set(starts)
        while waiting := (waiting | set(self._addresses())) - self.read.keys():
            for address in sorted(waiting):
                self.read[address] = self.ask(address)
                waiting |= self._learn(address, self.read[address])
        for code in self.known["code"] if self.key else ():  # a refusal can tell tales too
            cells = {"type": "disposal", "date": "2025-12-01", "lot": code, "volume_m3": "999", "reason": "Tried"}
            self.read[f"a draft on {code}"] = self.ask("/api/v1/drafts", {"rows": [{"number": 2, "cells": cells}]})
        return self

    def found(self, secrets, but=()):
        """Each secret that turned up, with the first address that gave it away."""
        texts = [(address, text) for address, text in self.read.items() if address not in but]
        return {secret: address for address, text in reversed(texts) for secret in secrets if secret in text}
