"""The browser's own check of a batch's page, against an honest server and a dishonest one."""

import json
import re

import httpx
import pytest
from msgspec.structs import replace
from playwright.sync_api import expect

from cerna.ledger.log.canonical import encode_trusted, to_base64
from cerna.ledger.log.checkpoint import Checkpoint, read_checkpoint, sign_checkpoint
from cerna.ledger.log.merkle import Frontier, inclusion_proof, leaf_hash
from cerna.ledger.replay.lookups import step_at
from cerna.ledger.store.snapshot import Snapshot
from tests.support.browser import unfold
from tests.support.rows import chain, harvest, transport

PROOF = re.compile("/proof")


@pytest.fixture
def lot(world, server):
    """A lot whose leg was corrected from 40 km to 52."""
    world.leg = world.add(chain())[1]
    world.correction = world.correct(world.leg, distance_km=52)
    return f"{server}/b/{world.batch('P')['code']}"


def verdict(page, address):
    page.goto(address)
    page.wait_for_selector("body[data-check]:not([data-check=running])")
    return page.locator("body").get_attribute("data-check"), page.locator("#check [role=status]").inner_text()


def assert_red(page, address, words):
    state, said = verdict(page, address)
    assert (state, words in said) == ("failed", True), said
    expect(page.locator(".alarm")).to_be_in_viewport()
    assert "Signatures checked" not in page.locator("body").inner_text()


def edit_proof(page, edit):
    def answer(route):
        proof = httpx.get(route.request.url).json()
        edit(proof, {entry["index"]: entry for entry in proof["entries"]})
        route.fulfill(json=proof)

    page.route(PROOF, answer)


def serve_page(page, address, html):
    page.route(address, lambda route: route.fulfill(body=html, content_type="text/html"))


def html_of(address):
    return httpx.get(address, headers={"Accept-Language": "en"}).text


def test_an_honest_page_passes_and_says_what_that_leaves_open(lot, page):
    assert verdict(page, lot)[0] == "passed"
    expect(page.locator(".seal")).to_have_text("Signatures checked", use_inner_text=True)
    expect(page.locator(".alarm")).to_be_hidden()
    page.locator("#check summary").click()
    assert "That what was signed is true" in page.locator("#check").inner_text()


def test_inserted_replaced_and_voided_events_and_receipts_pass(world, server, page):
    entries = world.add(chain())
    data = {"batch": world.batch("P")["code"], "input_m3": "100", "distance_km": "7"}
    target = {"entry": entries[1], "statement": world.batch("P")["events"][1]["statement"], "reason": "Synced late"}
    event = {"type": "transport", "date": "2025-03-09", "data": data}
    signed = world.sign("all", "correction", "2025-08-01", target | {"action": "insert", "event": event})
    inserted = world.ledger.append([signed])[0].index
    world.correct(inserted, distance_km=8)
    world.correct(entries[3], fuel_type="b20")
    world.correct(entries[-1], action="void")
    (leg,) = world.add([transport("P", date="2025-07-01", to="mill")])
    world.add([{"type": "receipt", "date": "2025-07-02", "entry": leg}], "mill")
    assert verdict(page, f"{server}/b/{world.batch('P')['code']}")[0] == "passed"
    unfold(page)
    assert page.locator(".change h3 .badge").all_inner_texts() == ["Voided", "Amended", "Amended", "Added later"]
    assert "Receipt confirmed · 2 Jul 2025" in page.locator("#journey").inner_text()


@pytest.mark.parametrize(
    ("honest", "forged"),
    [
        (">52<", ">25<"),
        (">PEFC/14-99-99999<", ">FSC-C000001<"),
        (">3 Mar 2025<", ">3 May 2025<"),
        (">all<", ">Serra Famosa<"),
        ('data-value="sawn"', 'data-value="glulam"'),
        ("stands:1", "stands:0"),
    ],
)
def test_a_value_that_was_not_signed_turns_it_red(lot, page, honest, forged):
    html = html_of(lot)
    assert honest in html
    serve_page(page, lot, html.replace(honest, forged))
    assert_red(page, lot, "is not the signed one")
    assert page.locator(".mismatch").count() > 0


def test_a_record_edited_in_the_database_turns_it_red(world, lot, page):
    with world.ledger.database.writing() as connection:
        state = Snapshot(connection).state
        step = step_at(state, world.leg)
        state.source.save([replace(step, data=step.data | {"distance_km": "5"})])
    assert_red(page, lot, f"Entry {world.leg}")


