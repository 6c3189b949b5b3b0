"""Trace, stock on a day, the balance and search. Expected volumes are worked out by hand from the rows."""

from decimal import Decimal

import openpyxl
import pytest

from cerna.ledger.demo.stage import REGISTRY
from tests.carbon.declared_rows import bis
from tests.support.pdfs import Pdf
from tests.support.rows import delivery, disposal, drying, harvest, installation, regroup, transport

HEADINGS = ("opening", "received", "produced", "used", "shipped", "disposed", "closing")
YEAR = ("--from", "2025-01-01", "--to", "2025-12-31")


@pytest.fixture
def traded(world):
    """A forester sells to a mill, which sells boards to a builder and to a merchant, who sells some on."""
    world.add([harvest("MONTE-LALÍN"), harvest("OTHER", certificate=None)], "forester")
    world.add(
        [transport("L1", "MONTE-LALÍN:60", to="mill", ref="T-1"), disposal("MONTE-LALÍN", volume_m3=4)], "forester"
    )
    world.add([transport("L2", "OTHER:20", to="mill", ref="=T-2")], "forester")
    sold = [delivery("D1", "TÁBOA:20", to="all", ref="A-1"), delivery("D2", "TÁBOA:6", to="buyer")]
    world.add([drying("TÁBOA", "L1", volume_m3=30), *sold], "mill")
    world.add([installation("D1", volume_m3=19, lost_m3=1)])
    world.add([delivery("RESOLD", "D2:2", to="installer", date="2025-06-01")], "buyer")
    return world


@pytest.fixture(params=["local", "server"])
def where(request):
    return ("--server", request.getfixturevalue("server")) if request.param == "server" else ()


def held(lots):
    return {lot["lot"]: (lot["holder"], Decimal(lot["left_m3"])) for lot in lots}


def figures(balance):
    groups = balance["groups"]
    return {(each["product"], each["claim"]): [Decimal(each[f"{name}_m3"]) for name in HEADINGS] for each in groups}


def test_an_overseer_traces_to_the_end_and_a_party_to_its_customers(traded, cerna, where):
    whole = cerna.json("trace", "MONTE-LALÍN", "--as", REGISTRY, *where)
    assert held(whole["lots"]) == {
        "MONTE-LALÍN": ("forester", 36),
        "L1": ("mill", 0),
        "TÁBOA": ("mill", 4),
        "D1": ("all", 0),
        "D2": ("buyer", 4),
        "RESOLD": ("installer", 2),
    }
    assert [(each["project"], each["volume_m3"]) for each in whole["projects"]] == [("ESCOLA", "19.000")]
    assert whole["lots"][0]["disposed_m3"] == "4.000"

    forest = cerna.json("trace", "monte-lalin", "--as", "forester", *where)
    assert (list(held(forest["lots"])), forest["projects"], forest["complete"]) == (["MONTE-LALÍN", "L1"], [], False)
    assert list(held(cerna.json("trace", "L1", "--as", "mill", *where)["lots"])) == ["L1", "TÁBOA", "D1", "D2"]
    assert "Only those who have held" in cerna.refused("trace", whole["code"], "--as", "mill", *where)
    assert "stops at your customers" in cerna("trace", "L1", "--as", "mill", *where)


def test_a_trace_does_not_name_the_customers_customer(traded, cerna):
    traded.add([delivery("D2", to="installer", date="2025-06-02")], "buyer")
    assert held(cerna.json("trace", "TÁBOA", "--as", "mill")["lots"])["D2"] == ("buyer", 0)


def test_a_trace_gives_each_lots_share_and_leaves_out_what_was_voided(world, cerna):
    rows = [harvest("A"), harvest("B"), regroup("MIX", "A:10 + B:30"), regroup("MORE", "MIX:20 + A:20")]
    world.correct(world.add([*rows, regroup("SLIP", "A:1")])[-1], action="void")
    shares = {lot["lot"]: Decimal(lot["share"]) for lot in cerna.json("trace", "A")["lots"]}
    assert shares == {"A": 1, "MIX": Decimal("0.25"), "MORE": Decimal("0.625")}


def test_stock_at_the_end_of_a_day(traded, cerna, where):
    def stock(party, day):
        return held(cerna.json("stock", "--as", party, "--on", day, *where))

    assert stock("mill", "2025-03-09") == {}
    assert stock("mill", "2025-03-10") == {"L1": ("mill", 60), "L2": ("mill", 20)}
    assert stock("mill", "2025-04-14") == {"TÁBOA": ("mill", 30), "L2": ("mill", 20)}
    assert stock("forester", "2025-06-22")["MONTE-LALÍN"] == ("forester", 40)
    for party in ("forester", "mill", "buyer", "all"):
        assert stock(party, "2025-12-31") == held(cerna.json("stock", "--as", party, *where))
    assert "year-month-day" in cerna.refused("stock", "--as", "mill", "--on", "2025-02-30", *where)


