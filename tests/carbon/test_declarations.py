"""Levels B, C and D. Every expected figure is worked by hand from the document's numbers."""

import pytest

from tests.carbon.declared_rows import bis, epd, without
from tests.support.rows import calc, chain, delivery, drying, installation, regroup, transport, write_sheet
from tests.support.world import refused

DIGEST = {"evidence": "0" * 64}


def worked(*rows):
    """The last installation's figures, every finding by code, and why it does not count."""
    result, notes = calc([row | DIGEST if row.get("evidence") else row for row in rows])
    findings = {finding["code"]: finding for note in notes for finding in note["findings"]}
    per_m3 = result["installations"][-1]["per_m3"] if result["installations"] else None
    return per_m3, findings, [reason["code"] for reason in notes[-1]["reasons"]]


def test_a_bis_stands_as_declared_within_its_own_distance_and_loss():
    legs = transport("B", date="2025-05-13"), delivery("B", distance_km=60)
    per_m3, findings, reasons = worked(bis(), *legs, installation("B"))
    assert (per_m3["a1_a5"], per_m3["emissions"], per_m3["net"], reasons) == ("200.000", "200.000", "600.000", [])
    assert set(findings) == {"covered_by_bis"}


def test_a_bis_total_below_its_own_activity_data_is_a_serious_finding():
    # (((10 × 3.18 + 50 × 1.2 × 0.240 × 3.169) × 0.8 + 60 × 0.13 + 300 × 0.228 + 5 × 6) × 0.6 + 100 × 0.5 × 0.18) / 0.95
    found = worked(bis(emissions_kg_m3="115.6"))[1]["below_floor"]
    assert (found["serious"], found["expected"]) == (True, "115.672")
    assert "below_floor" not in worked(bis(emissions_kg_m3="115.7"))[1]


def test_blank_activity_data_cannot_quietly_lower_the_floor():
    assert worked(bis(forest_km=None))[1]["bis_blank"]["field"] == "forest_km"


def test_stored_carbon_is_checked_against_the_stated_density():
    assert worked(bis(stored_kg_m3=900))[1]["stored_above_density"]["expected"] == "818.452"  # 500 / 1.12 × 11/6


def test_an_epd_does_not_count_uptake_twice():
    per_m3, _, reasons = worked(epd(), installation("E"))
    assert (per_m3["a1_a3"], per_m3["a4"], per_m3["a5"], per_m3["stored"]) == ("132.000", "20.000", "30.000", "770.000")
    assert (per_m3["net"], reasons) == ("588.000", [])


def test_negative_remainders_give_no_credit():
    assert worked(epd(a1_a3_biogenic=-900, a1_a3_luluc=-4), installation("E"))[0]["a1_a3"] == "120.000"


def test_a_blank_luluc_is_zero_with_a_finding():
    per_m3, findings, _ = worked(epd(a1_a3_luluc=None), installation("E"))
    assert (per_m3["a1_a3"], findings["epd_blank"]["field"]) == ("131.000", "a1_a3_luluc")


@pytest.mark.parametrize(
    "unit",
    [
        {"declared_unit": "m2", "thickness_mm": 100},
        {"declared_unit": "m2", "thickness_mm": 100, "unit_mass_kg": 50, "density_kg_m3": None},
        {"declared_unit": "m2", "unit_mass_kg": 50},
        {"declared_unit": "piece", "unit_mass_kg": 25, "declared_amount": 2},
        {"declared_unit": "kg", "declared_amount": 50},
        {"declared_unit": "t", "declared_amount": "0.05"},
        {"declared_unit": "m3", "declared_amount": "0.1"},
    ],
)
def test_other_units_convert_by_the_epds_own_figures(unit):
    a_tenth = {"carbon_content": 77, "packaging_carbon": "1.1", "carbon_unit": "kg_co2e", "a1_a3_fossil": 12}
    row = epd(**a_tenth, a1_a3_biogenic=-77, a1_a3_luluc="0.1", **unit)
    per_m3 = worked(row, installation("E"))[0]
    assert (per_m3["stored"], per_m3["a1_a3"]) == ("770.000", "132.000")


def test_a_thickness_that_the_mass_contradicts_is_a_finding():
    row = epd(declared_unit="m2", thickness_mm=900, unit_mass_kg=500)
    assert worked(row)[1]["density_differs"]["serious"]


@pytest.mark.parametrize(("distance_km", "a4"), [(100, "20.000"), (1000, "45.000")])
def test_a4_is_the_larger_of_declared_and_logged(distance_km, a4):
    assert worked(epd(), delivery("E", distance_km=distance_km), installation("E"))[0]["a4"] == a4  # km × 0.5 × 0.09


def test_the_logged_a5_holds_what_site_loss_adds():
    # (95 × 3.18 + 950 × 0.13 + 1425 × 0.05) / 47.5 = 10.46, and (132 + 20) × 2.5 / 47.5 = 8
    for declared in (without("a5"), {"a5_fossil": 1}):
        per_m3 = worked(epd(**declared), installation("E"))[0]
        assert (per_m3["a1_a3"], per_m3["a5"], per_m3["emissions"]) == ("132.000", "18.460", "170.460")


def test_a_leg_between_plants_adds_to_an_epd():
    per_m3 = worked(epd(), transport("E", date="2025-05-13", loading="full"), installation("E"))[0]
    assert (per_m3["a2"], per_m3["emissions"]) == ("1.800", "183.800")


