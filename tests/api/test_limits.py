"""Each stated limit is refused, before the work that it bounds."""

import json
import socket
from urllib.parse import urlsplit

import httpx
import pytest

from cerna.api.client import Client
from cerna.api.rate_limit import RateLimit
from cerna.ledger.events.codes import new_code
from cerna.ledger.log.statement import sign_statement
from tests.support.postgresql import on_both_databases
from tests.support.rows import chain
from tests.support.world import refused
from tests.support.writers import cerna_serving, new_harvest

LINEAGE = 10_000


@pytest.mark.parametrize(("path", "mebibytes"), [("/statements/bulk", 64), ("/drafts", 64), ("/files", 512)])
def test_a_body_declared_too_large_is_refused_before_any_of_it_is_sent(server, path, mebibytes):
    with socket.create_connection(("127.0.0.1", urlsplit(server).port), timeout=60) as line:
        length = (mebibytes << 20) + 1
        line.sendall(f"POST /api/v1{path} HTTP/1.1\r\nHost: x\r\nContent-Length: {length}\r\n\r\n".encode())
        assert line.recv(12) == b"HTTP/1.1 413"


def test_too_many_statements_are_refused_before_any_signature_is_checked(world, server, monkeypatch):
    monkeypatch.setattr(world.ledger, "append", lambda *_: pytest.fail("it reached the ledger"))
    body = {"statements": [{"statement": {}, "signature": ""}] * 20_001}
    response = httpx.post(f"{server}/api/v1/statements/bulk", json=body, timeout=60)
    assert (response.status_code, "<= 20000" in response.json()["detail"]) == (400, True)


def test_too_long_a_lineage_is_refused(world, server, monkeypatch):
    first = world.add(chain())[0]
    code, size = world.batch("P")["code"], world.size
    for module in ("lineage", "rebalance"):
        monkeypatch.setattr(f"cerna.ledger.replay.{module}.MAX_LINEAGE_STEPS", 2)
    with Client(server) as client, refused("lineage_too_large"):
        client.get(f"/batches/{code}/events")
    with refused("lineage_too_large"):
        world.correct(first, fuel_l=1)
    assert world.size == size


def test_a_client_gets_its_burst_and_then_its_rate():
    now_s = 0.0
    limit = RateLimit(0.5, lambda: now_s)
    assert [limit.wait_s("192.0.2.1") for _ in range(11)] == [0] * 10 + [2]
    assert (limit.wait_s("192.0.2.2"), limit.wait_s("::ffff:192.0.2.1")) == (0, 2)
    now_s = 2.0
    assert [limit.wait_s("192.0.2.1") for _ in range(2)] == [0, 2]
    assert [limit.wait_s(f"2001:db8::{host}") for host in range(11)][-2:] == [0, 2]
    assert not any(RateLimit(0).wait_s("192.0.2.1") for _ in range(3))


def test_behind_a_proxy_each_forwarded_address_has_its_own_rate(world, tmp_path):
    with cerna_serving(tmp_path / "log", "--rate-limit", "1") as (url, _), httpx.Client(timeout=120) as proxy:

        def get(forwarded_for):
            return proxy.get(f"{url}/healthz", headers={"X-Forwarded-For": forwarded_for})

        # A proxy adds the real address after whatever the client claimed.
        answers = [get(f"198.51.100.{claimed}, 192.0.2.1") for claimed in range(100)]
        assert [answer.status_code for answer in answers[:20]] == [200] * 20
        slowed = next(answer for answer in answers if answer.status_code == 429)
        assert (slowed.headers["Retry-After"], slowed.json()["retry"]) == ("1", True)
        assert get("192.0.2.2").status_code == 200


def _regroup(key, origin, sources, volume_m3, lot=None):
    code = new_code()
    draws = [{"batch": source, "volume_m3": str(volume_m3)} for source in sources]
    return sign_statement(key, origin, "regroup", "2025-04-01", {"batch": code, "lot": lot or code, "from": draws})


def _code(signed):
    return json.loads(signed.statement)["data"]["batch"]


def _deep(key, origin):
    statements = [new_harvest(key, origin)]
    for step in range(1, LINEAGE + 1):
        statements.append(_regroup(key, origin, [_code(statements[-1])], 1, "END" if step == LINEAGE else None))
    return statements, 1


def _wide(key, origin):
    """One harvest split 10,000 ways and gathered again, so that a correction is as wide as the history."""
    harvest = new_harvest(key, origin, volume_m3=str(LINEAGE), fuel_l=str(9 * LINEAGE), lubricant_kg=str(LINEAGE))
    parts = [_regroup(key, origin, [_code(harvest)], 1) for _ in range(LINEAGE)]
    piles = [_regroup(key, origin, map(_code, parts[start : start + 1000]), 1) for start in range(0, LINEAGE, 1000)]
    return [harvest, *parts, *piles, _regroup(key, origin, map(_code, piles), 1000, "END")], LINEAGE


@on_both_databases
@pytest.mark.parametrize("shape", [_deep, _wide])
def test_a_lineage_of_ten_thousand_goes_through_everything(world, cerna, server, shape):
    statements, volume_m3 = shape(world.key("all"), world.origin)
    first, code = world.ledger.append(statements)[0].index, _code(statements[-1])
    before = cerna.json("show", "END")
    assert (len(before["events"]), before["left_m3"]) == (len(statements), f"{volume_m3}.000")
    page = httpx.get(f"{server}/b/{code}", timeout=300)
    assert (page.status_code, "END" in page.text) == (200, True)
    world.correct(first, fuel_l=18 * volume_m3, lubricant_kg=2 * volume_m3)
    assert float(world.batch("END")["per_m3"]["a1"]) == pytest.approx(2 * float(before["per_m3"]["a1"]), abs=0.002)
    assert world.audit().ok
