"""Documents meet their annexes, and tell the truth about debt and about the past."""

from cerna.ledger.demo.stage import REGISTRY
from tests.support.factor_sets import adopt, fictional_tables
from tests.support.rows import chain


def test_certificates_give_the_timber_names_and_papers_of_their_day(world, report):
    world.add(chain())
    world.make_eligible()
    verification = world.verify()
    retirement = world.do("all", "retirement", credits=1, beneficiary="Twon")
    world.correct(retirement, beneficiary="Town")
    world.log(REGISTRY, "party", world.today, party="all", name="Renamed", custody_certificate="PEFC/14-99-77777")
    world.log(REGISTRY, "party", world.today, party="verifier", name="Merged")
    world.do(REGISTRY, "succession", to="promoter", evidence="deed.txt")

    certificate = report("verification", verification)
    certificate.says("Sawn", "50 years", "PEFC/14-99-99999", "PEFC/14-99-00010", "25ESAB12CD3456", "Promoter all")
    retired, statement = report("retirement", retirement), report("bis", "P")
    retired.says("Beneficiary Town", "At first it read: Twon", "Retired by all", "Promoter all", "In good standing.")
    statement.says("PEFC/14-99-00010")
    for document in (certificate, retired, statement):
        assert not [word for word in ("Renamed", "Merged", "77777") if word in document.text]


def test_debt_is_outstanding_in_the_report_and_on_certificates(world, report):
    entry = world.credited()
    world.sell(567)
    before = world.do("buyer", "retirement", credits=1, beneficiary="Us")
    world.correct(entry - 2, emissions_kg_m3=400)
    world.settle()
    settlement = report("verification", world.size - 1)
    settlement.says("A correction of the logged data", "Left as the promoter’s debt 81")
    assert "intentional" not in settlement.text
    report("ipp", "ESCOLA").says("Made good after reversals 0", "Outstanding: the promoter’s unpaid debt 81")
    report("retirement", before).says("that day In good standing.", "Standing today: Its promoter is in debt")


def test_the_annexes_fields_are_filled_under_the_projects_own_methodology(world, report):
    tables = fictional_tables()
    tables["least_service_life_years"] = 40
    adopt(world, tables)
    world.log(REGISTRY, "party", world.today, party="all", address="Rúa Inventada 1")
    planned = {"planned_certification": "PEFC timber only", "planned_legal_origin": "A statement with each load"}
    public = {"insurance": "Policy 42", "contact_office": "Works office", "contact_phone": "900 000 000"}
    world.make_eligible(**planned, **public)
    dossier = report("dossier", "ESCOLA")
    dossier.says("Address: Rúa Inventada 1", *planned.values(), "RSL ≥ 40 years")
    dossier.says("These declarations are missing: Compliance with the law; Truthful data.")
    assert "35 years" not in dossier.text
    report("ipp", "ESCOLA").says(*public.values())