@pytest.mark.parametrize(
    ("rows", "reasons"),
    [
        ([epd(**without("a4"))], ["no_a4"]),
        ([epd(**without("a4")), delivery("E")], []),
        ([epd(valid_until="2025-05-12")], []),
        ([epd(valid_until="2025-05-18"), delivery("E")], ["epd_expired"]),
        ([epd(certificate=None, other_scheme="yes")], ["no_certificate", "other_scheme"]),
        ([epd(product="packaging")], ["ineligible_product"]),
    ],
)
def test_gaps(rows, reasons):
    assert worked(*rows, installation("E"))[2] == reasons


@pytest.mark.parametrize(("felled_by", "reasons"), [(None, ["no_due_diligence"]), ("2026-12-29", [])])
def test_eutr_needs_a_felling_date_once_eudr_applies(felled_by, reasons):
    row = bis(date="2027-02-01", due_diligence="EUTR 2026/14", felled_by=felled_by)
    assert worked(row, installation("B", date="2027-03-01"))[2] == reasons


@pytest.mark.parametrize(
    ("row", "code", "field"),
    [
        (bis(evidence=None), "missing", "evidence"),
        (bis(stored_kg_m3=None), "missing", "stored_kg_m3"),
        (bis(a4_fossil=3), "bad_value", "a4_fossil"),
        (bis(stored_kg_m3=1009), "too_much_carbon", "stored_kg_m3"),
        (bis(supplier_tax_id="B15000000"), "bad_value", "supplier_tax_id"),
        (bis(supplier_tax_id="ESB15000000"), "bad_value", "supplier_tax_id"),
        (bis(supplier_tax_id="unknown"), "bad_value", "supplier_tax_id"),
        (bis(felled_by="2025-05-13"), "date_order", "felled_by"),
        (epd(standard="en15804_a1"), "epd_standard", "standard"),
        (epd(valid_until="2025-05-11"), "epd_not_valid", "valid_until"),
        (epd(valid_from="2025-05-13"), "epd_not_valid", "valid_from"),
        (epd(carbon_unit=None), "missing", "carbon_unit"),
        (epd(carbon_content=None), "missing", "carbon_content"),
        (epd(carbon_content="275.001"), "too_much_carbon", "carbon_content"),
        (epd(declared_unit="m2"), "missing", "thickness_mm"),
        (epd(density_kg_m3=None), "missing", "density_kg_m3"),
        (epd(a4_fossil=None), "missing", "a4_fossil"),
        (epd(a1_a3_fossil=-5), "bad_value", "a1_a3_fossil"),
        (epd(a1_a3_biogenic="--5"), "bad_value", "a1_a3_biogenic"),
    ],
)
def test_refusals_name_the_field(row, code, field):
    with refused(code) as caught:
        worked(row)
    assert caught.value.problems[0].field == field


def test_exactly_55_percent_carbon_and_a_foreign_supplier_are_accepted():
    row = epd(carbon_content=275, supplier_tax_id="ATU 1234 5678")
    assert worked(row, installation("E"))[0]["stored"] == "1008.333"


def test_lots_with_the_same_figures_merge_and_keep_the_longest_journey():
    rows = [epd("E"), epd("F"), delivery("E", distance_km=1000), regroup("M", "E + F", date="2025-06-01")]
    assert worked(*rows, installation("M"))[0]["a4"] == "45.000"


@pytest.mark.parametrize("other", [[bis("P")], [epd("P", a1_a3_fossil=121)], chain(installation=None)])
def test_declared_timber_does_not_merge_with_other_timber(other):
    with refused("declared_mix"):
        worked(epd(), *other, regroup("M", "E + P", date="2025-06-01"))


def test_declared_timber_is_not_reworked():
    with refused("declared_rework"):
        worked(epd(), drying("E", date="2025-06-01"))


def test_the_commands_and_the_audit_agree(cerna, tmp_path):
    (tmp_path / "document.pdf").write_text("A made-up document")
    rows = [bis(), epd(), installation("B"), installation("E")]
    sheet = write_sheet(tmp_path / "declared.csv", rows)
    calculated = cerna.json("calc", sheet)["projects"]
    assert (calculated[0]["net_t"], calculated[0]["credits"]) == ("56.430", 40)  # 47.5 × (600 + 588); × 0.8 × 0.9
    cerna("init")
    cerna("party", "add", "Obra", "--role", "installer", "--role", "promoter")
    cerna("import", sheet, "--as", "Obra")
    options = [
        f"--{name.replace('_', '-')}={value}" for name, value in epd("F").items() if name not in ("type", "evidence")
    ]
    cerna("log", "declaration", "--as", "Obra", *options, "--evidence", tmp_path / "document.pdf")
    shown = [cerna.json("show", lot) for lot in "BEF"]
    assert [(batch["level"], batch["document"]) for batch in shown] == [("B", "bis"), *[("C", "product_epd")] * 2]
    assert shown[2]["parts"]["a1_a3"] == {"fossil": "120.000", "biogenic": "11.000", "land_use": "1.000"}
    assert "A1–A5, one declared total" in cerna("show", "B")
    assert "max(0, -770 biogenic + 781 uptake)) × 1 units/m³ = 132.000" in cerna("show", "E", "--explain")
    cerna("export", "--out", tmp_path / "export")
    audited = cerna.json("audit", tmp_path / "export", "--key", cerna("key").strip())["projects"]
    assert [(each["net_t"], each["credits"]) for each in audited] == [("56.430", 40)]
