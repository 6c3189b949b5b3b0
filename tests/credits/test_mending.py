"""Mistakes, successions and parties that cease. `market.credited()` gives 567 credits; 100 m³ lost costs 81."""

from base64 import b64decode
from hashlib import sha256

import pytest

from cerna.ledger.demo.stage import REGISTRY
from cerna.ledger.home import Home
from cerna.ledger.views.sample import sample_view
from cerna.ledger.views.search import find_project
from tests.support.credits import Market, bought
from tests.support.factor_sets import upgrade
from tests.support.rows import chain, harvest, transport
from tests.support.world import refused


def consent(market, **subject):
    return market.add(
        [{"type": "consent", "date": market.today, "reason": f"Agreed at {market.size}", **subject}], "verifier"
    )


def cease(market, party="all"):
    market.log(REGISTRY, "cessation", market.today, party=party, evidence="gazette.txt")


def pool(market):
    return market.registry()["pool"]


def test_a_mistyped_reversal_is_corrected_by_its_author_until_it_is_settled(market, bundled):
    entry = market.credited()
    report = market.reverse(entry, 1000, author="all")
    with refused("not_author"):
        market.correct(report, "promoter", losses=f"{entry}:100")
    with refused("overdraw"):
        market.correct(report, losses=f"{entry}:1001")
    market.correct(report, losses=f"{entry}:100")
    assert (market.account()["frozen"], pool(market)["balance_t"], bundled()["credits"]) == (81, "54.000", 486)
    market.correct(report, action="void")
    assert (market.account()["frozen"], pool(market)["written_down_t"], bundled()["credits"]) == (0, "0.000", 567)
    assert "extraordinary_verification" not in market.due()
    with refused("voided"):
        market.correct(report, cause="Again")
    assert market.audit().ok


def test_voiding_a_reversal_leaves_what_a_correction_owes(market):
    entry = market.credited()
    report = market.reverse(entry, 100, author="all")
    market.correct(entry - 2, emissions_kg_m3=400)
    market.correct(report, action="void")
    assert market.settle() == (81, 0, 0)
    assert market.project()["verifications"][-1]["settled_for"] == ["correction"]


def test_a_settled_reversal_needs_consent_and_gives_back_what_the_pool_paid(market, bundled):
    entry = market.credited()
    market.sell(520)
    market.today = "2026-01-10"
    report = market.reverse(entry, 100, author="all")
    assert market.settle() == (47, 34, 0)
    with refused("needs_consent"):
        market.correct(report, losses=f"{entry}:10")
    consent(market, entry=report)
    market.correct(report, losses=f"{entry}:10")  # 690 t: 558 credits
    assert (pool(market)["drawn_t"], bundled()["credits"]) == ("0.000", 558)
    market.verify()
    assert (market.account()["held"], market.project()["standing"]) == (38, 558)
    with refused("needs_consent"):
        market.correct(report, action="void")
    assert market.audit().ok


def test_a_loss_wrongly_called_intentional_moves_from_the_debt_to_the_pool(market):
    entry = market.credited()
    market.sell(520)
    market.today = "2026-01-10"
    report = market.reverse(entry, 100, intentional="yes", author="verifier")
    assert market.settle() == (47, 0, 34)
    market.correct(report, "verifier", intentional="no")
    assert (market.settle(), market.account()["debt"]) == ((0, 34, 0), 0)


def test_a_retirements_wording_is_amended_and_its_credits_never_come_back(market):
    market.credited()
    market.sell(50)
    entry = market.do("buyer", "retirement", credits=40, beneficiary="Wrng", purpose="Vans")
    for cells in ({"action": "void"}, {"credits": 4}, {"date": "2025-09-21"}):
        with refused("retired_for_good"):
            market.correct(entry, "buyer", **cells)
    with refused("not_author"):
        market.correct(entry, beneficiary="Me")
    amendment = market.correct(entry, "buyer", beneficiary="Right", clear="purpose")
    retired = market.serial(1)["history"][-1]
    assert (retired["beneficiary"], retired["purpose"], retired["amendments"]) == ("Right", None, [amendment])
    assert market.totals() == (567, 527, 40, 0)


