import base64
import json
import re
import time

import httpx
import pytest

from cerna.api.client import Attachment, Client, new_code, save_key
from cerna.ledger.log import merkle
from cerna.ledger.log.checkpoint import verify_checkpoint
from cerna.ledger.log.request import authorization
from tests.support.paths import ROOT
from tests.support.rows import chain, harvest
from tests.support.world import refused

FELLING = {"lot": "P", "species": "Pinus pinaster", "volume_m3": "100", "fuel_l": "1000", "lubricant_kg": "100"}


@pytest.fixture
def client(world, server):
    opened = []

    def as_party(party=None):
        opened.append(Client(server, party and world.key(party)))
        return opened[-1]

    yield as_party
    for each in opened:
        each.close()


def test_a_receipt_can_be_proved_against_the_checkpoint(world, client):
    forester, anyone = client("forester"), client()
    old = verify_checkpoint(anyone.checkpoint(), world.verifier_key)
    (receipt,) = anyone.submit([forester.sign("harvest", "2025-03-03", {"batch": new_code(), **FELLING})])
    new = verify_checkpoint(anyone.checkpoint(), world.verifier_key)

    def proof(kind, **query):
        return [base64.b64decode(each) for each in anyone.get(f"/proofs/{kind}", **query)["hashes"]]

    leaf, index = base64.b64decode(receipt["leaf_hash"]), receipt["index"]
    assert merkle.verify_inclusion(leaf, index, new.size, proof("inclusion", index=index), new.root)
    assert merkle.verify_consistency(old.size, new.size, proof("consistency", old_size=old.size), old.root, new.root)
    with refused("not_found"):
        proof("inclusion", index=new.size)


def test_one_statement_is_created_once_whatever_its_json_spacing(world, server):
    signed = world.sign("forester", "harvest", "2025-03-03", {"batch": new_code(), **FELLING})
    body = json.dumps({"statement": json.loads(signed.statement), "signature": signed.signature}, indent=2)
    first, again = (httpx.post(f"{server}/api/v1/statements", content=body) for _ in range(2))
    assert (first.status_code, again.status_code, again.json()["index"]) == (201, 200, first.json()["index"])


@pytest.mark.parametrize(
    ("method", "path", "body", "status"),
    [
        ("POST", "/statements", b"{", 400),
        ("POST", "/statements", b'{"statement": {"v": 1}, "signature": ""}', 422),
        ("POST", "/statements/bulk", b'{"statements": []}', 400),
        ("GET", "/batches", None, 401),
        ("GET", "/batches/0000000000000000", None, 404),
        ("GET", "/proofs/inclusion?index=-1", None, 400),
        ("GET", "/nothing", None, 404),
        ("DELETE", "/checkpoint", None, 405),
    ],
)
def test_errors_are_problem_documents(server, method, path, body, status):
    response = httpx.request(method, f"{server}/api/v1{path}", content=body)
    assert (response.status_code, response.headers["content-type"]) == (status, "application/problem+json")
    assert response.json()["status"] == status
    assert response.json()["errors"][0]["remedy"]


def test_an_oversized_body_is_refused(server, monkeypatch):
    monkeypatch.setattr("cerna.api.guards.MAX_BODY_BYTES", 100)
    for body in (b" " * 101, iter([b" " * 60] * 2)):
        assert httpx.post(f"{server}/api/v1/statements", content=body).status_code == 413


def test_who_reads_what(world, client):
    world.accredit()
    world.add([*chain(), harvest("MINE")])
    world.add([harvest(f"F{number}") for number in range(5)], "forester")
    project = world.project()["code"]
    assert client().get(f"/batches/{world.batch('P')['code']}")["installations"][0]["per_m3"]["net"] == "774.851"
    assert client().get(f"/projects/{project}/summary")["credits"] == 31
    assert sorted(each["lot"] for each in client("forester").items("/batches", limit=2)) == [f"F{n}" for n in range(5)]
    assert len(list(client("verifier").items("/batches", limit=2))) == 7
    assert len(list(client("verifier").items("/entries", limit=4))) == world.size
    for path in ("/entries", "/export", f"/projects/{project}"):
        with refused("forbidden"):
            client("forester").get(path)
    with refused("unknown_lot"):
        client("forester").get("/lookup/batch", name="MINE")
    with refused("wrong_role"):
        client("forester").post("/drafts", {"rows": [{"number": 2, "cells": {"type": "disposal", "party": "all"}}]})


def test_a_batchs_history_does_not_reveal_who_else_bought_from_its_sources(world, client):
    world.add([harvest("P"), *({"type": "regroup", "date": "2025-04-01", "lot": lot, "from": "P:1"} for lot in "AB")])
    for lot in "PA":
        assert world.batch("B")["code"] not in json.dumps(client().get(f"/batches/{world.batch(lot)['code']}"))


def test_a_request_signature_is_bound_to_its_path_and_time(world, server):
    def status(signed_path, age_s):
        header = authorization(world.key("mill"), world.origin, "GET", signed_path, int(time.time()) - age_s)
        return httpx.get(f"{server}/api/v1/me", headers={"Authorization": header}).status_code

    assert [status("/api/v1/me", 0), status("/api/v1/parties", 0), status("/api/v1/me", 400)] == [200, 401, 401]


def test_evidence_is_private_and_published_files_are_not(world, client, tmp_path):
    world.accredit()
    secret, photo = Attachment("invoice.html", b"<script>"), Attachment("plot.png", b"\x89PNG\r\n\x1a\n")
    files = {"evidence": [secret.digest], "published": [photo.digest]}
    forester = client("forester")
    forester.submit(
        [forester.sign("harvest", "2025-03-03", {"batch": new_code(), **FELLING, **files})], [secret, photo]
    )
    for party, file in ((None, photo), ("forester", secret), ("verifier", secret)):
        client(party).download(f"/attachments/{file.digest}", tmp_path / "got")
        assert (tmp_path / "got").read_bytes() == file.content
    for party in (None, "mill"):
        with refused("forbidden"):
            client(party).download(f"/attachments/{secret.digest}", tmp_path / "got")


def test_openapi_describes_each_event_and_has_no_loose_reference(client):
    document = client().get("/openapi.json")
    schemas = document["components"]["schemas"]
    assert "lubricant_kg" in schemas["HarvestStatement"]["properties"]["data"]["required"]
    assert set(re.findall(r'"#/components/schemas/([^"]+)"', json.dumps(document))) <= schemas.keys()


def test_the_documented_example_runs(world, server, tmp_path, monkeypatch):
    example = re.search(r"```python\n(.*?)```", (ROOT / "docs/reference/api.md").read_text("utf-8"), re.DOTALL)[1]
    monkeypatch.chdir(tmp_path)
    save_key(world.key("forester"), tmp_path / "forester.key")
    exec(example.replace("http://127.0.0.1:8000", server), {})
    assert world.batch("MONTE-7")["left_m3"] == "120.000"
