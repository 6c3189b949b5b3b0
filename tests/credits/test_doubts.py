"""Doubts and rulings. One `chain` is 31 credits, and 100 m³ `bought` are 70 t net and 56 credits."""

import json

import pytest

from cerna.api.client import Client
from cerna.ledger.audit.bundle import audit_bundle
from cerna.ledger.demo.stage import REGISTRY
from cerna.ledger.events.codes import grouped
from cerna.ledger.exports.scrutiny import full_checklist
from cerna.ledger.home import Home
from cerna.ledger.log.attachment import Attachment
from cerna.ledger.views.search import find_project
from tests.carbon.declared_rows import bis
from tests.support.credits import Market, bought
from tests.support.factor_sets import upgrade
from tests.support.pdfs import Pdf
from tests.support.publishing import RECTANGLE, plot_file, polygon, publish_harvest
from tests.support.rows import chain, harvest, installation
from tests.support.world import refused

OWN_REFERENCE = "25ESZZ99YY8877"


@pytest.fixture
def old_market(tmp_path):
    made = Market(Home(tmp_path / "home"), revision=1)
    yield made
    made.ledger.close()


def doubts(market, project="ESCOLA"):
    return {each["name"]: each["ruling"] and each["ruling"]["decision"] for each in market.checklist(project)["doubts"]}


def rule(market, doubt, decision="accept", project="ESCOLA", author="verifier", **cells):
    return market.do(author, "ruling", project, doubt=doubt, decision=decision, reason="Seen on the spot", **cells)


def party(market, name, /, **details):
    return market.add([{"type": "party", "date": market.today, "party": name, **details}], REGISTRY)[0]


def felled_twice(market, first=None, second=None):
    """The forester logs a felling, and `all` another, which is built into ESCOLA. Returns both entries."""
    earlier = market.add([harvest("M", **(first or {}))], "forester")[0]
    later = market.add(chain(harvest=second or {}))[0]
    market.make_eligible()
    market.accredit()
    return earlier, later


def declared(market, project="ESCOLA", author="all", **cells):
    rows = bought(project, 100, project)
    entry = market.add([rows[0] | cells, rows[1] | {"date": "2025-09-01"}], author)[0]
    market.make_eligible(project, "all")
    return entry


def test_an_honest_chain_has_no_doubt(market):
    market.add([harvest("M", felling_licence="LU-2025-8", due_diligence=OWN_REFERENCE)], "forester")
    market.add([harvest("OWN", felling_licence="LU-2025-7"), *chain(harvest={"felling_licence": "LU-2025-7"})])
    market.make_eligible()
    market.verify()
    assert (doubts(market), market.project()["issued"]) == ({}, 31)


@pytest.mark.parametrize(
    ("first", "is_doubted"),
    [
        ({"felling_licence": "Exp. nº lu 2025/007", "due_diligence": OWN_REFERENCE}, True),
        ({"volume_m3": 95, "date": "2025-04-02", "due_diligence": f"{OWN_REFERENCE}; 25esab12cd3456 / K7Q2ZP9X"}, True),
        ({"volume_m3": "94.9"}, False),
        ({"date": "2025-04-03"}, False),
        ({"species": "Pinus radiata"}, False),
    ],
)
def test_two_parties_fellings_are_alike_by_licence_or_by_reference_species_volume_and_date(market, first, is_doubted):
    _, later = felled_twice(market, first, {"felling_licence": "LU-2025-7"})
    assert doubts(market) == ({f"same_harvest-{later}": None} if is_doubted else {})


def test_a_licence_that_is_pending_matches_nothing(market):
    pending = {"felling_licence": "pendente 2025"}
    felled_twice(market, pending | {"due_diligence": OWN_REFERENCE}, pending)
    assert doubts(market) == {}


def test_only_a_named_ruling_answers_a_doubt_and_the_certificate_prints_it(market, cerna, tmp_path):
    earlier, later = felled_twice(market)
    name = f"same_harvest-{later}"
    market.do("all", "evidence", None, entry=later, evidence="licence.txt")
    with refused("open_doubt"):
        market.verify()
    shown = cerna("checklist", "ESCOLA")
    assert shown.startswith(f"Doubt {name}, open") and f"Entry {earlier}" in shown
    assert f"Doubt {name}, open" in cerna("credits", "ESCOLA")
    with refused("wrong_role"):
        rule(market, name, author="all")
    with refused("unknown_doubt"):
        rule(market, f"same_harvest-{earlier}")
    with refused("stale_ruling"):
        rule(market, name, log_size=later)
    rule(market, name)
    verified = market.verify()
    assert market.project()["issued"] == 31 and market.audit().ok
    cerna("report", "verification", str(verified), "--language", "en", "--out", tmp_path / "certificate.pdf")
    Pdf(tmp_path / "certificate.pdf").says("Rulings on doubts", "Accepted (verifier,", "Seen on the spot")


