"""The books of a mill that writes in the short forms."""

from contextlib import closing
from decimal import Decimal

from cerna.ledger.home import Home
from cerna.ledger.replay.doubts import doubts_of
from cerna.ledger.replay.records import Project, Step
from tests.benchmarks.mill_year import MILL, ROLES, mill_rows
from tests.books.test_books import YEAR, figures, held
from tests.support.paths import ROOT


def test_a_mill_day(world, cerna):
    cerna("import", ROOT / "tests/examples/mill-day.csv", "--as", "all")
    balance = cerna.json("balance", "--as", "all", *YEAR)
    expected = {
        "roundwood": "0 0 300 55 0 0 245",
        "sawn": "0 0 48.6 42.34 0 0 6.26",  # sawn 25.1 and dried 23.5; the kiln used 25.1, and the sites 17.24
        "packaging": "0 0 5.8 0 0 0 5.8",
        "chips": "0 0 14.3 0 0 0 14.3",
    }
    assert figures(balance) == {(product, "PEFC"): list(map(Decimal, row.split())) for product, row in expected.items()}
    sawing, kiln = balance["yields"]
    assert (sawing["output_m3"], sawing["byproduct_m3"], sawing["yield_pct"]) == ("30.900", "14.300", "56.182")
    assert kiln["yield_pct"] == "93.625"
    traced = cerna.json("trace", "MONTE-2")
    assert {each["project"]: each["volume_m3"] for each in traced["projects"]} == {
        "ESCOLA": "12.810",
        "VIVENDA": "3.600",
    }
    assert held(traced["lots"])["PAQ-12"] == ("all", Decimal("1.92"))


def test_every_period_closes_on_the_stock_of_its_last_day(world, cerna):
    for name, roles in ROLES.items():
        world.add_party(name, roles)
    world.submit(MILL, mill_rows(0.04))
    for party in ROLES:
        closed_m3 = {}
        for first, last in (("2025-01-01", "2025-03-31"), ("2025-04-01", "2025-04-01"), ("2025-04-02", "2025-12-31")):
            found = figures(cerna.json("balance", "--as", party, "--from", first, "--to", last))
            assert {product: row[0] for (product, _), row in found.items() if row[0]} == closed_m3
            closed_m3 = {}
            for lot in cerna.json("stock", "--as", party, "--on", last):
                closed_m3[lot["product"]] = closed_m3.get(lot["product"], 0) + Decimal(lot["left_m3"])
            assert closed_m3
            assert {product: row[-1] for (product, _), row in found.items() if row[-1]} == closed_m3


def test_the_demo_is_a_working_mill_that_raises_no_doubt(cerna):
    cerna("demo", "--no-serve")
    with closing(Home().open()) as ledger, ledger.read() as snapshot:
        steps = snapshot.state.scan(Step)
        # Asked of every step, as if each project were built of all the demo's timber.
        doubts = [doubts_of(snapshot.state, project, steps) for project in snapshot.state.scan(Project)]
    assert doubts == [[], [], []]
    assert {"output", "packing", "return"} <= {step.type for step in steps}
    assert [(step.index, finding.code) for step in steps for finding in step.findings if finding.serious] == []
    assert cerna.json("show", "PAQ-08")["holder"] == "Serra de Exemplo"
