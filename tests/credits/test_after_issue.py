"""`market.credited()` gives 567 credits for 1,000 m³: credits = ⌊0.81 × net⌋, and the pool's share is 0.09 × net."""

import openpyxl
import pytest

from cerna.ledger.demo.stage import REGISTRY
from cerna.ledger.home import Home
from tests.support.credits import Market, bought
from tests.support.factor_sets import upgrade
from tests.support.world import refused

ALL_DECLARED = "additionality + permanence + no_double_counting + dnsh"


def certify(market, volume_m3, **cells):
    market.do("all", "project", works_certificate="final.txt", certified_m3=volume_m3, **cells)


def issuance(market, *names):
    project = market.project()
    return tuple(project[name] for name in names)


def test_a_lower_works_certificate_freezes_everything_and_is_settled_pro_rata(market):
    market.credited()
    market.sell(200)
    market.today = "2026-01-10"
    certify(market, 400)  # 280 t: 226 credits
    assert (market.account()["frozen"], market.project()["owed"]) == (367, 341)
    assert market.due()["extraordinary_verification"] == ("2026-01-10", False)
    with refused("under_review"):
        market.sell(1)
    assert market.settle() == (341, 0, 0)
    verification = market.project()["verifications"][-1]
    assert (verification["figures"]["credits"], verification["settled_for"]) == (226, ["works_certificate"])
    market.sell(26)
    market.today = "2030-01-10"
    market.verify()
    assert (market.totals()[0], market.due()["periodic_verification"][0]) == (567, "2035-01-10")
    assert market.audit().ok


def test_the_workbook_says_how_many_credits_a_lower_certificate_covers(market, cerna, tmp_path):
    market.credited()
    certify(market, 400)
    cerna("report", "workbook", "ESCOLA", "--language", "en", "--out", tmp_path / "book.xlsx")
    summary = {row[0]: row[1] for row in openpyxl.load_workbook(tmp_path / "book.xlsx").worksheets[0].values}
    assert summary["Credits that the works certificate covers (§2.8)"] == "226 / 567"


def test_after_a_lower_certificate_a_loss_keeps_its_size_and_new_timber_needs_certifying(market):
    entry = market.credited()
    certify(market, 400)
    market.settle()
    market.reverse(entry, 100)  # 400 − 100 − 120 = 180 t: 145 credits
    assert market.settle() == (81, 0, 0)
    market.add(bought("MORE", 100))
    with refused("works_certificate_short"):
        market.verify()
    certify(market, 500)  # 500 − 100 − 150 = 250 t
    market.verify()
    assert market.project()["standing"] == 202


def test_a_certificate_that_still_covers_the_timber_changes_nothing(market):
    market.credited()
    certify(market, 1000)
    market.sell(567)


def test_a_declaration_taken_back_freezes_until_it_is_made_again_and_verified(market):
    market.credited()
    market.do("all", "project", declarations="additionality + permanence + dnsh")
    assert market.settle() == (0, 0, 0)
    market.do("all", "project", declarations=ALL_DECLARED)
    with refused("under_review"):
        market.sell(1)
    market.verify(kind="extraordinary")
    market.sell(567)


@pytest.mark.parametrize(("severity", "frozen"), [("minor", 0), ("major", 567), ("critical", 567)])
def test_a_serious_non_conformity_freezes_whatever_the_result(market, severity, frozen):
    market.credited()
    market.verify(result="conditional", non_conformities=f"{severity}:Timber is missing")
    market.do("all", "corrective_plan", evidence="plan.txt")
    assert market.account()["frozen"] == frozen
    market.verify()
    market.sell(567)


def test_an_overdue_plan_freezes_until_it_is_filed(market):
    market.credited()
    market.verify(non_conformities="minor:A gutter leaks")
    market.today = "2025-10-22"
    market.sell(1)
    market.today = "2025-10-23"
    with refused("plan_overdue"):
        market.sell(1, date="2025-10-01")
    market.do("all", "corrective_plan", evidence="plan.txt")
    market.sell(1)


@pytest.mark.parametrize(
    ("sold_on", "dated", "settled"),
    [
        ("2026-02-28", "2026-02-28", (47, 34, 0)),
        ("2026-03-01", "2026-03-01", (47, 14, 20)),
        ("2026-03-05", "2026-01-01", (47, 14, 20)),
    ],
)
def test_credits_sold_since_the_day_of_a_loss_become_debt_however_they_are_dated(market, sold_on, dated, settled):
    entry = market.credited()
    market.sell(500)
    market.today = sold_on
    market.sell(20, date=dated)
    market.today = "2026-03-10"
    market.reverse(entry, 100, date="2026-03-01")
    assert market.settle() == settled


def test_a_history_entered_afterwards_is_taken_at_its_own_dates(market):
    entry = market.build()
    market.today = "2026-12-21"
    market.verify(date="2025-09-22")
    market.sell(520, date="2025-10-01")
    market.reverse(entry, 100, date="2026-12-01")
    assert market.settle() == (47, 34, 0)


def test_a_late_sale_counts_once_and_not_at_all_if_it_is_bought_back(market):
    entry = market.credited()
    market.sell(537)
    market.today = "2026-03-02"
    market.sell(30)
    market.sell(10, seller="buyer", to="all")
    market.reverse(entry, 50, date="2026-03-01")  # 41 owed
    assert market.settle() == (10, 11, 20)
    market.reverse(entry, 10, date="2026-01-01")  # 8 more
    assert market.settle() == (0, 8, 0)


