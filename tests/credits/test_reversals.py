"""Each m³ stores 1 t and emitted 0.3 t at level B, so credits = ⌊0.81 × net⌋ and the pool's share is 0.09 × net."""

import pytest

from cerna.ledger.demo.stage import REGISTRY
from cerna.ledger.events.codes import new_code
from tests.support.credits import bought
from tests.support.rows import chain, installation, regroup
from tests.support.world import refused


def pool(market):
    return market.registry()["pool"]["balance_t"]


def test_a_reversal_freezes_at_once_and_only_a_verification_cancels(market):
    entry = market.credited()
    market.reverse(entry, 100)  # 600 t: 486 credits, so 81 are owed
    assert (market.totals(), market.account()["frozen"], pool(market)) == ((567, 567, 0, 0), 81, "54.000")
    with refused("reversal_unsettled"):
        market.sell(487)
    market.sell(486)
    with refused("reversal_unsettled"):
        market.do("all", "cancellation", credits=1, reason="Tidying")
    with refused("wrong_kind"):
        market.verify(kind="periodic")
    market.verify(result="conditional")
    assert market.account()["frozen"] == 81
    assert market.settle() == (81, 0, 0)
    assert market.totals() == (567, 486, 0, 81)


@pytest.mark.parametrize(
    ("reported", "found", "settled", "left_t"),
    [("no", None, (47, 34, 0), "20.000"), ("yes", None, (47, 0, 34), "54.000"), ("no", "yes", (47, 0, 34), "54.000")],
)
def test_after_most_credits_were_sold_the_pool_covers_only_accidents(market, reported, found, settled, left_t):
    entry = market.credited()
    market.sell(520)
    market.today = "2025-09-23"
    market.reverse(entry, 100, intentional=reported)
    assert (market.settle(intentional=found), pool(market)) == (settled, left_t)
    assert market.account("buyer")["held"] == 520


def test_repeated_partial_reversals_owe_each_credit_once(market):
    entry = market.credited()
    for month in (1, 3, 5):
        market.today = f"2026-0{month}-01"
        market.reverse(entry, 1)  # 699, 698 and 697 t: 566, 565 and 564 credits
    assert market.settle() == (3, 0, 0)
    market.today = "2027-01-01"
    market.reverse(entry, 97)
    assert market.settle() == (78, 0, 0)
    market.today = "2028-01-01"
    market.reverse(entry, 900)
    assert (market.settle(), market.totals(), pool(market)) == ((486, 0, 0), (567, 0, 0, 567), "0.000")


def test_the_pool_pays_nothing_of_the_intentional_part(market):
    entry = market.credited()
    market.sell(557)
    market.today = "2026-01-01"
    market.reverse(entry, 50)  # 526 credits: 41 owed
    market.today = "2026-03-01"
    market.reverse(entry, 50, intentional="yes")  # 40 more
    assert market.settle() == (10, 31, 40)


def test_a_pool_that_runs_short_leaves_a_debt_that_blocks_until_it_is_paid(market):
    entry, other = market.credited(), market.credited(100, "CASA")  # 56 credits, and 6.3 t for the pool
    market.sell(567)
    market.sell(56, "CASA")
    market.today = "2026-01-01"
    market.reverse(entry, 100)
    assert (market.settle(), pool(market)) == ((0, 60, 21), "0.300")
    market.sell(56, "CASA", seller="buyer", to="all")
    assert market.due("all")["repayment"] == (market.today, False)
    for event_type, cells in (("transfer", {"to": "buyer"}), ("retirement", {"beneficiary": "Us"})):
        with refused("in_debt"):
            market.do("all", event_type, "CASA", credits=1, **cells)
    with refused("overpaid"):
        market.do("all", "repayment", "CASA", credits=22)
    market.do("all", "repayment", "CASA", credits=20)
    market.sell(1, seller="buyer", to="all")
    market.do("all", "repayment", credits=1)
    market.sell(36, "CASA")
    assert (market.account()["debt"], market.totals()) == (0, (623, 602, 0, 21))

    market.reverse(other, 100, "CASA")  # its share is lost too, and had been spent
    assert (market.settle("CASA"), pool(market)) == ((0, 0, 56), "0.000")
    assert market.registry()["pool"]["shortfall_t"] == "6.000"
    assert market.audit().ok