def test_the_balance_adds_up_by_product_and_claim(traded, cerna, where):
    year = cerna.json("balance", "--as", "mill", *YEAR, *where)
    assert figures(year) == {
        ("roundwood", "PEFC"): [0, 60, 0, 60, 0, 0, 0],
        ("roundwood", "none"): [0, 20, 0, 0, 0, 0, 20],
        ("sawn", "PEFC"): [0, 0, 30, 0, 26, 0, 4],
    }
    assert [(each["input_product"], each["yield_pct"]) for each in year["yields"]] == [("roundwood", "50.000")]
    may = cerna.json("balance", "--as", "mill", "--from", "2025-05-19", "--to", "2025-05-19", *where)
    assert figures(may) == {("roundwood", "none"): [20, 0, 0, 0, 0, 0, 20], ("sawn", "PEFC"): [30, 0, 0, 0, 26, 0, 4]}
    forest = figures(cerna.json("balance", "--as", REGISTRY, "--of", "forester", *YEAR, *where))
    assert forest["roundwood", "PEFC"] == [0, 0, 100, 0, 60, 4, 36]
    assert figures(cerna.json("balance", "--as", "all", *YEAR, *where)) == {("sawn", "PEFC"): [0, 20, 0, 20, 0, 0, 0]}
    assert "Only the party itself" in cerna.refused("balance", "--as", "mill", "--of", "forester", *YEAR, *where)
    assert "before it begins" in cerna.refused("balance", "--as", "mill", "--from", YEAR[3], "--to", YEAR[1], *where)


def test_mixing_moves_timber_to_the_claim_that_it_is_left_with(world, cerna):
    origins = [harvest("P"), harvest("F", certificate="FSC-C000002"), harvest("N", certificate=None), bis(volume_m3=7)]
    world.add([*origins, regroup("BOTH", "P:10 + F:5"), regroup("LOST", "P:3 + N:1")])
    found = figures(cerna.json("balance", "--as", "all", *YEAR))
    assert found["roundwood", "PEFC"] == [0, 0, 100, 13, 0, 0, 87]
    assert found["roundwood", "FSC+PEFC"] == [0, 0, 15, 0, 0, 0, 15]
    assert found["roundwood", "none"] == [0, 0, 103, 0, 0, 0, 103]
    assert [row for (product, _), row in found.items() if product != "roundwood"] == [[0, 7, 0, 0, 0, 0, 7]]


def test_what_a_correction_leaves_behind_is_not_stock(world, cerna):
    felled, _ = world.add([harvest("A"), transport("A", to="mill")], "forester")
    world.correct(felled, "forester", volume_m3=110)
    assert figures(cerna.json("balance", "--as", "forester", *YEAR)) == {
        ("roundwood", "PEFC"): [0, 0, 110, 0, 100, 10, 0]
    }
    assert held(cerna.json("stock", "--on", "2025-03-09")) == {"A": ("forester", 110)}
    assert held(cerna.json("stock", "--on", "2025-03-10")) == {"A": ("mill", 100)}


def test_the_files_list_every_document(traded, cerna, tmp_path, where):
    for suffix in ("xlsx", "pdf"):
        cerna("balance", "--as", "mill", *YEAR, "--out", tmp_path / f"b.{suffix}", "--language", "es", *where)
    volumes, _, documents, _ = openpyxl.load_workbook(tmp_path / "b.xlsx")
    assert list(volumes.values)[3] == ("Madera aserrada", "PEFC", 0, 0, 30, 0, 26, 0, 4)
    assert [(row[3], row[4], row[5], row[9], row[10]) for row in documents.values][1:] == [
        ("T-1", "forester", "L1", "Recibido", 60),
        ("=T-2", "forester", "L2", "Recibido", 20),
        (None, None, "L1", "Usado", 60),
        (None, None, "TÁBOA", "Producido", 30),
        ("A-1", "all", "D1", "Enviado", 20),
        (None, "buyer", "D2", "Enviado", 6),
    ]
    assert documents["D3"].data_type == "s"
    Pdf(tmp_path / "b.pdf").says("30,000 0,000 26,000", "A-1 all D1", "no declara conformidad", "PEFC/14-99-99999")
    assert cerna.run("balance", "--as", "mill", *YEAR, "--out", tmp_path / "b.csv").status == 2


def test_search_ignores_accents_and_finds_emptied_lots_but_not_other_peoples(traded, cerna, where):
    def found(text, party):
        return [lot["lot"] for lot in cerna.json("search", text, "--as", party, *where)["items"]]

    assert found("taboa", "mill") == found("TA\u0301B", "mill") == found("taboa", REGISTRY) == ["TÁBOA"]
    assert found("l1", "mill") == found("t-1", "mill") == ["L1"]
    assert found("taboa", "forester") == found("resold", "mill") == []
    assert cerna.json("show", "taboa", "--as", "mill", *where)["lot"] == "TÁBOA"