@pytest.fixture
def twice(market):
    """A loss of 25 m³ (21 credits), reported again (20 more). Gives the second report."""
    entry = market.credited()
    market.sell(567)
    market.today = "2026-03-31"
    market.reverse(entry, 25, author="all", date="2026-03-01")
    return market.reverse(entry, 25)


def rule(market, entry, decision):
    market.do("verifier", "ruling", doubt=f"repeated_loss-{entry}", decision=decision, reason="Seen on site")


def drawn(market):
    return market.registry()["pool"]["drawn_t"]


def test_the_pool_pays_nothing_for_a_second_report_until_it_is_accepted(market, twice):
    assert (market.settle(), market.settle(), market.project()["owed"]) == ((0, 21, 0), (0, 0, 0), 20)
    rule(market, twice, "accept")
    assert (market.settle(), drawn(market)) == ((0, 20, 0), "41.000")
    rule(market, twice, "leave_out")
    assert (drawn(market), market.project()["standing"]) == ("21.000", 546)


def test_a_second_report_that_is_left_out_owes_nothing(market, twice, bundled):
    rule(market, twice, "leave_out")
    assert (market.settle(), market.project()["owed"], bundled()["credits"]) == ((0, 21, 0), 0, 546)
    rule(market, twice, "accept")
    assert (market.project()["owed"], bundled()["credits"]) == (20, 526)
    assert market.audit().ok


def test_voiding_either_report_leaves_one_loss(market, twice):
    market.correct(twice - 1, action="void")
    assert (market.project()["blockers"], market.settle(), drawn(market)) == ([], (0, 21, 0), "21.000")


def test_losses_further_apart_are_not_in_doubt(market):
    entry = market.credited()
    market.today = "2026-04-01"
    market.reverse(entry, 25, date="2026-03-01")
    market.reverse(entry, 25)
    assert market.settle() == (41, 0, 0)


def test_debt_is_outstanding_until_it_is_paid_and_every_movement_says_so(market):
    entry = market.credited()
    market.sell(567)
    market.reverse(entry, 100, intentional="yes")
    market.settle()
    assert issuance(market, "made_good", "outstanding", "standing") == (0, 81, 486)
    market.sell(30, seller="buyer", to="all")
    market.do("all", "repayment", credits=30)
    assert issuance(market, "made_good", "outstanding", "standing") == (30, 51, 486)
    market.today = "2031-01-01"
    market.do("buyer", "retirement", credits=1, beneficiary="Us")
    assert [each["project_standing"] for each in market.serial(31)["history"][1:]] == [
        {"warnings": [], "outstanding": 0},
        {"warnings": ["in_debt", "overdue"], "outstanding": 51},
    ]
    assert market.audit().issuance[0]["outstanding"] == 51


@pytest.fixture
def two_issues(market):
    """Credits 1–567 end on 2060-09-22, and 568–1134 on 2065-01-10. Gives both installations."""
    first = market.credited()
    market.sell(100)
    market.today = "2030-01-10"
    second = market.add(bought("MORE", 1000, date="2030-01-05"))[-1]
    market.verify()
    market.today = "2060-01-01"
    market.verify()
    market.today = "2060-09-22"
    return first, second


def test_later_timber_extends_no_earlier_credit(market, two_issues):
    with refused("monitoring_ended"):
        market.do("buyer", "retirement", credits=1, beneficiary="Us")
    for cells in ({"credits": 568}, {"credits": 1, "first_serial": 567}):
        with refused("monitoring_ended"):
            market.sell(**cells)
    market.sell(7)
    assert market.serial(568)["holder"] == "buyer"
    market.do(REGISTRY, "lapse")
    assert (market.totals(), market.due()["monitoring_end"][0]) == ((1134, 567, 0, 567), "2065-01-10")
    with refused("still_monitored"):
        market.do(REGISTRY, "lapse")
    market.today = "2065-01-10"
    market.do(REGISTRY, "lapse")
    assert (market.totals(), market.registry()["pool"]["balance_t"]) == ((1134, 0, 0, 1134), "0.000")


def test_timber_that_has_served_its_years_owes_nothing_and_its_credits_pay_for_nothing(market, two_issues):
    first, second = two_issues
    market.reverse(first, 100)
    assert issuance(market, "owed", "released") == (0, 81) and "extraordinary_verification" not in market.due()
    market.reverse(second, 100)
    assert market.settle() == (81, 0, 0)
    assert [market.serial(number)["status"] for number in (101, 568, 648, 649)] == ["held", *["cancelled"] * 2, "held"]


def test_cancelling_owes_only_the_credits_that_are_still_monitored(market, two_issues):
    market.sell(67)
    market.do(REGISTRY, "withdrawal", reason="Demolished", ground="loss_of_permanence")
    assert issuance(market, "paid", "outstanding", "released", "standing") == (500, 67, 567, 0)


def test_an_upgrade_keeps_the_credits_and_the_end_that_revision_1_gave(tmp_path):
    market = Market(Home(tmp_path / "home"), revision=1)
    market.credited()
    market.today = "2028-01-10"
    market.add(bought("MORE", 100, date="2028-01-05"))
    market.verify()
    before = market.registry()
    upgrade(market, market.today)
    assert market.registry() == before
    market.verify()
    assert market.project()["issues"] == [
        {"first": 1, "last": 623, "monitoring_ends_on": "2063-01-05", "lapsed": False}
    ]
    market.ledger.close()
