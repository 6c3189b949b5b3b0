import pytest
from fastapi.testclient import TestClient

from cerna.api.app import create_app
from cerna.ledger.reports.calendar import calendar_file
from tests.support.credits import bought
from tests.support.rows import chain
from tests.support.server import serving
from tests.support.world import refused


def ranges(market, party):
    blocks = [block for holding in market.account(party)["holdings"] for block in holding["serials"]]
    return [(int(block["first_serial"][17:]), int(block["last_serial"][17:])) for block in blocks]


def test_blocks_split_and_each_serial_keeps_its_own_history(market):
    market.credited()
    market.sell(100)
    market.sell(10, first_serial=200)
    market.do("buyer", "retirement", credits=105, beneficiary="Concello de Proba")
    market.do("all", "cancellation", credits=1, reason="Moved to another registry")
    assert (ranges(market, "all"), ranges(market, "buyer")) == ([(102, 199), (210, 567)], [(205, 209)])
    assert market.totals() == (567, 461, 105, 1)
    histories = {
        number: [each["type"] for each in market.serial(number)["history"]] for number in (100, 101, 102, 204, 205)
    }
    assert histories == {
        100: ["issue", "transfer", "retirement"],
        101: ["issue", "cancellation"],
        102: ["issue"],
        204: ["issue", "transfer", "retirement"],
        205: ["issue", "transfer"],
    }
    for number in (0, 568):
        with refused("not_found"):
            market.serial(number)


@pytest.mark.parametrize(
    ("cells", "code"),
    [
        ({"credits": 558}, "overdraw"),
        ({"credits": 2, "first_serial": 10}, "overdraw"),
        ({"credits": 2, "first_serial": 567}, "overdraw"),
        ({"credits": 1, "sub_account": "ecosoc"}, "overdraw"),
        ({"credits": 0}, "bad_value"),
        ({"credits": "1.5"}, "bad_value"),
        ({"credits": 1, "to": "all"}, "bad_value"),
        ({"credits": 1, "to": "haulier"}, "wrong_role"),
        ({"credits": 1, "date": "2025-09-21"}, "date_order"),
    ],
)
def test_a_refused_transfer_moves_nothing(market, cells, code):
    market.credited()
    market.sell(10)
    with refused(code):
        market.sell(**cells)
    assert (ranges(market, "all"), ranges(market, "buyer")) == ([(11, 567)], [(1, 10)])


def test_ecosoc_credits_keep_their_sub_account(market):
    market.credited()
    proofs = {f"{code}_evidence": "proof.txt" for code in ("a2", "s3", "s4")}
    market.do("all", "co_benefits", byproducts_kept_pct=12, training_hours=10, owners_notified=2, **proofs)
    market.add(bought("MORE", 100))
    market.verify()
    market.sell(6, sub_account="ecosoc")
    assert (ranges(market, "buyer"), market.account("buyer")["ecosoc"], market.account()["ecosoc"]) == (
        [(568, 573)],
        6,
        50,
    )


def test_the_public_sees_the_register_but_not_drafts_accounts_or_who_bought(market):
    market.credited()
    market.do("all", "project", "DRAFT")
    market.do("all", "project", contact="Ana, 600 000 000", timber_cost_eur_m2=1400)
    market.sell(10)
    retired = market.do("buyer", "retirement", credits=4, beneficiary="Concello de Proba")
    code, client = market.project()["code"], TestClient(create_app(market.ledger, "http://testserver"))

    def get(route):
        return client.get(f"/api/v1{route}")

    assert [each["project"] for each in get("/registry/projects").json()["items"]] == ["ESCOLA"]
    record = get(f"/registry/projects/{code}").json()
    assert {"private", "timber_cost_eur_m2"}.isdisjoint(record["details"]) and "600 000" not in str(record)
    assert get(f"/registry/verifications/{record['verifications'][0]['entry']}").json()["issued"] == 567
    assert [each["holder"] for each in get(f"/registry/projects/{code}/blocks").json()["items"]] == [
        "buyer",
        None,
        "all",
    ]
    assert "buyer" not in get(f"/registry/serials/{code.lower()}-5").text
    assert get("/registry/retirements").json()["items"] == [get(f"/registry/retirements/{retired}").json()]
    assert [each["name"] for each in get("/registry/verifiers").json()["items"]] == ["verifier"]
    closed = (f"/registry/projects/{market.project('DRAFT')['code']}", f"/accounts/{market.code('buyer')}", "/due")
    assert [get(route).status_code for route in (*closed, "/registry/serials/x", "/registry/retirements/1")] == [
        403,
        401,
        401,
        404,
        404,
    ]


@pytest.mark.parametrize("remote", [False, True])
def test_from_checklist_to_retirement_on_the_command_line(world, cerna, tmp_path, monkeypatch, remote):
    world.add(chain())
    world.make_eligible()
    world.accredit()
    with serving(world.ledger) as url:
        monkeypatch.setenv("CERNA_SERVER", url if remote else "")
        suggested = cerna("checklist", "ESCOLA", "--as", "verifier").splitlines()[-1]
        cerna(*suggested.replace("RESULT", "conforming").replace("VERIFIER", "verifier").split()[1:])
        cerna("log", "transfer", "--as", "all", "--project", "ESCOLA", "--credits", 20, "--to", "buyer")
        cerna("log", "retirement", "--as", "buyer", "--project", "ESCOLA", "--credits", 5, "--beneficiary", "Us")
        totals = cerna.json("registry")
        assert [totals[name] for name in ("issued", "held", "retired", "cancelled")] == [31, 26, 5, 0]
        assert "retired by buyer" in cerna("registry", f"{world.project()['code']}-5")
        assert "buyer holds 15 credits" in cerna("account", "buyer", "--as", "buyer")
        assert "issued 31" in cerna("credits", "ESCOLA", "--as", "all")
        assert cerna.json("due", "--as", "promoter") == []
        assert len(cerna.json("due", "--as", "all", "--ics", tmp_path / "due.ics")) == 3
    assert (tmp_path / "due.ics").read_bytes().count(b"BEGIN:VEVENT\r\n") == 3


def test_a_calendar_escapes_names_and_folds_between_characters():
    duty = {"id": "X-1", "title": "Verify", "due_on": "2030-09-22", "party": "P", "project": "a;b,c\\" + "ñ" * 60}
    content = calendar_file([duty], "example.org/log", "2025-09-22T12:00:00Z")
    lines = content.split(b"\r\n")
    assert max(len(line) for line in lines) <= 75 and all(line.decode() for line in lines[:-1])
    unfolded = content.replace(b"\r\n ", b"").decode().split("\r\n")
    assert {
        "SUMMARY:a\\;b\\,c\\\\" + "ñ" * 60 + ": Verify",
        "DTSTART;VALUE=DATE:20300922",
        "DTSTAMP:20250922T120000Z",
    } <= set(unfolded)
