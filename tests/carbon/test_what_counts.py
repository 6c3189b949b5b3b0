import pytest

from tests.support.rows import calc, chain, harvest, regroup, transport

AFTER_EUDR = {name: {"date": "2026-12-30"} for name in ("harvest", "transport", "drying", "delivery", "installation")}


def reasons(rows):
    result, notes = calc(rows)
    codes = [reason["code"] for reason in notes[-1]["reasons"]]
    assert result["installations"][0]["counts"] == (not codes) == (result["projects"][0]["credits"] > 0)
    return codes


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, []),
        ({"transport": None}, ["no_transport"]),
        ({"delivery": None}, ["no_delivery"]),
        ({"drying": {"type": "processing"}}, ["no_drying"]),
        ({"harvest": {"species": "Picea abies"}}, []),
        ({"harvest": {"species": "Picea abies"}, "drying": {"density_kg_m3": None}}, ["no_dry_density"]),
        ({"harvest": {"certificate": None}}, ["no_certificate"]),
        ({"harvest": {"certificate": "none"}}, ["no_certificate"]),
        ({"harvest": {"due_diligence": "-"}}, ["no_due_diligence"]),
        ({"harvest": {"due_diligence": "EUTR 2025/14"}}, []),
        (AFTER_EUDR, []),
        (AFTER_EUDR | {"harvest": {"date": "2026-12-29", "due_diligence": "EUTR-14"}}, []),
        (AFTER_EUDR | {"harvest": {"date": "2026-12-30", "due_diligence": "EUTR-14"}}, ["no_due_diligence"]),
        ({"harvest": {"other_scheme": "yes"}}, ["other_scheme"]),
        ({"drying": {"product": "packaging"}}, ["ineligible_product"]),
        ({"installation": {"element": "walkway"}}, ["ineligible_element"]),
        ({"installation": {"service_life_years": 35}}, []),
        ({"installation": {"service_life_years": 34}}, ["short_service_life"]),
    ],
)
def test_why_timber_does_not_count(changes, expected):
    assert reasons(chain(**changes)) == expected


def test_a_merge_has_a_certificate_only_if_every_source_does():
    sources = [harvest("A", volume_m3=99), harvest("B", volume_m3=1, certificate=None)]
    rows = [*sources, regroup("P", "A + B", date="2025-03-03"), *chain(harvest=None)]
    assert reasons(rows) == ["no_certificate"]
    assert [(each["code"], each["value"]) for each in calc(rows)[1][2]["findings"]] == [
        ("merge_loses", "forest certificate")
    ]


def findings(rows):
    return {(each["code"], each["field"]): each["serious"] for note in calc(rows)[1] for each in note["findings"]}


def test_an_ordinary_chain_has_no_serious_finding():
    assert not any(findings(chain()).values())


@pytest.mark.parametrize(
    ("changes", "code", "field", "serious"),
    [
        ({"harvest": {"fuel_l": 599}}, "out_of_range", "fuel_l", True),
        ({"harvest": {"fuel_l": 1501}}, "out_of_range", "fuel_l", False),
        ({"harvest": {"certificate": "X-12"}}, "odd_certificate", "certificate", True),
        ({"transport": {"mass_t": 82}}, "green_moisture", "mass_t", True),
        ({"transport": {"mass_t": 115}}, "green_moisture", "mass_t", False),
        ({"transport": {"mass_t": None}}, "default_used", "mass_t", False),
        ({"transport": {"fuel_type": "hvo"}}, "uncertified_biofuel", "fuel_certificate", True),
        ({"transport": {"loading": "full"}}, "unused_value", "loading", False),
        ({"drying": {"allocation": "0.55"}}, "out_of_range", "allocation", True),
        ({"drying": {"allocation": "0.9"}}, "out_of_range", "allocation", False),
        ({"drying": {"volume_m3": 72}}, "allocation_below_yield", "allocation", True),
        ({"drying": {"volume_m3": 76}}, "out_of_range", "volume_m3", True),
        ({"drying": {"density_kg_m3": 620}}, "out_of_range", "density_kg_m3", True),
        ({"drying": {"density_kg_m3": 410}}, "out_of_range", "density_kg_m3", False),
        (
            {"drying": {"density_kg_m3": 1020, "product": "mdf", "adhesive_kg": 0}},
            "out_of_range",
            "density_kg_m3",
            True,
        ),
        ({"drying": {"heat_mj": None, "heat_kwh": 9000}}, "reading", "biomass_kwh", False),
        ({"installation": {"lost_m3": 1}}, "out_of_range", "lost_m3", True),
        ({"installation": {"volume_m3": 45, "lost_m3": 5}}, "out_of_range", "lost_m3", False),
    ],
)
def test_findings(changes, code, field, serious):
    assert (code, field) not in findings(chain())
    assert findings(chain(**changes))[code, field] is serious


def test_a_certified_biofuel_is_no_finding():
    assert not any(findings([harvest("P"), transport("P", fuel_type="hvo", fuel_certificate="ISCC-1")]).values())
