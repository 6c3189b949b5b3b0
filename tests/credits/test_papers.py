"""Papers, and figures that cannot be. One `chain` is 31 credits."""

import json

import pytest

from cerna.ledger.audit.bundle import audit_bundle
from cerna.ledger.demo.stage import REGISTRY
from cerna.ledger.events.papers import bare_name, names_a_paper, read_due_diligence
from cerna.ledger.log.attachment import Attachment
from cerna.ledger.views.search import find_project
from cerna.ledger.views.sensitivity import sensitivity_view
from tests.carbon.declared_rows import bis
from tests.support.papers import DUE_DILIGENCE_CELLS, NO_PAPERS, PAPERS, REFERENCE
from tests.support.publishing import publish_harvest
from tests.support.rows import chain, delivery, harvest, installation, processing, transport
from tests.support.world import refused


def codes(problems):
    return [each["code"] for each in problems]


def reasons(market):
    return codes(market.project()["installations"][0]["reasons"])


def registry(market, event_type, **cells):
    return market.do(REGISTRY, event_type, None, **cells)


def test_a_cell_that_says_pending_expired_or_none_is_no_paper():
    assert [cell for cell in NO_PAPERS if names_a_paper(cell)] == []
    assert [cell for cell in PAPERS if not names_a_paper(cell)] == []


@pytest.mark.parametrize(("cell", "public", "secrets", "is_well_formed"), DUE_DILIGENCE_CELLS)
def test_references_are_told_from_verification_numbers(cell, public, secrets, is_well_formed):
    read = read_due_diligence(cell)
    assert (read.public, list(read.verification_numbers), read.is_well_formed) == (public, secrets, is_well_formed)
    again = read_due_diligence(public)
    assert (again.verification_numbers, again.is_well_formed) == ((), is_well_formed)


def test_a_company_is_the_same_whatever_its_legal_form():
    spellings = ["Pérez e Fillos", "PEREZ Y FILLOS, S. L.", "Perez & Fillos S.Coop. Galega", "S.A. Pérez-Fillos"]
    assert len(set(map(bare_name, spellings))) == 1
    assert bare_name("Serra") != bare_name("Serrasa")


def test_pending_papers_back_nothing_and_an_empty_file_is_refused(market):
    market.add(chain(harvest={"certificate": "PEFC caducado en 2023", "due_diligence": "pendente 2025"}))
    assert reasons(market) == ["no_certificate", "no_due_diligence"]
    empty, size = Attachment("empty.pdf", b""), market.size
    with refused("empty_file"):
        publish_harvest(market, "M", [empty], evidence=[empty.digest])
    assert market.size == size


def test_a_custody_code_that_says_none_stops_only_timber_that_was_not_verified_under_a_real_one(market):
    market.add(chain())
    market.make_eligible()
    registry(market, "party", party="all", custody_certificate="none")
    assert codes(market.checklist()["blockers"]) == ["no_custody_certificate"]
    registry(market, "party", party="all", custody_certificate="PEFC/14-99-00010")
    market.verify()
    registry(market, "party", party="all", custody_certificate="caducado 2025")
    assert market.checklist()["blockers"] == []


def test_a_pasted_verification_number_stays_out_of_the_log_and_the_timber_counts(market):
    market.today = "2027-02-01"
    rows = chain(harvest={"due_diligence": f"{REFERENCE} / K7Q2ZP9X"})
    entry = market.add([row | {"date": "2027-01-11"} for row in rows])[0]
    assert market.project()["credits"] == 31
    with market.ledger.read() as snapshot:
        leaf = snapshot.leaves_at([entry])[entry]
        kept = snapshot.attachment(json.loads(leaf)["statement"]["data"]["private"])
    assert b"K7Q2ZP9X" not in leaf and json.loads(kept.attachment.content) == {"verification_number": "K7Q2ZP9X"}


def test_under_eudr_an_odd_reference_is_serious_and_eutr_papers_are_noted(market):
    market.today = "2027-02-01"

    def noted(lot, felled, moved, cell):
        market.add([harvest(lot, date=felled, due_diligence=cell), transport(lot, date=moved)])
        found = {(each["code"], each["serious"]) for event in market.batch(lot)["events"] for each in event["findings"]}
        return {each for each in found if each[0] not in ("default_used", "reading")}

    assert noted("A", "2026-12-30", "2026-12-30", "DDS 2026/118") == {("odd_reference", True)}
    assert noted("B", "2026-12-30", "2026-12-30", "EUTR-2026-118") == {("eutr_too_late", False)}
    assert noted("C", "2026-12-29", "2026-12-30", "EUTR-2026-118") == {("eutr_moved_late", False)}
    assert noted("D", "2026-12-29", "2026-12-29", "EUTR-2026-118") == set()


