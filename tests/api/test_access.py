"""Every route, tried with every role and with none. A route that the table does not list fails the test."""

import time
from urllib.parse import urlencode

import httpx
from fastapi.routing import iter_route_contexts

from cerna.api.app import create_app
from cerna.api.rate_limit import RateLimit
from cerna.ledger.demo.stage import REGISTRY
from cerna.ledger.log.cosignature import cosign, witness_key
from cerna.ledger.log.keys import SigningKey
from cerna.ledger.log.request import authorization
from cerna.ledger.reports.labels import render_labels
from tests.crates.test_calculator import CRATE
from tests.support.rows import chain, harvest
from tests.support.trips import STATED, issue, server
from tests.support.world import PARTIES
from tests.support.writers import new_harvest

__all__ = ["server"]

# `all` made the timber and promotes the projects. The parties named after roles have no part in them.
PARTY = {*PARTIES, REGISTRY}
OVERSEER = {"verifier", REGISTRY}
OWNER = {"all", *OVERSEER}
ANYONE = {*PARTY, "nobody"}

V1 = "/api/v1"
BATCH, PROJECT, LISTED = f"{V1}/batches/{{code}}", f"{V1}/projects/{{code}}", f"{V1}/registry/projects/{{code}}"
TRIP = f"{V1}/deca/{{code}}"

