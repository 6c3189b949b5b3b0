import pytest

from cerna.ledger.demo.stage import REGISTRY
from tests.support.rows import chain
from tests.support.world import refused


def issued(world):
    project = world.project()
    return project["issued"], project["standing"]


def reverse(world, entry, volume_m3, author="all"):
    losses = f"{entry}:{volume_m3}"
    world.log(author, "reversal", "2026-01-10", project="ESCOLA", losses=losses, cause="Fire", intentional="no")


def test_only_a_conforming_verification_issues_and_only_once(world):
    world.add(chain())
    world.make_eligible()
    world.verify(result="conditional")
    assert issued(world) == (0, 0)
    world.verify()
    world.verify()
    assert issued(world) == (31, 31)
    assert world.audit().issuance[0]["issued"] == 31


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({"municipality": "33044"}, "not_in_galicia"),
        ({"use": "other"}, "ineligible_use"),
        ({"works": None}, "ineligible_works"),
        ({"declarations": "additionality + dnsh"}, "undeclared"),
        ({"monitoring_plan": None}, "no_monitoring_plan"),
        ({"works_certificate": None, "certified_m3": None}, "no_works_certificate"),
        ({"certified_m3": "47.4"}, "works_certificate_short"),
    ],
)
def test_an_unmet_condition_blocks_the_issue(world, changes, code):
    world.add(chain())
    world.make_eligible(**changes)
    with refused(code):
        world.verify()


def test_works_and_timber_from_before_the_regulation_are_not_eligible(world):
    world.add([row | {"date": "2024-12-05"} for row in chain()])
    world.make_eligible(works_began="2024-01-01")
    with refused("began_too_early"):
        world.verify()


def test_each_mill_needs_a_custody_certificate(world):
    world.add_party("bare", "forester + mill + installer + promoter")
    world.add(chain(), "bare")
    world.make_eligible(promoter="bare")
    with refused("no_custody_certificate"):
        world.verify()


def test_a_serious_finding_needs_evidence(world):
    felled = world.add(chain(harvest={"fuel_l": 500}))[0]
    world.make_eligible()
    with refused("no_evidence"):
        world.verify()
    with refused("not_author"):
        world.log("mill", "evidence", "2025-08-01", entry=str(felled), evidence="invoice.txt")
    world.log("all", "evidence", "2025-08-01", entry=str(felled), evidence="invoice.txt")
    world.verify()
    assert issued(world) == (31, 31)


def test_a_verifier_must_be_independent_and_up_to_date(world):
    felled = world.add(chain())[0]
    world.make_eligible()
    examined = world.size
    world.correct(felled, fuel_l=1100)
    with refused("stale_verification"):
        world.verify(log_size=examined)
    with refused("stale_verification"):
        world.verify(credits=32)
    world.log(REGISTRY, "party", "2025-08-01", party="all", roles="promoter + verifier")
    with refused("not_independent"):
        world.verify(verifier="all")


def test_a_reversal_takes_out_its_carbon_and_leaves_its_emissions(world):
    installed = world.add(chain())[-1]
    world.make_eligible()
    world.verify()
    reverse(world, installed, 10)
    # 37.5 m³ × 916.667 − 6,736.2 kg = 27.639 t; × 0.95 × 0.9 = 23.6
    assert (world.project()["net_t"], *issued(world)) == ("27.639", 31, 23)
    with refused("overdraw"):
        reverse(world, installed, 38)
    with refused("not_promoter"):
        reverse(world, installed, 1, "promoter")
    with refused("reversed"):
        world.correct(installed, action="void")
    assert world.audit().ok


def test_corrections_lower_credits_at_once_and_raise_them_only_by_verification(world):
    dried = world.add(chain())[2]
    world.make_eligible()
    world.verify()
    world.correct(dried, density_kg_m3=504)  # 47.5 m³ × 825 − 6,736.2 kg = 32.451 t, or 27 credits
    assert issued(world) == (31, 27)
    world.correct(dried, density_kg_m3=560)
    assert issued(world) == (31, 27)
    assert not world.batch("P")["installations"][0]["verified"]
    world.verify()
    assert issued(world) == (31, 31)
