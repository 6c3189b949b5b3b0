import csv

import pytest

from cerna.ledger.demo.stage import REGISTRY
from cerna.ledger.events.identifiers import GALICIAN_MUNICIPALITIES
from tests.carbon.declared_rows import epd
from tests.support.credits import bought
from tests.support.paths import public_data
from tests.support.rows import chain, installation
from tests.support.world import refused

BILL = "clt:structure:1000:50:B:1000:300:Pinus radiata:Walls + sawn:flooring:2000:50:A:800:100"


def test_the_municipality_ranges_are_exactly_ines_list():
    with public_data("galicia/municipios_galicia.csv").open(encoding="utf-8") as file:
        assert {row["municipio_id"] for row in csv.DictReader(file)} == GALICIAN_MUNICIPALITIES


@pytest.mark.parametrize("code", ["15026", "15701", "36011", "99001", "00001", "1507"])
def test_a_merged_municipality_or_a_postcode_is_refused(market, code):
    with refused("bad_value"):
        market.do("all", "project", municipality=code)


def test_every_unmet_condition_is_named_at_once(market):
    market.do("all", "project", buildings="100:residential:A + 50:other:Garage")
    assert [each["code"] for each in market.project()["ex_ante_blockers"]] == [
        *("not_in_galicia", "began_too_early", "ineligible_works", "ineligible_use", "ineligible_use"),
        *("undeclared", "no_monitoring_plan", "no_estimate"),
    ]


def test_a_stated_start_cannot_hide_timber_from_before_the_regulation(market):
    market.add([row | {"date": "2024-12-05"} for row in chain()])
    market.make_eligible(works_began="2025-01-13")
    with refused("began_too_early"):
        market.verify()


def test_an_estimate_is_validated_and_registered_and_never_sold(market):
    market.make_eligible()
    market.do("all", "estimate", items=BILL)
    with refused("not_validated"):
        market.do(REGISTRY, "registration")
    market.verify()
    market.do("all", "estimate", items=BILL)
    with refused("not_validated"):
        market.do(REGISTRY, "registration")
    market.verify()
    market.do(REGISTRY, "registration", platform_code="XG-1")
    project = market.project()
    # §4.6's example; the flooring does not count.
    assert (project["status"], project["estimated_credits"], project["issued"]) == ("in_development", 567, 0)
    assert (project["estimate"]["pool_t"], market.registry()["pool"]["balance_t"]) == ("63.000", "0.000")
    assert market.due() == {"public_report": ("2025-11-21", False)}
    with refused("not_issued"):
        market.sell(1)

    market.add(bought("B", 900))
    market.verify()
    project = market.project()
    assert (project["status"], project["estimated_credits"], project["issued"]) == ("executed", 567, 510)
    with refused("wrong_status"):
        market.do("all", "estimate", items=BILL)
    assert market.audit().ok


def test_a_platform_code_belongs_to_one_project(market):
    market.credited(10)
    market.credited(10, "CASA")
    market.do(REGISTRY, "registration", platform_code="XG-1")
    with refused("name_taken"):
        market.do(REGISTRY, "registration", "CASA", platform_code="xg-1")
    market.do(REGISTRY, "registration", platform_code="XG-2")
    market.do(REGISTRY, "registration", "CASA", platform_code="XG-1")


def test_a_tie_between_levels_goes_to_the_worse(market):
    market.add(
        [
            *bought("B", 50),
            epd("E"),
            installation(
                "E", volume_m3=50, lost_m3=0, fuel_l=0, electricity_kwh=0, waste_kg=0, evidence="site-log.txt"
            ),
        ]
    )
    market.make_eligible()
    market.verify()
    # (50 × 700 + 50 × (770 − 182)) kg = 64.4 t; × 0.8 × 0.9 = 46.4, where level B would give 52.
    assert (market.project()["level"], market.totals()[0]) == ("C", 46)


def test_only_a_project_that_backs_no_credits_can_be_cancelled(market):
    entry = market.credited(10)
    with refused("credits_stand"):
        market.do("all", "withdrawal", reason="Sold")
    market.reverse(entry, 10, intentional="yes")
    with refused("credits_stand"):
        market.do("all", "withdrawal", reason="Sold")
    market.settle()
    market.do("all", "withdrawal", reason="Demolished")
    assert (market.project()["status"], market.due()) == ("cancelled", {})
    with refused("project_cancelled"):
        market.add(bought("MORE", 1))
    with refused("project_cancelled"):
        market.verify()


def criteria(market):
    return {each["code"] for each in market.project()["co_benefits"]["criteria"] if each["met"]}


@pytest.mark.parametrize(
    ("code", "enough", "short"),
    [
        ("a1", {"timber_gwp_t": 85, "baseline_gwp_t": 100}, {"timber_gwp_t": "85.01", "baseline_gwp_t": 100}),
        ("a2", {"byproducts_kept_pct": 10}, {"byproducts_kept_pct": "9.9"}),
        ("s3", {"training_hours": 10}, {"training_hours": 9, "staff_trained_pct": 19}),
        ("s3", {"staff_trained_pct": 20}, {"staff_trained_pct": 19}),
        ("s4", {"owners_notified": 1}, {"owners_notified": 0}),
    ],
)
def test_each_claim_needs_its_threshold_and_its_evidence(market, code, enough, short):
    market.make_eligible()
    with refused("missing"):
        market.do("all", "co_benefits", **enough)
    market.do("all", "co_benefits", **enough, **{f"{code}_evidence": "proof.txt"})
    assert criteria(market) == {code}
    market.do("all", "co_benefits", **short, **{f"{code}_evidence": "proof.txt"})
    assert criteria(market) == set()


def test_local_manufacture_and_local_companies_come_from_the_ledger(market):
    felled, hauled, dried, delivered, installed = chain(installation={"volume_m3": 48, "lost_m3": 2})
    market.do("all", "project", installers="installer")
    market.add([felled, hauled | {"to": "mill"}], "forester")
    market.add([dried, delivered | {"to": "installer"}], "mill")
    market.add([installed], "installer")
    for party, municipality in (("forester", "27028"), ("installer", "15078"), ("mill", "33044")):
        market.log(REGISTRY, "party", "2025-08-01", party=party, municipality=municipality)
    assert criteria(market) == set()
    market.log(REGISTRY, "party", "2025-08-01", party="mill", municipality="27057")
    market.add(bought("B", 32))  # 48 of 80 m³ is 60 %
    assert criteria(market) == {"s1", "s2"}
    market.add(bought("C", "0.01"))
    assert criteria(market) == {"s2"}


@pytest.mark.parametrize(("failed", "labelled"), [(None, 567), ("s4", 0), ("a2", 0), ("ecosoc_credits", 0)])
def test_the_label_adds_no_credits_and_needs_the_verifiers_yes(market, failed, labelled):
    market.build()
    proofs = {f"{code}_evidence": "proof.txt" for code in ("a2", "s3", "s4")}
    market.do("all", "co_benefits", byproducts_kept_pct=12, training_hours=10, owners_notified=2, **proofs)
    market.verify(failed=failed)
    assert (market.account()["held"], market.account()["ecosoc"]) == (567, labelled)
