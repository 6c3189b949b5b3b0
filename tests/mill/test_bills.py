"""Energy that is pending, and the bill that is shared among it."""

import re

import httpx
import pytest

from cerna.api.client import Client
from cerna.ledger.audit.bundle import audit_bundle
from tests.mill.test_mill_day import SHEET, rows_of
from tests.support.mill import bill
from tests.support.rows import calc, chain, drying, harvest, processing, transport
from tests.support.world import refused

PENDING = {"electricity_kwh": "pending"}


def shares(world, *lots):
    found = [each for lot in lots for each in world.batch(lot)["events"][-1]["findings"]]
    return [each["value"] for each in found if each["code"] == "billed_energy"]


def sawn(lot, volume_m3, **cells):
    return processing(lot, f"M:{volume_m3 * 2}", volume_m3=volume_m3, **(PENDING | cells))


@pytest.fixture
def mill(world):
    world.add([harvest("M", volume_m3=1000, fuel_l=10_000, lubricant_kg=1000), transport("M")])
    return world


@pytest.mark.parametrize(
    ("step", "pending", "top_of_range"),
    [
        ("drying", {"electricity_kwh": "pending"}, {"electricity_kwh": 80 * 50}),
        ("drying", {"heat_mj": None, "heat_kwh": "pending"}, {"heat_mj": 1800 * 50}),
        (
            "drying",
            {"heat_mj": "pending", "heat_source": "propane"},
            {"heat_mj": 500 * 50 * 3.6, "heat_source": "propane"},
        ),
        ("harvest", {"fuel_l": "pending", "lubricant_kg": "Pending"}, {"fuel_l": 15 * 100, "lubricant_kg": 2 * 100}),
    ],
)
def test_the_top_of_the_range_stands_in(step, pending, top_of_range):
    assert calc(chain(**{step: pending}))[0] == calc(chain(**{step: top_of_range}))[0]


def test_no_credits_are_issued_until_the_bill_comes(world):
    world.add(chain(drying=PENDING))
    world.make_eligible()
    with refused("pending_energy"):
        world.verify()
    world.add([bill(electricity_kwh=2500)])
    world.verify()
    assert (world.project()["net_t"], world.project()["credits"]) == ("36.805", 31)
    assert [event["corrections"] for event in world.batch("P")["events"]] == [[]] * 5
    assert world.audit().ok


def test_it_is_shared_by_volume_less_what_the_period_states(mill):
    mill.add([sawn("A", 10), sawn("B", 30), sawn("C", 10, electricity_kwh=400), sawn("MAY", 10, date="2025-05-01")])
    mill.add([bill(electricity_kwh=2400)])
    assert shares(mill, "A", "B", "C", "MAY") == ["500", "1500"]


def test_heat_is_shared_in_the_bills_unit_among_those_that_burn_its_fuel(mill):
    kiln = {"volume_m3": 10, "heat_mj": "pending", "heat_source": "natural_gas"}
    stated = kiln | {"heat_mj": 3600}
    mill.add([drying("A", "M:20", **kiln), drying("B", "M:20", **stated), drying("C", "M:20", volume_m3=10)])
    mill.add([bill(heat_kwh=4000)])
    assert shares(mill, "A", "B", "C") == ["3000"]


def test_it_still_adds_up_after_late_corrected_and_voided_events(mill):
    first, second = mill.add([sawn("A", 10), sawn("B", 30)])
    mill.add([bill(electricity_kwh=2400)])
    mill.add([sawn("LATE", 20)])
    assert shares(mill, "A", "B", "LATE") == ["400", "1200", "800"]
    mill.correct(second, volume_m3=10)
    assert shares(mill, "A", "B", "LATE") == ["600", "600", "1200"]
    mill.correct(first, date="2025-05-01")
    assert shares(mill, "A", "B", "LATE") == ["800", "1600"]
    mill.correct(second, action="void")
    assert shares(mill, "LATE") == ["2400"]
    mill.add([sawn("OVER", 10, electricity_kwh=2500)])
    assert shares(mill, "LATE") == []
    assert mill.audit().ok