def test_another_lots_honest_page_turns_it_red(world, server, lot, page):
    world.add([harvest("Q")])
    other = f"{server}/b/{world.batch('Q')['code']}"
    serve_page(page, other, html_of(lot))
    address = lot.replace("/b/", "/api/v1/batches/")
    page.route(
        PROOF, lambda route: route.fulfill(json=httpx.get(f"{address}/proof?{route.request.url.split('?')[1]}").json())
    )
    assert_red(page, other, "not those of this label's lot")


def test_an_edited_entry_turns_it_red_even_if_the_ledger_seals_it(world, lot, page):
    with world.ledger.read() as snapshot:
        leaves = list(snapshot.leaves())
    leaves[world.correction] = leaves[world.correction].replace(b'"distance_km":"52"', b'"distance_km":"12"')

    def root(start, end):
        tree = Frontier()
        for leaf in leaves[start:end]:
            tree.add(leaf_hash(leaf))
        return tree.root()

    def nodes(wanted):
        return {(level, at): root(at << level, (at + 1) << level) for level, at in wanted}

    def reseal(proof, entries):
        proof["checkpoint"] = sign_checkpoint(
            Checkpoint(world.origin, len(leaves), root(0, None)), world.ledger.ledger_key
        )
        for index, entry in entries.items():
            path = [to_base64(each) for each in inclusion_proof(index, len(leaves), nodes)]
            entry.update(leaf=leaves[index].decode(), path=path)

    serve_page(page, lot, html_of(lot).replace(">52<", ">12<"))
    edit_proof(page, reseal)
    assert_red(page, lot, f"not what its author signed. Entry {world.correction}")


def test_a_signed_statement_that_is_not_in_the_log_turns_it_red(world, lot, page):
    def swap(_proof, entries):
        entry = json.loads(entries[world.leg]["leaf"])
        signed = world.sign("all", "transport", "2025-03-10", entry["statement"]["data"])
        forged = entry | {"statement": json.loads(signed.statement), "signature": signed.signature}
        entries[world.leg]["leaf"] = encode_trusted(forged).decode()

    edit_proof(page, swap)
    assert_red(page, lot, "not in the sealed log")


def test_a_checkpoint_that_the_ledger_did_not_sign_turns_it_red(lot, page):
    def grow(proof, _entries):
        size = read_checkpoint(proof["checkpoint"]).size
        proof["checkpoint"] = proof["checkpoint"].replace(f"\n{size}\n", f"\n{size + 1}\n")

    edit_proof(page, grow)
    assert_red(page, lot, "seal was not signed")


def test_a_proof_that_leaves_entries_out_turns_it_red(lot, page):
    edit_proof(page, lambda proof, _entries: proof.update(entries=[]))
    assert_red(page, lot, "is not the signed one")


def test_a_correction_made_meanwhile_asks_for_a_reload_instead(world, lot, page):
    serve_page(page, lot, html_of(lot))
    world.correct(world.leg, distance_km=53)
    assert verdict(page, lot)[0] == "stale"


def test_no_connection_is_not_called_tampering(lot, new_page):
    page = new_page(allow=["ERR_FAILED"])
    page.route(PROOF, lambda route: route.abort())
    assert verdict(page, lot)[0] == "unreachable"


def test_a_browser_without_ed25519_says_so(lot, page):
    page.add_init_script("crypto.subtle.importKey = () => Promise.reject(new DOMException('', 'NotSupportedError'))")
    assert "cannot check Ed25519" in verdict(page, lot)[1]


def test_a_plain_http_address_says_that_it_cannot_check(server, lot, page):
    origin = "http://cerna.invalid"  # never resolved: every request is answered below, from the test's server

    def relay(route):
        answer = httpx.get(route.request.url.replace(origin, server), headers={"Accept-Language": "en"})
        route.fulfill(body=answer.content, content_type=answer.headers["content-type"])

    page.route("**/*", relay)
    assert "only at https" in verdict(page, lot.replace(server, origin))[1]


def test_the_proof_gives_nothing_outside_the_lots_own_history(world, server):
    felled, own, sibling = world.add([harvest("A"), transport("L1", "A:10"), transport("L2", "A:10")])
    address = f"{server}/api/v1/batches/{world.batch('L1')['code']}/proof"
    answer = httpx.get(address, params={"entries": f"{felled},{own}"})
    types = [json.loads(entry["leaf"])["statement"]["type"] for entry in answer.json()["entries"]]
    assert types == ["opening", "party", "harvest", "transport"]
    assert world.batch("L2")["code"] not in answer.text
    for entries, status in ((sibling, 404), (2, 404), ("", 400), ("1," * 500 + "1", 400)):
        assert httpx.get(address, params={"entries": entries}).status_code == status
