"""Figures come from examples/one-batch.expected.json, from §4.6's example, or are worked out beside the test."""

import re

from cerna.ledger.demo.stage import REGISTRY
from tests.carbon.declared_rows import bis
from tests.support.paths import public_data
from tests.support.rows import chain, delivery, drying, harvest, installation, processing, transport

BILL = "clt:structure:1000:50:B:1000:300:Pinus radiata:Walls + sawn:flooring:10:50:A:800:100:Quercus robur:Parquet"


def test_a_bare_draft_has_a_public_report_that_says_so(world, report):
    world.do("all", "project", "BARE")
    report("ipp", "BARE").says(
        "Draft. The project is not registered",
        "Registry code Not stated",
        "Location Not stated",
        "Net climate balance Not stated",
        "Carbon credits issued 0",
        "Accredited verifier Not stated",
        "Certificate of compliance No",
    )
    report("dossier", "BARE").says("Ex-ante project dossier", "It has no bill of quantities", "8.4.")


def test_the_public_report_has_every_field_of_annex_iv_in_order(world, report):
    source = public_data("../sources/galicia-methodology-v1.0.txt").read_text("utf-8")
    annex = source.rpartition("Anexo IV. Modelo normalizado")[2].replace("m ²", "m²").splitlines()
    names = [line.split("\t")[0] for line in annex if "\t" in line or re.match(r"\d\. ", line)]
    world.credited()
    printed = report("ipp", "ESCOLA", "--language", "gl").text
    assert len(names) > 50
    for name in names:
        _, found, printed = printed.partition(name)
        assert found, name


def test_unverified_timber_is_shown_as_such_in_local_forms(world, report):
    world.add(chain())
    report("ipp", "ESCOLA", "--language", "gl").says(
        "Valor, sen verificar",
        "Carbono bioxénico almacenado 43,542",
        "Emisións asociadas 6,736",
        "Balance climático neto 36,805",
        "Factor de incerteza (dinc) 5 %",
        "Achega á bolsa de garantía 3,496",
        "calculados 31 créditos Créditos de carbono emitidos 0",
        "Volume total de madeira 47,5 m³",
        "instalación 23/06/2025",
    )


def test_after_a_reversal_the_report_shows_both_figures_and_the_certificate_the_old(world, report):
    installed = world.build()
    verified = world.verify(summary="All in order")
    world.reverse(installed, 100)  # 600 t are left: 600 × 0.9 × 0.9 = 486 credits, so 81 of the 567 are owed
    world.do("all", "project", title="A later title", use="hotel")
    report("ipp", "ESCOLA").says(
        "waiting to be settled since 22/09/2025",
        "Biogenic carbon stored 1,000.000 900.000",
        "Net climate balance 700.000 600.000",
        "Share of the guarantee pool 63.000 54.000",
        "calculated 567 486",
        "Still to be made good 81",
        "22/09/2025: 100 m³. Fire",
    )
    certificate = report("verification", verified)
    certificate.says(
        "Verification certificate ESCOLA",
        "has changed or been verified again",
        "Main use Educational Yes",
        "Net climate balance 700.0 kg CO₂ eq/m³ Yes",
        "Issued by this verification 567",
        f"{world.project()['code']}-000567",
        "All in order",
    )
    assert not re.search(r"later title|Hotel|600\.000", certificate.text)
    report("verification", world.verify(kind="extraordinary")).says(
        "Extraordinary certificate", "unsold credits 81", "Issued by this verification 0"
    )


def test_a_failed_verification_is_never_a_certificate_of_compliance(world, report):
    world.build()
    failed = world.verify(result="non_conforming", failed="volume")
    report("verification", failed).says(
        "NON-CONFORMING",
        "Certificate of compliance No",
        "Total volume of timber 1,000 m³ No",
        "Major The delivery notes do not match",
        "Issued by this verification 0",
        "corrective plan within one month",
    )
    report("ipp", "ESCOLA").says("Result Non-conforming", "Certificate of compliance No", "Carbon credits issued 0")


def test_the_dossier_takes_the_form_that_the_project_has_reached(world, report):
    world.do("all", "project")
    world.make_eligible()
    world.do("all", "estimate", items=BILL)
    validated = world.verify()
    world.do(REGISTRY, "registration", platform_code="XG-1")
    report("dossier", "ESCOLA").says(
        "Ex-ante project dossier",
        "1.8. Planned start",
        "Walls CLT Pinus radiata 1,000.000 100.0 700.000 BIS 10",
        "Parquet 10.000 Its product, element or service life is not eligible",
        "(CCE) Credits calculated: 567",
    )
    report("ipp", "ESCOLA").says("Estimated ex ante", "1,000 m³ (planned)", "calculated 567", "issued 0")
    report("verification", validated).says("Validation certificate", "567 estimated credits", "cannot be traded")
    world.add(chain())
    world.verify()
    short = report("dossier", "ESCOLA")
    short.says("Ex-post", "1.1. Code of the registered project XG-1", "47.500 100.0 36.805 Traced 5", "5.4. Appl")
    short.says("Credits calculated: 31 Issued so far: 31 Estimated ex ante (CCE): 567")
    assert "Additionality and baseline" not in short.text
    world.credited(project="DIRECT")
    world.do(REGISTRY, "registration", "DIRECT", platform_code="XG-2")
    report("dossier", "DIRECT").says("Ex-post", "4. Additionality and baseline", "8.4. Appl")