def test_a_receipt_is_corrected_or_voided_by_its_author(market):
    leg = market.add([harvest("M"), transport("R", "M:25", mass_t=24, to="mill")], "forester")[-1]
    confirm = {"type": "receipt", "date": "2025-03-11", "entry": leg}

    def weighings():
        events = market.batch("R")["events"]
        return [each["value"] for event in events for each in event["findings"] if each["code"] == "weight_differs"]

    receipt = market.add([confirm | {"mass_t": 42}], "mill")[0]
    assert weighings() == ["42 t"]
    with refused("not_author"):
        market.correct(receipt, "forester", mass_t=24)
    market.correct(receipt, "mill", mass_t=24)
    assert weighings() == []
    market.correct(receipt, "mill", action="void")
    market.add([confirm | {"mass_t": 25}], "mill")
    assert weighings() == ["25 t"] and market.audit().ok


def test_a_bundle_follows_a_corrected_measure(market, bundled):
    rows = chain(drying={"lot": "P", "from": "R"})
    rows[:2] = [harvest("M", volume_m3=200), transport("R", "M:100", mass_t=100, t_per_m3=1, to="mill")]
    leg = market.add(rows[:2])[-1]
    receipt = market.add([{"type": "receipt", "date": "2025-03-11", "entry": leg, "volume_m3": 80}], "mill")[0]
    market.correct(receipt, "mill", volume_m3=98)
    market.add([rows[2], rows[3] | {"to": "all"}], "mill")
    market.add(rows[4:])
    assert bundled()["net_t"] == market.project()["net_t"]


def test_a_project_passes_with_its_duties_debt_and_unsold_credits_when_both_agree(market, bundled):
    entry = market.credited()
    market.sell(567)
    market.reverse(entry, 100, intentional="yes")
    market.settle()
    market.sell(100, seller="buyer", to="all")
    with refused("not_offered"):
        market.do("promoter", "succession", project="all/ESCOLA", to="promoter")
    market.do("all", "succession", to="promoter")
    market.do("all", "succession", to="all")
    with refused("not_offered"):
        market.do("promoter", "succession", project="all/ESCOLA", to="promoter")
    market.do("all", "succession", to="promoter")
    assert market.project()["promoter"] == "all"
    market.do("promoter", "succession", project="all/ESCOLA", to="promoter")
    accounts = [market.account(party) for party in ("all", "promoter")]
    assert [(each["held"], each["debt"]) for each in accounts] == [(0, 0), (100, 81)]
    assert (market.due("all"), "periodic_verification" in market.due("promoter")) == ({}, True)
    with refused("not_promoter"):
        market.do("all", "monitoring_record", project="promoter/ESCOLA", condition="sound", summary="Dry")
    market.do("promoter", "repayment", credits=81)
    market.do("promoter", "project", title="A new name")
    assert (market.project()["outstanding"], bundled()["credits"]) == (0, 486)
    assert market.audit().ok


def test_unsold_credits_cannot_be_handed_out_of_reach_of_another_projects_loss(market):
    entry, _ = market.credited(), market.credited(100, "CASA")
    market.sell(567)
    market.reverse(entry, 10, intentional="yes")
    market.do("all", "succession", "CASA", to="promoter")
    with refused("reversal_unsettled"):
        market.do("promoter", "succession", "all/CASA", to="promoter")
    market.settle()
    market.do("promoter", "succession", "all/CASA", to="promoter")
    assert market.account("promoter")["held"] == 47


def test_the_registry_passes_a_project_on_with_evidence_and_its_open_reversal_goes_too(market):
    report = market.reverse(market.credited(), 100, author="all")
    with refused("missing"):
        market.do(REGISTRY, "succession", to="promoter")
    with refused("wrong_role"):
        market.do(REGISTRY, "succession", to="buyer", evidence="deed.txt")
    market.do(REGISTRY, "succession", to="promoter", evidence="deed.txt")
    assert market.account("promoter")["frozen"] == 81
    with refused("not_author"):
        market.correct(report, action="void")
    market.correct(report, "promoter", action="void")


