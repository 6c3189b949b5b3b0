from concurrent.futures import ThreadPoolExecutor

import pytest

from cerna.ledger.demo.stage import REGISTRY
from cerna.ledger.problems import RefusedError
from tests.support.credits import bought
from tests.support.rows import chain
from tests.support.world import refused


def signed_initial(market, verifier):
    seen = market.checklist()
    data = {"project": seen["code"], "kind": "initial", "result": "conforming", "log_size": seen["log_size"]}
    data |= {"net_t": "700", "credits": 567, "confirmed": ["all"]}
    return market.sign(
        verifier,
        "verification",
        market.today,
        data | ({"acknowledged": seen["fingerprint"]} if seen["fingerprint"] else {}),
    )


def test_neither_a_retry_nor_two_verifiers_at_once_issue_twice(market):
    market.build()
    market.add_party("rival", "verifier")
    market.accredit()
    market.accredit("rival")
    statements = [signed_initial(market, name) for name in ("verifier", "rival")] * 2

    def send(statement):
        try:
            return market.ledger.append([statement])[0].index
        except RefusedError as error:
            return error.problems[0].code

    size = market.size
    with ThreadPoolExecutor(4) as pool:
        outcomes = list(pool.map(send, statements))
    assert sorted(outcomes, key=str) == [size, size, "wrong_kind", "wrong_kind"]
    assert (market.totals(), market.registry()["pool"]["balance_t"]) == ((567, 567, 0, 0), "63.000")


def test_a_verifier_who_missed_anothers_verdict_must_look_again(market):
    market.build()
    market.accredit()
    blind = signed_initial(market, "verifier")
    market.verify(result="conditional")
    with refused("stale_verification"):
        market.ledger.append([blind])


def test_an_accreditation_must_hold_when_recorded_whatever_the_date_stated(market):
    market.build()
    with refused("not_accredited"):
        market.ledger.append([signed_initial(market, "verifier")])
    market.accredit(valid_until="2025-09-21")
    with refused("not_accredited"):
        market.verify(date="2025-09-01")
    market.accredit()
    market.accredit(withdrawn="yes")
    with refused("not_accredited"):
        market.verify()
    market.accredit()
    market.verify()


def test_a_verifier_with_a_suppliers_tax_number_is_not_independent(market):
    market.build()
    market.log(REGISTRY, "party", "2025-08-01", party="verifier", tax_id="B15000003")
    with refused("not_independent"):
        market.verify()


@pytest.mark.parametrize(
    ("cells", "code"),
    [
        ({"kind": "periodic"}, "wrong_kind"),
        ({"kind": "extraordinary"}, "wrong_kind"),
        ({"date": "2025-06-22"}, "date_order"),
        ({"confirmed": "name + works"}, "unanswered"),
        ({"failed": "volume"}, "not_conforming"),
        ({"non_conformities": "major:No invoices"}, "not_conforming"),
        ({"result": "non_conforming", "non_conformities": None}, "missing"),
        ({"acknowledged": None}, "unacknowledged"),
        ({"acknowledged": "0" * 32}, "unacknowledged"),
    ],
)
def test_a_refused_verification_names_its_rule_and_changes_nothing(market, cells, code):
    market.add(chain())
    market.make_eligible()
    market.accredit()
    before = market.size, market.project()
    with refused(code):
        market.verify(**cells)
    assert (market.size, market.project()) == before


def test_findings_are_grouped_and_reopen_when_one_is_added(market):
    market.add([row for lot in "PQR" for row in chain(lot)])
    market.make_eligible()
    seen = market.checklist()
    assert seen["findings"] and all(len(group["occurrences"]) % 3 == 0 for group in seen["findings"])
    market.verify()
    assert market.checklist()["findings"] == []
    market.add(chain("S"))
    with refused("unacknowledged"):
        market.verify(acknowledged=seen["fingerprint"])


def test_the_checklist_links_to_evidence_and_shows_what_is_not_on_record(market):
    installed = market.build()
    items, details = {each["item"]: each for each in market.checklist()["items"]}, market.project()["details"]
    assert len(items) == 29  # the rows of §5.3.2
    assert (items["volume"]["entries"], items["volume"]["evidence"][0]) == ([installed], details["works_certificate"])
    assert (items["stored"]["value"], items["credits"]["value"]) == ("1000.000 t, 1000.0 kg/m³", "567")
    assert not any(items[name]["on_record"] for name in ("promoter", "financial_additionality", "public_report"))


def test_a_non_conforming_result_freezes_until_a_plan_and_a_conforming_one(market):
    market.credited()
    market.sell(100)
    market.today = "2027-01-31"
    market.verify(result="non_conforming")
    assert (market.account()["frozen"], market.due()["corrective_plan"]) == (467, ("2027-02-28", False))
    with refused("non_conforming"):
        market.sell(1)
    market.do("buyer", "retirement", credits=1, beneficiary="Us")
    with refused("no_corrective_plan"):
        market.verify()
    market.do("all", "corrective_plan", evidence="plan.txt")
    market.verify(result="conditional")
    assert market.account()["frozen"] == 467
    market.verify()
    assert (market.account()["frozen"], "corrective_plan" in market.due()) == (0, False)


def test_an_overdue_verification_freezes_and_back_dating_does_not_help(market):
    market.credited()
    market.today = "2030-09-22"
    market.sell(1)
    market.today = "2030-09-23"
    assert market.due()["periodic_verification"] == ("2030-09-22", True)
    market.verify(kind="extraordinary", date="2025-09-22")
    market.verify(date="2025-09-22")
    with refused("verification_overdue"):
        market.sell(1, date="2026-01-01")
    market.verify()
    market.sell(1)
    assert market.due()["periodic_verification"] == ("2035-09-23", False)


def test_credits_lapse_after_35_years_and_retired_ones_stay_retired(market):
    entry = market.credited()
    market.sell(100)
    market.do("buyer", "retirement", credits=40, beneficiary="Us")
    market.today = "2060-09-21"
    with refused("still_monitored"):
        market.do(REGISTRY, "lapse", date="2060-09-22")
    market.today = "2060-09-22"
    with refused("monitoring_ended"):
        market.do("buyer", "retirement", credits=1, beneficiary="Us", date="2059-01-01")
    with refused("monitoring_ended"):
        market.verify(recertified_until="2070-01-01", date="2060-01-01")
    market.do(REGISTRY, "lapse")
    assert (market.totals(), market.registry()["pool"]["released_t"], market.due()) == ((567, 0, 40, 527), "63.000", {})
    with refused("already_lapsed"):
        market.do(REGISTRY, "lapse")
    with refused("monitoring_ended"):
        market.reverse(entry, 1)
    assert market.audit().ok


def test_later_timber_has_its_own_monitoring_and_all_is_extended_by_recertifying_within_the_service_life(market):
    market.credited()
    market.today = "2028-01-10"
    market.add(bought("MORE", 100, date="2028-01-05"))
    market.verify()
    assert (market.totals()[0], market.due()["monitoring_end"][0]) == (623, "2060-09-22")
    assert market.project()["monitoring_ends_on"] == "2063-01-10"
    with refused("bad_value"):
        market.verify(recertified_until="2075-06-24")
    market.verify(recertified_until="2075-06-23")
    assert market.due()["monitoring_end"][0] == "2075-06-23"