def test_a_bill_is_restated_by_one_that_replaces_it(mill):
    mill.add([sawn("A", 10), sawn("B", 10, date="2025-04-25")])
    (wrong,) = mill.add([bill(electricity_kwh=23_160)])
    mill.add([bill(electricity_kwh=600, period_to="2025-04-20", replaces=wrong)])
    assert shares(mill, "A", "B") == ["600"]
    with refused("unknown_entry"):
        mill.add([bill(electricity_kwh=700, replaces=wrong)])


def test_each_meter_has_its_own_periods(mill):
    mill.add([sawn("A", 10, meter="Saw"), sawn("B", 10, meter="Kiln")])
    mill.add([bill(electricity_kwh=500, meter="saw"), bill(electricity_kwh=700, meter="kiln")])
    assert shares(mill, "A", "B") == ["500", "700"]


@pytest.mark.parametrize(
    ("cells", "code"),
    [
        ({"period_from": "2025-04-10"}, "period_billed"),
        ({"period_from": "2025-03-01", "period_to": "2025-03-31"}, "nothing_pending"),
        ({"period_from": "2025-04-16", "electricity_kwh": 399}, "bill_too_small"),
        ({"period_from": "2025-05-01"}, "bad_value"),
        ({"electricity_kwh": None}, "missing"),
    ],
)
def test_a_bad_bill_is_refused(mill, cells, code):
    mill.add([sawn("A", 10), sawn("B", 10, date="2025-04-20"), sawn("C", 10, date="2025-04-20", electricity_kwh=400)])
    mill.add([bill(electricity_kwh=500, period_to="2025-04-15")])
    with refused(code):
        mill.add([bill(**({"electricity_kwh": 900} | cells))])


def test_a_share_kept_for_other_work_needs_evidence(world):
    world.add([*chain(drying=PENDING), bill(electricity_kwh=5000, outside_pct=50)])
    entry = world.size - 1
    world.make_eligible()
    assert world.project()["net_t"] == "36.805"
    with refused("no_evidence"):
        world.verify()
    world.add([bill(electricity_kwh=5000, outside_pct=50, replaces=entry, evidence="submeter.txt")])
    world.verify()


def test_a_bundle_and_an_explanation_hold_the_bill(world, cerna, tmp_path):
    world.add([*chain(drying=PENDING), *chain("Q", drying=PENDING, delivery=None, installation=None)])
    other = world.size - 1
    world.add([bill(electricity_kwh=4000)])
    world.correct(other, volume_m3=30, density_kg_m3=560)
    cerna("export", "--format", "bundle", "--project", "ESCOLA", "--out", tmp_path / "bundle.zip")
    report = audit_bundle(tmp_path / "bundle.zip", world.verifier_key)
    assert (report.ok, report.figures["net_t"]) == (True, "36.805"), report.failure
    assert "4000 to share in the bill" in " ".join(cerna("show", "P", "--explain").split())


def test_the_shares_are_shown_before_signing(mill, server):
    mill.add([sawn("A", 10), sawn("B", 30), sawn("C", 10, electricity_kwh=400)])
    client, size = Client(server, mill.key("all")), mill.size
    assert [each["lot"] for each in client.get("/bills/pending")["items"]] == ["A", "B"]
    shown = client.post(
        "/bills/shares", {"period_from": "2025-04-01", "period_to": "2025-04-30", "electricity_kwh": "2400"}
    )
    assert [(each["lot"], each["amount"]) for each in shown["shares"]] == [("A", "500"), ("B", "1500")]
    assert (shown["stated"], mill.size) == ({"electricity_kwh": "400"}, size)


def test_pages_say_provisional_and_never_call_the_bill_a_correction(cerna, world, server):
    *day, month = rows_of(SHEET)
    world.add(day)

    def shown():
        page = httpx.get(server + world.label_path("PAQ-01"), headers={"Accept-Language": "en"}, timeout=60)
        return [re.sub(r"(?s)<script.*?</script>|<[^>]*>", " ", page.text).lower(), cerna("show", "PAQ-01").lower()]

    assert all("provisional" in text and "order of arrival" in " ".join(text.split()) for text in shown())
    world.add([month])
    assert re.findall(r".{0,60}(?:provisional|correct(?:ed|ions)).{0,60}", " ".join(" ".join(shown()).split())) == []