def test_the_registry_files_a_plan_for_a_promoter_that_has_ceased(market):
    market.credited()
    market.verify(non_conformities="minor:A gutter leaks")
    with refused("not_promoter"):
        market.do(REGISTRY, "corrective_plan", evidence="plan.txt")
    cease(market)
    with refused("needs_consent"):
        market.do(REGISTRY, "corrective_plan", evidence="plan.txt")
    consent(market, project="ESCOLA")
    market.do(REGISTRY, "corrective_plan", evidence="plan.txt")
    market.verify()


@pytest.mark.parametrize(
    ("step", "change"),
    [
        (0, {"fuel_l": 1500}),
        (2, {"heat_mj": 80000}),
        (-1, {"action": "insert", "event_type": "delivery", "date": "2025-06-01", "distance_km": 300}),
    ],
)
def test_the_registry_corrects_a_ceased_partys_event_once_for_each_consent(market, bundled, step, change):
    entry = market.add(chain())[step]
    market.make_eligible()
    market.verify()
    market.sell(31)
    with refused("not_author"):
        market.correct(entry, REGISTRY, **change)
    cease(market)
    consent(market, entry=entry)
    market.correct(entry, REGISTRY, **change)
    with refused("needs_consent"):
        market.correct(entry, REGISTRY, **change)
    assert bundled()["net_t"] == market.project()["net_t"] != "36.805"
    if market.project()["owed"]:
        assert market.settle()[1] == 0
        assert market.project()["verifications"][-1]["settled_for"] == ["correction"]
    assert market.audit().ok


def test_a_verifier_with_an_interest_cannot_consent(market):
    entry = market.credited()
    market.log(REGISTRY, "party", market.today, party="verifier", roles="verifier + buyer")
    market.sell(1, to="verifier")
    cease(market)
    consent(market, entry=entry - 2)
    with refused("not_independent"):
        market.correct(entry - 2, REGISTRY, emissions_kg_m3=250)


def test_the_registry_cancels_a_project_as_a_whole_intentional_reversal(market, bundled):
    market.credited()
    market.credited(100, "CASA")
    market.sell(500)
    with refused("credits_stand"):
        market.do(REGISTRY, "withdrawal", reason="No reports")
    with refused("wrong_role"):
        market.do("all", "withdrawal", reason="No reports", ground="not_reporting")
    market.do(REGISTRY, "withdrawal", reason="No reports", ground="not_reporting")
    project = market.project()
    assert [project[name] for name in ("status", "paid", "outstanding", "standing")] == ["cancelled", 123, 444, 0]
    assert (market.account("buyer")["held"], pool(market)["balance_t"], bundled()["credits"]) == (500, "6.300", 0)
    market.do("buyer", "retirement", credits=1, beneficiary="Us")
    assert market.serial(1)["history"][-1]["project_standing"]["warnings"] == ["cancelled", "in_debt"]
    assert market.audit().ok


def test_monitoring_records_are_listed_and_leave_a_verification_fresh(market):
    market.credited()
    size = market.size
    market.do("all", "monitoring_record", condition="repaired", summary="New flashing", evidence="logbook.txt")
    market.verify(log_size=size)
    assert [(each["condition"], each["summary"]) for each in market.project()["monitoring_records"]] == [
        ("repaired", "New flashing")
    ]


def test_the_root_picks_the_sample(market):
    declared, installed = bought("B", 100)
    entries = market.add([declared, *(installed | {"volume_m3": 10, "note": number} for number in range(10))])[-10:]
    with market.ledger.read() as snapshot:
        project = find_project(snapshot.state, "ESCOLA", None)
        samples = [sample_view(snapshot.state, project, bytes([byte]) * 32) for byte in range(20)]
    for sample in samples:
        ranked = sorted(entries, key=lambda entry: sha256(b64decode(sample["root"]) + b"%d" % entry).digest())
        assert [each["entry"] for each in sample["installations"]] == sorted(ranked[:4])
    assert {each["entry"] for sample in samples for each in sample["installations"]} == set(entries)


def test_a_reversal_of_revision_1_is_mended_only_after_the_upgrade(tmp_path):
    market = Market(Home(tmp_path / "home"), revision=1)
    report = market.reverse(market.credited(), 100, author="all")
    with refused("needs_upgrade"):
        market.correct(report, action="void")
    upgrade(market)
    market.correct(report, action="void")
    assert market.account()["frozen"] == 0 and market.audit().ok
    market.ledger.close()