# Method and pattern, who is answered, and what fills the pattern's `{…}` in turn, then its query.
TABLE = [
    *(("GET", path, ANYONE) for path in ("/", "/b", "/crate", "/healthz", "/readyz", "/metrics")),
    *(("GET", path, ANYONE) for path in ("/did.json", "/.well-known/did.json", "/.well-known/gs1resolver")),
    ("GET", "/b/{code}", ANYONE, "{batch}"),
    ("GET", "/01/{gtin}/10/{lot:path}", ANYONE, "{gtin}", "G"),
    ("GET", "/01/{address:path}", ANYONE, "{gtin}/22/1/10/G"),
    ("GET", "/static/{path:path}", ANYONE, "cerna.css"),
    *(("GET", f"{V1}/{name}", ANYONE) for name in ("openapi.json", "ledger", "checkpoint", "handovers")),
    ("GET", f"{V1}/proofs/inclusion", ANYONE, "?index=0"),
    ("GET", f"{V1}/proofs/consistency", ANYONE, "?old_size=1"),
    *(("GET", f"{V1}/{name}", OVERSEER) for name in ("entries", "export")),
    ("POST", f"{V1}/cosignatures", {"verifier"}),
    ("POST", f"{V1}/statements", ANYONE),
    ("POST", f"{V1}/statements/bulk", ANYONE),
    *(("POST", f"{V1}/{name}", PARTY) for name in ("drafts", "trials", "sheets", "files", "label-photos")),
    ("GET", f"{V1}/sheets/mappings", PARTY),
    ("GET", f"{V1}/bills/pending", PARTY),
    ("POST", f"{V1}/bills/shares", {"all"}),
    ("GET", f"{V1}/sheets/template", ANYONE),
    ("GET", f"{V1}/attachments/{{digest}}", ANYONE, "{published}"),
    ("GET", f"{V1}/attachments/{{digest}}", OWNER, "{evidence}"),
    *(("GET", f"{V1}/{name}", PARTY) for name in ("me", "parties", "notices", "batches", "projects", "due", "due.ics")),
    *(("GET", f"{V1}/{name}", PARTY) for name in ("stock", "mandates", "sites")),
    ("GET", f"{V1}/stock", {"all"}, "?holder={owner}"),
    ("GET", f"{V1}/labels", PARTY, "?batch={batch}"),
    *(("GET", f"/registry{part}", ANYONE) for part in ("", "/serials", "/verifiers", "/methodologies")),
    ("GET", "/registry/projects/{code}", ANYONE, "{project}"),
    ("GET", "/registry/methodologies/{version}", ANYONE, "galicia-1.0"),
    ("GET", "/app", ANYONE),
    ("GET", "/app/{name:path}", ANYONE, "worker.js"),
    ("GET", f"{V1}/lookup/party", PARTY, "?name=mill"),
    ("GET", f"{V1}/lookup/batch", OWNER, "?name=P"),
    ("GET", f"{V1}/lookup/project", OWNER, "?name=ESCOLA"),
    *(
        ("GET", BATCH + part, ANYONE, "{batch}")
        for part in ("", "/token", "/events", "/explanation", "/footprint", "/footprint.pdf")
    ),
    ("GET", f"{BATCH}/label", ANYONE, "{batch}"),
    *(("GET", BATCH + part, PARTY, "{batch}") for part in ("/place", "/loads")),
    ("GET", f"{BATCH}/proof", ANYONE, "{batch}", "?entries={harvest}"),
    ("GET", f"{BATCH}/exports/{{name}}", ANYONE, "{batch}", "epcis.jsonld"),
    ("GET", f"{PROJECT}/summary", ANYONE, "{project}"),
    *(("GET", PROJECT + part, OWNER, "{project}") for part in ("", "/sensitivity", "/workbook", "/checklist")),
    ("GET", f"{PROJECT}/exports/{{name}}", OWNER, "{project}", "events.csv"),
    ("GET", f"{V1}/exports/{{name}}", PARTY, "stock.csv"),
    ("GET", f"{V1}/exports/{{name}}", OVERSEER, "epcis.jsonld"),
    ("GET", f"{V1}/passport-status/{{edition}}/{{block}}", ANYONE, "{size}", "0"),
    ("GET", f"{V1}/parties/{{code}}/footprint", OWNER, "{owner}", "?year=2025"),
    ("GET", f"{V1}/rules", ANYONE),
    ("POST", f"{V1}/previews", {REGISTRY}),
    *((method, f"{V1}/deca", PARTY) for method in ("GET", "POST")),
    *(("GET", TRIP + part, {"all", "haulier"}, "{trip}") for part in ("", "/pdf")),
    ("POST", f"{TRIP}/changes", {"all", "haulier"}, "{trip}"),
    ("GET", "/d/{token}", ANYONE, "{trip_token}"),
    ("GET", f"{V1}/methodologies", ANYONE),
    ("GET", f"{V1}/methodologies/{{version}}/file", ANYONE, "galicia-1.0"),
    ("GET", f"{V1}/methodologies/{{version}}", ANYONE, "galicia-1.0"),
    ("GET", f"{V1}/crate", ANYONE, f"?{urlencode(CRATE)}"),
    *(("GET", f"{V1}/registry{part}", ANYONE) for part in ("", "/projects", "/retirements", "/verifiers")),
    *(("GET", LISTED + part, ANYONE, "{project}") for part in ("", "/blocks", "/standing")),
    *(("GET", LISTED + part, OWNER, "{draft}") for part in ("", "/blocks", "/standing")),
    ("GET", f"{V1}/correctable/{{entry}}", OWNER, "{retirement}"),
    ("GET", f"{V1}/offers", PARTY),
    ("GET", f"{V1}/cessations", OVERSEER),
    ("GET", f"{V1}/registry/serials/{{serial}}", ANYONE, "{serial}"),
    ("GET", f"{V1}/registry/retirements/{{entry}}", ANYONE, "{retirement}"),
    ("GET", f"{V1}/registry/verifications/{{entry}}", ANYONE, "{verification}"),
    ("GET", f"{V1}/registry/retirements/{{entry}}/certificate.pdf", ANYONE, "{retirement}"),
    ("GET", f"{V1}/registry/verifications/{{entry}}/certificate.pdf", ANYONE, "{verification}"),
    ("GET", f"{BATCH}/bis.pdf", ANYONE, "{batch}"),
    ("GET", f"{PROJECT}/dossier.pdf", OWNER, "{project}"),
    ("GET", f"{PROJECT}/ipp.pdf", ANYONE, "{project}"),
    ("GET", f"{PROJECT}/ipp.pdf", OWNER, "{draft}"),
    ("GET", f"{PROJECT}/reports", ANYONE, "{project}"),
    ("GET", f"{PROJECT}/reports/{{version}}", ANYONE, "{project}", "1"),
    *(("GET", f"{V1}/accounts/{{code}}{part}", OWNER, "{owner}") for part in ("", "/movements")),
    ("GET", f"{V1}/search/lots", PARTY, "?q=p"),
    ("GET", f"{BATCH}/trace", OWNER, "{batch}"),
    ("GET", f"{V1}/books/stock", OWNER, "?party={owner}&on=2025-05-01"),
    *(
        ("GET", f"{V1}/books/{name}", OWNER, "?party={owner}&from=2025-01-01&to=2025-12-31")
        for name in ("movements", "balance", "balance.xlsx", "balance.pdf")
    ),
    ("GET", f"{PROJECT}/lineage", OWNER, "{project}"),
]
# To a party that may not see a lot or a trip, it is simply unknown.
HIDING_STATUS = {f"{V1}/lookup/batch": 422} | {TRIP + part: 404 for part in ("", "/pdf", "/changes")}
# A bill is shared among the caller's own events, and the others have none.
HIDING_STATUS[f"{V1}/bills/shares"] = 422