def test_a_ruling_needs_an_accredited_verifier(market):
    _, later = felled_twice(market)
    market.do(REGISTRY, "accreditation", None, verifier="verifier", withdrawn="yes")
    with refused("not_accredited"):
        rule(market, f"same_harvest-{later}")


def test_timber_that_is_left_out_stays_out_in_the_bundle_and_after_a_correction(market, cerna, tmp_path):
    _, later = felled_twice(market)
    name = f"same_harvest-{later}"
    market.add(bought("B", 100))
    rule(market, name, "leave_out")
    market.correct(later, due_diligence=OWN_REFERENCE)
    market.verify()
    project = market.project()
    assert (project["issued"], project["installations"][0]["reasons"][0]["code"]) == (56, "left_out")
    cerna("export", "--format", "bundle", "--project", "ESCOLA", "--out", tmp_path / "bundle.zip")
    report = audit_bundle(tmp_path / "bundle.zip", market.verifier_key)
    assert report.ok and report.figures["credits"] == 56
    rule(market, name)
    market.verify()
    assert market.project()["issued"] == 86  # (70 + 36.805) × 0.9 × 0.9


def test_an_acceptance_lapses_with_a_correction_and_leaving_out_later_is_owed(market):
    _, later = felled_twice(market)
    name = f"same_harvest-{later}"
    rule(market, name)
    market.verify()
    market.correct(later, place="Elsewhere")
    assert doubts(market) == {name: None}
    rule(market, name, "leave_out")
    assert market.project()["owed"] == 31 and market.settle() == (31, 0, 0)


def test_a_doubt_comes_and_goes_with_the_other_record(market):
    earlier, later = felled_twice(market, {"due_diligence": OWN_REFERENCE}, {"felling_licence": "LU-2025-7"})
    market.correct(earlier, "forester", felling_licence="LU-2025-7")
    assert list(doubts(market)) == [f"same_harvest-{later}"]
    market.correct(earlier, "forester", action="void")
    assert doubts(market) == {}


@pytest.mark.parametrize("corrected", ["earlier", "later"])
@pytest.mark.parametrize("cells", [{"due_diligence": OWN_REFERENCE}, {"date": "2025-01-15"}])
def test_correcting_the_likeness_away_does_not_answer_a_doubt(market, cerna, corrected, cells):
    earlier, later = felled_twice(market)
    market.correct(*((earlier, "forester") if corrected == "earlier" else (later,)), **cells)
    assert doubts(market) == {f"same_harvest-{later}": None}
    assert "see its history" in cerna("checklist", "ESCOLA")
    with refused("open_doubt"):
        market.verify()
    rule(market, f"same_harvest-{later}")
    market.verify()
    assert market.project()["issued"] > 0 and market.audit().ok


def test_nor_does_renaming_a_traced_supplier(market):
    market.add([harvest("M")], "forester")
    entry = declared(market, supplier="Forester S.L.")
    market.correct(entry, supplier="Unrelated")
    assert doubts(market) == {f"traced_supplier-{entry}": None}


def test_the_earlier_record_is_doubted_if_the_later_got_its_credits_first(old_market):
    market = old_market
    party(market, "forester", roles="forester + mill + installer + promoter", custody_certificate="PEFC/14-99-00011")
    earlier = market.add(chain("M", installation={"project": "NAVE"}), "forester")[0]
    market.make_eligible("NAVE", "forester")
    later = market.add(chain())[0]
    market.make_eligible()
    market.verify()
    assert doubts(market) == {}
    upgrade(market)
    assert (list(doubts(market)), market.project()["standing"]) == ([f"same_harvest-{later}"], 31)
    assert list(doubts(market, "NAVE")) == [f"same_harvest-{earlier}"]
    with refused("open_doubt"):
        market.verify()


def test_a_supplier_with_traced_timber_is_found_by_name_former_name_and_later_tax_number(market):
    entry = declared(market, supplier="SERRARÍA do MIÑO, S.L.U.")
    party(market, "forester", name="Serraria do Mino Sociedade Limitada")
    assert doubts(market) == {}
    market.add([harvest("M")], "Serraria do Mino Sociedade Limitada")
    party(market, "Serraria do Mino Sociedade Limitada", name="Outra")
    assert list(doubts(market)) == [f"traced_supplier-{entry}"]
    other = declared(market, "NAVE", supplier="Unrelated", supplier_lot="OTHER")
    assert doubts(market, "NAVE") == {}
    party(market, "Outra", tax_id="ES B-15000003")
    assert list(doubts(market, "NAVE")) == [f"traced_supplier-{other}"]