def test_what_a_projects_own_credits_cannot_cover_falls_on_the_promoters_others_before_the_pool(market):
    entry, _, _ = market.credited(), market.credited(100, "CASA"), market.credited(100, "NAVE")  # 56 credits each
    market.sell(557)
    market.reverse(entry, 100)  # 81 owed: 10 of its own, all of CASA's and 15 of NAVE's
    assert {each["project"]: each["frozen"] for each in market.registry()["projects"]} == {
        "ESCOLA": 10,
        "CASA": 56,
        "NAVE": 15,
    }
    for project, credits in (("CASA", 1), ("NAVE", 42)):
        with refused("reversal_unsettled"):
            market.sell(credits, project)
    market.sell(41, "NAVE")
    assert (market.settle(), market.totals(), pool(market)) == ((81, 0, 0), (679, 598, 0, 81), "66.600")
    for project in ("CASA", "NAVE"):
        assert [(each["type"], each["project"]) for each in market.serial(56, project)["history"]] == [
            ("issue", project),
            ("settlement", project),
        ]
    assert market.registry()["transferred"] == 598
    assert market.audit().ok


def test_a_settlement_leaves_another_project_the_credits_that_it_owes_itself(market):
    entry, other = market.credited(), market.credited(100, "CASA")
    market.sell(567)
    market.reverse(other, 10, "CASA")  # 60 t: 48 credits, so 8 of its 56 are owed
    market.reverse(entry, 100, intentional="yes")
    assert (market.settle(), market.settle("CASA")) == ((48, 0, 33), (8, 0, 0))


def test_unverified_timber_and_raised_figures_cannot_hide_a_loss(market):
    declared, *_, entry = market.add(bought("B", 1000))
    market.make_eligible()
    market.verify()
    market.add(bought("MORE", 500))
    market.correct(declared, emissions_kg_m3=200)
    market.reverse(entry, 100)
    assert market.account()["frozen"] == 81


def test_a_blocked_project_is_still_settled_but_on_verified_timber_alone(market):
    entry = market.credited()
    market.add(bought("MORE", 500))
    market.do("all", "project", declarations="dnsh")
    market.reverse(entry, 100)
    assert (market.settle(), market.totals()[0]) == ((81, 0, 0), 567)
    assert [each["verified"] for each in market.project()["installations"]] == [True, False]


def test_a_lowering_correction_is_an_intentional_reversal(market):
    dried = market.add(chain())[2]
    market.make_eligible()
    market.verify()
    market.sell(30)
    market.correct(dried, density_kg_m3=504)  # 32.451 t, or 27 credits of the 31
    assert market.settle() == (1, 0, 3)


def test_timber_moved_to_another_project_earns_nothing_there_until_settled(market):
    entry = market.credited()
    market.sell(500)
    market.make_eligible("CASA")
    market.correct(entry, project="CASA")
    assert (market.project()["owed"], market.account()["frozen"]) == (567, 67)
    with refused("freed_volume"):
        market.verify("CASA")
    assert market.settle() == (67, 0, 500)
    market.verify("CASA")
    with refused("in_debt"):
        market.sell(1, "CASA")
    market.do("all", "repayment", "CASA", credits=500)
    assert (market.totals(), pool(market)) == ((1134, 567, 0, 567), "63.000")
    assert market.audit().ok


@pytest.mark.parametrize("freeing", [{"action": "void"}, {"volume_m3": 900}])
def test_freed_timber_is_followed_into_new_lots(market, freeing):
    market.correct(market.credited(), **freeing)
    market.add([regroup("NEW", "ESCOLA:100", date="2025-07-01"), bought("NEW", 100, "CASA", date="2025-07-02")[1]])
    market.make_eligible("CASA")
    with refused("freed_volume"):
        market.verify("CASA")
    market.settle()
    market.verify("CASA")


def test_freed_timber_is_followed_back_into_the_lot_it_came_from(market):
    declared, installed = bought("ALL", 100)
    entries = market.add([declared, regroup("PART", "ALL", date="2025-06-01"), installed | {"lot": "PART"}])
    market.make_eligible()
    market.verify()
    market.correct(entries[-1], action="void")
    market.correct(entries[1], action="void")
    market.add([installed | {"project": "CASA"}])
    market.make_eligible("CASA")
    with refused("freed_volume"):
        market.verify("CASA")


