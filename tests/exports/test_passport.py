import base64
import gzip
import json

import httpx
import pytest
from joserfc import jws
from joserfc.errors import BadSignatureError
from joserfc.jwk import OKPKey

from cerna.ledger.exports import credentials
from tests.carbon.declared_rows import bis
from tests.support.rows import chain, disposal, drying, harvest, transport

pytestmark = pytest.mark.filterwarnings("ignore:EdDSA is deprecated")

GTIN = "09506000134352"
PASSPORT, LINKSET = "application/vc+jwt", "application/linkset+json"


def verified(token, server):
    """As a buyer's software would: by the key that the issuer's DID document lists under the token's `kid`."""
    document = httpx.get(f"{server}/.well-known/did.json").json()
    kid = jws.extract_compact(token.encode()).headers()["kid"]
    method = {each["id"]: each for each in document["verificationMethod"]}[kid]
    key = OKPKey.import_key(method["publicKeyJwk"])
    signed = jws.deserialize_compact(token, key, ["EdDSA"])
    assert signed.headers()["typ"] == "vc+jwt"
    assert kid in document["assertionMethod"] and kid == f"{document['id']}#{key.thumbprint()}"
    assert document["id"] == "did:web:" + server.removeprefix("http://").replace(":", "%3A")
    return json.loads(signed.payload)


def fetch(world, server, lot, accept=PASSPORT):
    return httpx.get(f"{server}/b/{world.batch(lot)['code']}", headers={"Accept": accept})


def is_revoked(passport, server):
    status = passport["credentialStatus"]
    listed = verified(httpx.get(status["statusListCredential"]).text, server)
    assert listed["issuer"] == passport["issuer"]["id"]
    encoded = listed["credentialSubject"]["encodedList"]
    bits = "".join(f"{byte:08b}" for byte in gzip.decompress(base64.urlsafe_b64decode(encoded[1:] + "==")))
    assert (encoded[0], len(bits)) == ("u", 131_072)
    return bits[status["statusListIndex"]] == "1"


def test_the_labels_address_gives_a_signed_passport(world, server, conforms):
    world.add([*chain("PIÑO 1", harvest={"municipality": "27028"}), harvest("LOGS", species="Ulmus glabra")])
    answer = fetch(world, server, "PIÑO 1")
    assert (answer.headers["Content-Type"], answer.headers["Vary"]) == (PASSPORT, "Accept, Accept-Encoding")
    product = conforms(verified(answer.text, server), "untp/untp-dpp-schema-0.7.0.json")["credentialSubject"]
    assert (product["batchNumber"], product["dimensions"]["volume"]) == ("PIÑO 1", {"value": 50, "unit": "MTQ"})
    (claim,) = product["performanceClaim"]
    figures = {
        each["metric"]["id"].rpartition(":")[2]: each["measure"]["value"] for each in claim["claimedPerformance"]
    }
    assert figures["stored"] == round(560 / 1.12 * 0.5 * 44 / 12, 3)
    assert product["characteristics"]["dueDiligenceReferences"] == ["25ESAB12CD3456"]
    logs = conforms(verified(fetch(world, server, "LOGS").text, server), "untp/untp-dpp-schema-0.7.0.json")
    assert logs["credentialSubject"]["countryOfProduction"] == {"countryCode": "ZZ"}
    assert "metric:stored" not in json.dumps(logs)

    header, _, signature = answer.text.split(".")
    with pytest.raises(BadSignatureError):
        verified(f"{header}.{fetch(world, server, 'LOGS').text.split('.')[1]}.{signature}", server)
    checkpoint_key = base64.urlsafe_b64encode(world.verifier_key.public_key).decode().rstrip("=")
    assert checkpoint_key not in httpx.get(f"{server}/.well-known/did.json").text


def test_a_declared_total_is_not_shown_as_modules_of_zero(world, server, conforms):
    world.add([bis()])
    passport = conforms(verified(fetch(world, server, "B").text, server), "untp/untp-dpp-schema-0.7.0.json")
    figures = passport["credentialSubject"]["performanceClaim"][0]["claimedPerformance"]
    assert {each["metric"]["id"].rpartition(":")[2]: each["measure"]["value"] for each in figures} == {
        "emissions": 200,
        "stored": 800,
        "net": 600,
        "a1_a5": 200,
    }


@pytest.mark.parametrize(
    ("accept", "answer"),
    [
        ("*/*", "text/html"),
        ("text/html,application/xhtml+xml,*/*;q=0.8", "text/html"),
        ("application/vc+jwt;q=0", "text/html"),
        ("application/vc+jwt;q=much", "text/html"),
        ("application/vc+jwt;q=0.5, text/html", "text/html"),
        ("text/html;q=0.5, Application/VC+JWT", PASSPORT),
        ("application/vc+jwt;q=0.5, application/linkset+json", LINKSET),
    ],
)
def test_content_negotiation(world, server, accept, answer):
    world.add([harvest("A")])
    headers = fetch(world, server, "A", accept).headers
    assert headers["Content-Type"].startswith(answer)
    assert "Accept" in headers["Vary"].replace(" ", "").split(",")