def test_a_quoted_code_is_refused_from_its_own_maker_and_doubted_from_anyone_else(market):
    market.add([harvest("M")], "forester")
    quoted = f"M ({grouped(market.batch('M')['code']).lower()})"
    with refused("lot_traced"):
        declared(market, supplier="Forester S.A.", supplier_lot=quoted)
    entry = declared(market, supplier_lot=quoted)
    assert list(doubts(market)) == [f"quotes_code-{entry}"]


def test_a_traced_lot_is_doubted_if_it_has_already_earned_credits_as_a_declaration(market):
    declared(market, "NAVE", supplier="ALL, S.L.", supplier_lot="p")
    market.verify("NAVE")
    entry = market.add(chain())[0]
    assert list(doubts(market)) == [f"already_declared-{entry}"]


def test_each_buyer_and_each_year_declares_its_own_delivery_of_a_suppliers_lot(market):
    market.add([bis("THEIRS", supplier_lot="114")], "installer")
    with refused("lot_declared"):
        market.add([bis("AGAIN", supplier_lot="114")], "installer")
    market.add([bis("BEFORE", supplier_lot="114", date="2024-12-20")], "installer")
    entry = declared(market, supplier_lot="Lote nº 0114")
    (doubt,) = market.checklist()["doubts"]
    assert (doubt["name"], doubt["other_count"]) == (f"same_supplier_lot-{entry}", 2)


def test_a_promoter_sees_the_same_doubt_without_the_other_partys_details(world, server):
    world.add([harvest("SECRET", place="Monte Segredo")], "forester")
    world.add(chain())
    world.accredit()
    path = f"/projects/{world.project()['code']}/checklist"
    with Client(server, world.key("all")) as promoter, Client(server, world.key("verifier")) as verifier:
        own, full = promoter.get(path), verifier.get(path)
    assert [each["name"] for each in own["doubts"]] == [each["name"] for each in full["doubts"]] != []
    assert own["not_on_record"] == full["not_on_record"] == world.project()["not_on_record"] != []
    assert "SECRET" in json.dumps(full["doubts"])
    assert not any(word in json.dumps(own["doubts"]) for word in ("SECRET", "Segredo", "forester"))


@pytest.mark.parametrize(("density", "blocker"), [(728, "no_evidence"), (729, "open_doubt")])  # 650 kg/m³ dry
def test_an_unlisted_species_density_is_serious_and_above_650_a_doubt(market, density, blocker):
    market.add(chain(harvest={"species": "Picea abies"}, drying={"density_kg_m3": density}))
    market.make_eligible()
    assert [each["code"] for each in market.checklist()["blockers"]] == [blocker]


@pytest.mark.parametrize(("east_degrees", "cautions"), [(0.001, ["plots_overlap"]), (0.002, [])])
def test_private_plots_that_overlap_show_on_the_checklist(market, east_degrees, cautions):
    shifted = [[round(x + east_degrees, 6), y] for x, y in RECTANGLE]
    theirs = Attachment("plots.geojson", plot_file(polygon(shifted), reference="27028A99900002"))
    data = {"volume_m3": "9", "species": "Pinus radiata", "fuel_l": "90", "lubricant_kg": "9", "plots": theirs.digest}
    market.ledger.append(
        [market.sign("forester", "harvest", "2025-02-03", data | {"batch": "A" * 16, "lot": "M"})], [theirs]
    )
    ours = Attachment("plots.geojson", plot_file(polygon()))
    papers = {"certificate": "PEFC/14-99-99999", "due_diligence": OWN_REFERENCE}
    publish_harvest(market, "P", [ours], plots=ours.digest, **papers)
    market.add(chain(harvest=None))
    with market.ledger.read() as snapshot:
        checklist = full_checklist(snapshot, find_project(snapshot.state, "ESCOLA", None))
    assert ([each["code"] for each in checklist["cautions"]], checklist["doubts"]) == (cautions, [])


def test_timber_cheaper_than_its_baseline_is_put_to_the_verifier(market):
    market.build()
    market.make_eligible(timber_cost_eur_m2=1300, baseline_cost_eur_m2=900)
    assert market.checklist()["cautions"] == []
    market.make_eligible(timber_cost_eur_m2=900, baseline_cost_eur_m2=1300)
    assert [each["code"] for each in market.checklist()["cautions"]] == ["timber_cheaper"]


@pytest.mark.parametrize(("element", "blockers"), [("envelope", ["began_too_early"]), ("flooring", [])])
def test_timber_installation_begins_with_structural_timber_that_does_not_count(market, element, blockers):
    market.build()
    market.add(
        [bis("OLD", date="2024-09-02", certificate=None), installation("OLD", date="2024-12-05", element=element)]
    )
    assert [each["code"] for each in market.checklist()["blockers"]] == blockers