def test_a_batch_statement_gives_the_activity_and_the_total(world, report):
    world.add(chain())
    report("bis", "P").says(
        "560 kg/m³ at 12 % moisture",
        "916.667 kg",
        "EUDR code (if it applies) 25ESAB12CD3456",
        "Diesel used L/m³ 10.00",
        "forest to plant km 40.00",
        "Total electricity kWh/m³ 50.00",
        "kWh/m³ 277.78",  # 50,000 MJ / 3.6 / 50 m³
        "plant to site km 100.00",
        "Loss rate % 5.00",
        "20.651 18.157 87.242 5.305 10.460",
        "Total emissions (A1–A5) 141.815",
        "A1–A5) 774.851",
    )


def test_a_batch_statement_goes_with_the_delivery_note_before_any_installation(world, report, cerna, tmp_path):
    world.log(REGISTRY, "party", "2025-02-01", party="all", address="Rúa Inventada 1, Lalín", plant="Serra do Regato")
    world.add(chain(delivery={"ref": "ALB-7"}, installation=None))
    # A1–A4 are 124.787 kg/m³. The site adds 5 L × 3.18 + 50 kWh × 0.13 + 50 kg × 0.15 = 29.9.
    report("bis", "P").says(
        "Production site Serra do Regato",
        "Address Rúa Inventada 1, Lalín",
        "delivery note ALB-7",
        "Loss rate % 7.00 Technical estimate",
        "Total emissions (A1–A5) 164.08",  # 124.787 / 0.93 + 29.9
        "A1–A5) 752.58",
        "not installed yet",
    )
    report("bis", "P", "--loss-pct", "5").says("Total emissions (A1–A5) 161.25")
    assert "begins at 3 %" in cerna.refused("report", "bis", "P", "--out", tmp_path / "no.pdf", "--loss-pct", "1")


def test_a_batch_statement_takes_the_distance_of_a_delivery_still_to_come(world, report, server):
    world.add(chain(delivery=None, installation=None))
    # A4 is 100 km × 0.56 t/m³ × 0.09 × 2 for a lorry that returns empty, over 0.93.
    said = report("bis", "P", "--site-km", "100", "--server", server, "--as", "all")
    said.says("plant to site km 100.00 Technical estimate", "10.839 29.900")


def test_a_batch_statement_weighs_a_merge_and_withholds_a_total_that_lacks_the_site(world, report):
    world.add(
        [
            *(harvest("A"), transport("A"), harvest("B", fuel_l=2000), transport("B", distance_km=80)),
            drying("DRY", "A:75 + B:25", heat_mj=36000),
            processing("DRY", volume_m3=40, electricity_kwh=1500),
        ]
    )
    report("bis", "DRY").says(
        "Diesel used L/m³ 12.50",  # ¾ × 10 + ¼ × 20
        "forest to plant km 50.00",
        "Total electricity kWh/m³ 100.00",  # (2,500 + 1,500) / 40
        "kWh/m³ 250.00",  # 10,000 kWh / 40
        "Mean density Not stated",
        "Loss rate % Not stated",
        "Total emissions (A1–A5) Not stated",
        "no A1–A5 total and no net balance",
    )
    world.add([delivery("DRY"), installation("PART", "DRY:20", volume_m3=18, lost_m3=2)])
    report("bis", "DRY").says("Loss rate % 10.00", "over 18 m³")


def test_a_retirement_names_its_beneficiary_and_each_range(world, report):
    world.credited()
    world.sell(5, first_serial=11)
    world.sell(5, first_serial=101)
    retired = world.do("buyer", "retirement", credits=7, beneficiary="Concello Imaxinario", purpose="Its buses")
    code, certificate = world.project()["code"], report("retirement", retired, "--language", "es")
    certificate.says(
        "7 Créditos retirados",
        "Parte beneficiaria Concello Imaxinario",
        f"{code}-000011 {code}-000015 General 5",
        f"{code}-000101 {code}-000102 General 2",
    )


def test_what_cannot_have_a_document_is_refused_and_nothing_is_written(world, cerna, tmp_path):
    felled, _ = world.add([harvest("LOGS"), bis("BOUGHT")])
    out = tmp_path / "out.pdf"
    for kind, subject, words in (
        ("bis", "LOGS", "is roundwood"),
        ("bis", "BOUGHT", "supplier's own"),
        ("verification", felled, "not a verification"),
        ("retirement", felled, "not a retirement"),
        ("ipp", "NOWHERE", "No project"),
    ):
        assert words in cerna.refused("report", kind, subject, "--out", out)
    assert cerna.run("report", "bis", "LOGS", "--out", tmp_path / "out.docx").status == 2
    assert not list(tmp_path.glob("*out.*"))