def test_corrections_revoke_exactly_the_passports_that_they_reach(world, server, monkeypatch):
    monkeypatch.setattr(credentials, "ENTRIES_PER_STATUS_LIST", 5)
    felled, _, _, wrong = world.add([harvest("A"), transport("LOAD", "A:30"), harvest("OTHER"), harvest("WRONG")])

    def passport(lot):
        return verified(fetch(world, server, lot).text, server)

    first, other, voided = passport("LOAD"), passport("OTHER"), passport("WRONG")
    wrong_url = voided["credentialSubject"]["id"]
    world.add([transport("OTHER"), disposal("LOAD")])
    assert not any(is_revoked(each, server) for each in (first, other, voided))
    world.correct(felled, action="replace", fuel_l=1100)
    second = passport("LOAD")
    assert [is_revoked(each, server) for each in (first, second, other, voided)] == [True, False, False, False]
    world.correct(felled, action="replace", fuel_l=1000)
    world.correct(wrong, action="void")
    third = passport("LOAD")
    assert [is_revoked(each, server) for each in (first, second, third, other, voided)] == [1, 1, 0, 0, 1]
    assert len({first["id"], second["id"], third["id"]}) == 3
    assert httpx.get(wrong_url, headers={"Accept": PASSPORT}).status_code == 404


def test_the_did_follows_the_base_url():
    assert credentials.issuer_did("https://example.com:3000/user/alice") == "did:web:example.com%3A3000:user:alice"


def test_a_digital_link_leads_to_the_page_passport_and_linkset(world, server, conforms):
    world.add([harvest("A"), drying("25/7-b", "A", gtin=GTIN)])
    address, page = f"{server}/01/{GTIN}/10/25%2F7-b", f"{server}/b/{world.batch('25/7-b')['code']}"
    assert httpx.get(address).headers["Location"] == page
    assert httpx.get(address.replace(GTIN, GTIN[1:])).headers["Location"] == page
    linkset = conforms(httpx.get(f"{address}?linkType=linkset").json(), "digital-link/gs1-linkset-schema.json")
    assert linkset == httpx.get(page, headers={"Accept": LINKSET}).json()
    assert linkset["linkset"][0]["anchor"] == address
    token = httpx.get(f"{address}?linkType=gs1:dpp", follow_redirects=True).text
    assert token == httpx.get(address, headers={"Accept": PASSPORT}, follow_redirects=True).text
    assert verified(token, server)["credentialSubject"]["modelNumber"] == GTIN
    for unknown in (address.replace("-b", "-B"), f"{address}?linkType=gs1:recipeInfo", f"{server}/01/{GTIN}"):
        assert httpx.get(unknown).status_code == 404


def test_a_lot_that_gs1_cannot_spell_keeps_its_own_address(world, server):
    world.add([harvest("A"), drying("PIÑO 1", "A", gtin=GTIN)])
    assert "/b/" in fetch(world, server, "PIÑO 1", LINKSET).json()["linkset"][0]["anchor"]


def test_a_gtin_added_by_a_correction_gets_its_address(world, server):
    _, dried = world.add([harvest("A"), drying("A")])
    world.correct(dried, action="replace", gtin=GTIN)
    assert httpx.get(f"{server}/01/{GTIN}/10/A").status_code == 307


def test_another_mill_cannot_take_a_gtins_addresses(world, server):
    world.add([harvest("A", volume_m3=400), transport("THEIRS", "A:200", to="mill")])
    (older,) = world.add([drying("L1", "THEIRS:100")], "mill")
    (own,) = world.add([drying("L1", "A:100", gtin=GTIN)])
    world.correct(older, "mill", action="replace", gtin=GTIN)
    world.add([drying("L2", "THEIRS:100", gtin=GTIN)], "mill")

    def target(lot):
        return httpx.get(f"{server}/01/{GTIN}/10/{lot}").headers.get("Location", "")[-16:]

    assert (target("L1"), target("L2")) == (world.batch("all/L1")["code"], "")
    world.add([drying("L2", "A:100", gtin=GTIN)])
    world.correct(own, action="void")
    assert (target("L1"), target("L2")) == ("", world.batch("all/L2")["code"])


def test_passports_outlive_rotations_unless_the_key_was_stolen(cerna, world, server):
    world.add([harvest("A")])
    tokens = []
    for _ in range(2):
        tokens.append(fetch(world, server, "A").text)
        cerna("rotate-key")
    tokens.append(fetch(world, server, "A").text)
    assert len({token.partition(".")[0] for token in tokens}) == 3
    assert not any(is_revoked(verified(token, server), server) for token in tokens)
    cerna("rotate-key", "--end-passports")
    assert verified(fetch(world, server, "A").text, server)["credentialSubject"]["batchNumber"] == "A"
    for token in tokens:
        with pytest.raises(KeyError):
            verified(token, server)


def test_the_resolver_keeps_to_gs1s_conformance_list(world, server):
    world.add([harvest("A"), drying("L-7", "A", gtin=GTIN)])
    address, page = f"{server}/01/{GTIN}/10/L-7", f"{server}/b/{world.batch('L-7')['code']}"
    for same in (f"{address}/", f"{address}/21/5", f"{server}/01/{GTIN}/22/2A/10/L-7/"):
        assert httpx.get(same).headers["Location"] == page
    passed_on = httpx.get(f"{address}?17=261231&x=a%20b")
    assert passed_on.headers["Location"] == f"{page}?17=261231&x=a%20b"
    assert passed_on.links["linkset"]["url"] == f"{address}?linkType=linkset"
    assert httpx.get(f"{address}?17=261231", follow_redirects=True).status_code == 200
    for malformed in (f"{GTIN[:-1]}3/10/L-7", f"{GTIN[:-1]}3", "%00/10/%00", f"{GTIN}/10/PIÑO 1", f"{GTIN}/99/x"):
        assert httpx.get(f"{server}/01/{malformed}").status_code == 400
    described = httpx.get(f"{server}/.well-known/gs1resolver").json()
    assert (described["resolverRoot"], described["supportedPrimaryKeys"]) == (server, ["01"])