@pytest.mark.parametrize(("until", "expected"), [("2025-03-03", []), ("2025-03-02", ["no_certificate"])])
def test_wood_felled_outside_its_certificates_validity_does_not_count(market, until, expected):
    market.add(chain(harvest={"certificate_until": until}))
    assert reasons(market) == expected


def test_a_mill_counts_within_each_term_of_its_custody_certificate(market):
    market.add(chain())  # dried on 2025-04-14
    registry(market, "party", party="all", custody_from="2020-04-14", custody_until="2025-04-13")
    assert reasons(market) == ["custody_not_valid"]
    registry(market, "party", party="all", custody_until="2025-04-14")
    registry(market, "party", party="all", custody_from="2025-06-01", custody_until="2030-05-31")
    assert reasons(market) == []


def test_a_suspension_takes_credits_at_once_reaches_the_bundle_and_can_be_taken_back(market, cerna, tmp_path):
    market.add(chain())  # felled on 2025-03-03
    market.make_eligible()
    market.verify()
    registry(market, "suspension", certificate="PEFC/14-99-9999", suspended_from="2025-01-01")
    registry(market, "suspension", certificate="PEFC/14-99-99999", suspended_from="2025-03-04")
    assert reasons(market) == []
    registry(market, "suspension", certificate="pefc 14 99 99999", suspended_from="2025-03-03")
    assert (reasons(market), market.project()["owed"]) == (["certificate_not_valid"], 31)
    cerna("export", "--format", "bundle", "--project", "ESCOLA", "--out", tmp_path / "bundle.zip")
    report = audit_bundle(tmp_path / "bundle.zip", market.verifier_key)
    assert report.ok and report.figures["credits"] == 0
    registry(market, "suspension", certificate="PEFC/14-99-99999", withdrawn="yes")
    assert market.settle() == (0, 0, 0)
    registry(market, "suspension", certificate="PEFC/14-99-00010", suspended_from="2025-04-01")
    assert reasons(market) == ["custody_not_valid"]
    registry(market, "suspension", certificate="PEFC/14-99-00010", suspended_until="2025-04-13")
    assert reasons(market) == [] and market.audit().ok


def test_a_load_over_two_tonnes_a_cubic_metre_is_refused(market):
    market.add([harvest("M")])
    with refused("impossible_load") as caught:
        market.add([transport("M", mass_t=95000, to="mill")])
    assert "kilograms" in str(caught.value) and "95 t" in str(caught.value)
    leg = market.add([transport("M", mass_t=200, to="mill")])[0]
    with refused("impossible_load"):
        market.do("mill", "receipt", None, entry=leg, mass_t="200.1")


def test_a_bis_of_zeros_is_not_answered_by_its_own_document(market):
    zeros = dict.fromkeys(("fuel_l_m3", "forest_km", "electricity_kwh_m3", "site_km", "emissions_kg_m3"), 0)
    zeros |= dict.fromkeys(("heat_kwh_m3", "adhesive_kg_m3", "loss_pct"), 0)
    market.add([bis(density_kg_m3=900, stored_kg_m3=1470, **zeros), installation("B")])
    market.make_eligible()
    checklist = market.checklist()
    serious = {each["field"] for each in checklist["findings"] if each["serious"]}
    assert serious >= {"density_kg_m3", "fuel_l_m3", "electricity_kwh_m3", "adhesive_kg_m3", "loss_pct"}
    assert codes(checklist["blockers"]) == ["no_evidence"]


def test_a_bis_pays_for_distance_and_loss_beyond_its_own(market):
    leg = delivery("B", distance_km=2400, mass_t="67.5", loading=None)
    market.add([bis(volume_m3=135), leg, installation("B", volume_m3=95, lost_m3=40)])
    # 2,300 km × 0.5 t/m³ × 0.09 × 2 = 207, and (200 × 0.95 + 207) × 135 / 95 = 564.158
    per_m3 = market.project()["installations"][0]["per_m3"]
    assert (per_m3["a4"], per_m3["emissions"]) == ("207.000", "564.158")


def test_level_a_needs_a_delivery_after_the_last_conversion_and_a_later_plant_has_another_reading(market):
    glued = processing("P", date="2025-05-20", product="glulam", electricity_kwh=1000, adhesive_kg=200, adhesive="muf")
    installed = market.add([*chain(installation=None), glued, installation("P")])[-1]
    assert reasons(market) == ["no_delivery"]
    market.correct(installed, action="insert", event_type="delivery", date="2025-06-01", distance_km=50)
    assert reasons(market) == []
    with market.ledger.read() as snapshot:
        view = sensitivity_view(snapshot.state, find_project(snapshot.state, "ESCOLA", None))
    other = next(each for each in view["readings"] if each["reading"] == "later_plant")
    # (1,000 kWh × 0.13 + 200 kg × 3.5) × (1 − 0.7)
    assert float(other["emissions_t"]) - float(view["emissions_t"]) == pytest.approx(0.249, abs=0.0011)