def test_a_suppliers_lot_that_is_voided_and_declared_again_is_still_freed_timber(market):
    declared, *_, installed = market.add(bought("B", 100))
    market.make_eligible()
    market.verify()
    market.correct(installed, action="void")
    market.correct(declared, action="void")
    again, in_casa = bought("AGAIN", 100, "CASA")
    market.add([again | {"supplier_lot": "s-b"}, in_casa])
    market.make_eligible("CASA")
    with refused("freed_volume"):
        market.verify("CASA")
    market.settle()
    market.verify("CASA")


def test_a_verified_declaration_cannot_give_up_its_suppliers_lot_for_another_project_to_use(market):
    market.correct(market.credited(100) - 2, supplier_lot="OTHER")
    again, in_casa = bought("AGAIN", 100, "CASA")
    market.add([again | {"supplier_lot": "S-ESCOLA"}, in_casa])
    market.make_eligible("CASA")
    with refused("open_doubt", "freed_volume"):
        market.verify("CASA")
    assert market.checklist()["kind"] == "extraordinary"


def test_freed_timber_is_followed_when_its_batch_is_given_another_code(market):
    declared, installed = bought("ALL", 100)
    entries = market.add([declared, regroup("PART", "ALL", date="2025-06-01"), installed | {"lot": "PART"}])
    market.make_eligible()
    market.verify()
    market.correct(entries[-1], action="void")
    old = market.batch("PART")["events"][1]
    recoded = {"type": "regroup", "date": old["date"], "data": old["data"] | {"batch": new_code()}}
    data = {"entry": old["entry"], "statement": old["statement"], "action": "replace", "reason": "Label lost"}
    market.ledger.append([market.sign("all", "correction", market.today, data | {"event": recoded})])
    market.add([installed | {"lot": "PART", "project": "CASA"}])
    market.make_eligible("CASA")
    with refused("freed_volume"):
        market.verify("CASA")


def test_a_cancelled_project_holds_up_no_timber(market):
    declared, installed = bought("B", 200)
    entry = market.add([declared, installed | {"volume_m3": 100}])[-1]
    market.make_eligible()
    market.verify()
    market.reverse(entry, 90)
    market.settle()
    market.do("all", "withdrawal", reason="Burnt down")
    market.correct(entry, volume_m3=95)
    market.credited(1, "CASA")
    market.add([installed | {"volume_m3": 100, "project": "CASA"}])
    market.verify("CASA")
    assert market.project("CASA")["issued"] == 57  # ⌊101 × 0.7 × 0.81⌋


def test_timber_installed_again_in_its_own_project_stays_frozen_and_is_not_credited_twice(market):
    market.correct(market.credited(), action="void")
    market.add([bought("ESCOLA", 1000, date="2025-07-01")[1]])
    assert market.account()["frozen"] == 567
    assert (market.settle(), market.totals(), market.account()["frozen"]) == ((0, 0, 0), (567, 567, 0, 0), 0)


def test_timber_drawn_from_a_lot_before_it_was_freed_is_not_held_up(market):
    rows = chain(installation={"volume_m3": 19, "lost_m3": 1, "fuel_l": 0, "electricity_kwh": 0, "waste_kg": 0})
    first = market.add(rows)[-1]
    market.add(
        [
            installation(
                "P", **{name: rows[-1][name] for name in ("volume_m3", "lost_m3", "fuel_l")}, waste_kg=0, project="CASA"
            )
        ]
    )
    market.make_eligible()
    market.make_eligible("CASA")
    market.verify()
    market.correct(first, action="void")
    market.verify("CASA")


def test_timber_whose_credits_lapsed_is_never_credited_again(market):
    entry = market.credited(10)
    market.today = "2060-09-22"
    market.do(REGISTRY, "lapse")
    market.make_eligible("CASA")
    market.correct(entry, project="CASA")
    with refused("freed_volume"):
        market.verify("CASA")


def test_a_lapse_turns_what_was_never_settled_into_debt(market):
    entry = market.credited()
    market.sell(560)
    market.reverse(entry, 100)
    market.today = "2060-09-22"
    market.do(REGISTRY, "lapse")
    assert (market.account()["debt"], market.totals()) == (74, (567, 0, 0, 567))