def test_the_table_lists_every_route():
    routes = iter_route_contexts(create_app(None, "http://127.0.0.1").routes)
    served = {(method, route.path) for route in routes for method in route.methods if method != "HEAD"}
    listed = {(method, pattern) for method, pattern, *_ in TABLE}
    assert served == listed, f"Not in the table: {served - listed}. No longer served: {listed - served}."


def _address(pattern, fillings, values):
    fillings = (each.format(**values) for each in fillings)
    return "/".join(next(fillings) if part.startswith("{") else part for part in pattern.split("/")) + "".join(fillings)


def _values(world, server):
    first = world.add(chain(harvest={"published": "plot.txt", "evidence": "invoice.txt"}))[0]
    world.add(chain("G", drying={"gtin": "08412345678905"}, installation={"project": "DRAFT"}))
    world.make_eligible()
    verification, batch, project = world.verify(), world.batch("P"), world.project()["code"]
    world.add([{"type": "public_report", "date": "2025-10-01", "project": "ESCOLA", "published": "report.pdf"}])
    retirement = {"type": "retirement", "date": "2025-10-01", "project": "ESCOLA", "credits": 1, "beneficiary": "Town"}
    trip = issue(world, "haulier", shipper="all")
    return {
        "trip": trip.code,
        "trip_token": trip.token,
        "retirement": world.add([retirement])[0],
        "serial": httpx.get(f"{server}{V1}/registry/projects/{project}/blocks").json()["items"][0]["first_serial"],
        "verification": verification,
        "batch": batch["code"],
        "harvest": first,
        "gtin": "08412345678905",
        "project": project,
        "draft": world.project("DRAFT")["code"],
        "owner": world.code("all"),
        "size": world.size - 1,
        **{field: batch["events"][0]["data"][field][0] for field in ("published", "evidence")},
    }


def _bodies(world):
    world.add([harvest("UNBILLED", fuel_l="pending")])
    signed, key = new_harvest(world.key("forester"), world.origin), world.key("verifier")
    statement = b'{"signature":"%s","statement":%s}' % (signed.signature.encode(), signed.statement)
    with world.ledger.read() as snapshot:
        line = cosign(snapshot.checkpoint(), witness_key(world.code("verifier"), key.public_bytes), key, 1)
    sheet = {"content": b"type,date,lot,volume_m3,reason\ndisposal,2025-06-01,P,1,Sold\n"}
    return {
        "statements": {"content": statement},
        "statements/bulk": {"content": b'{"statements":[%s]}' % statement},
        "drafts": {"json": {"rows": []}},
        "trials": {"json": {"events": []}},
        "bills/shares": {"json": {"period_from": "2025-03-01", "period_to": "2025-03-31", "fuel_l": "9000"}},
        "previews": {"json": {"rows": []}},
        "cosignatures": {"json": {"size": world.size, "line": line}},
        "sheets": sheet,
        "files": sheet | {"params": {"name": "rows.csv"}},
        "deca": {"json": STATED | {"carrier": "Portes de Fóra"}},
        "deca/{code}/changes": {"json": {"reason": "Sin cambios"}},
        "label-photos": {"content": render_labels([world.batch("P")], "https://madeira.example", "png")},
    }


def test_each_route_answers_only_those_who_may_ask(world, server, monkeypatch):
    monkeypatch.setattr(RateLimit, "wait_s", lambda *_: 0)
    values, wrong = _values(world, server), []
    bodies = _bodies(world)
    keys = {party: world.key(party) for party in PARTY} | {"nobody": None, "stranger": SigningKey.generate()}
    with httpx.Client(base_url=server, timeout=120) as http:
        for method, pattern, allowed, *fillings in TABLE:
            body = bodies[pattern.removeprefix(f"{V1}/")] if method == "POST" else {}
            for who, key in keys.items():
                if who == "stranger" and allowed == ANYONE:
                    continue
                request = http.build_request(method, _address(pattern, fillings, values), **body)
                if key:
                    target = request.url.raw_path.decode()
                    request.headers["Authorization"] = authorization(
                        key, world.origin, method, target, int(time.time())
                    )
                response = http.send(request)
                refusals = {HIDING_STATUS.get(pattern, 403)} if who in PARTY else {401, 403}
                if not (response.status_code < 400 if who in allowed else response.status_code in refusals):
                    wrong.append(f"{method} {pattern} as {who}: {response.status_code} {response.text[:200]}")
    assert not wrong, "\n".join(wrong)
