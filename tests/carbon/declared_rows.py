"""Declarations for tests, with round figures."""

_SUPPLY = {
    "type": "declaration",
    "date": "2025-05-12",
    "volume_m3": 50,
    "supplier": "Taboleiros de Proba",
    "supplier_tax_id": "B15000003",
    "product": "clt",
    "certificate": "PEFC/14-99-99999",
    "due_diligence": "25ESAB12CD3456",
    "density_kg_m3": 500,
    "evidence": "document.pdf",
}


def bis(lot="B", **cells):
    """800 stored and 200 emitted."""
    stated = {"document": "bis", "species": "Pinus radiata", "moisture_pct": 12}
    figures = {"emissions_kg_m3": 200, "stored_kg_m3": 800}
    activity = {
        **{"fuel_l_m3": 10, "forest_km": 50, "electricity_kwh_m3": 60, "heat_kwh_m3": 300},
        **{"heat_source": "propane", "adhesive_kg_m3": 5, "adhesive": "pur", "site_km": 100, "loss_pct": 5},
    }
    return _SUPPLY | {"lot": lot, "supplier_lot": f"S-{lot}"} | stated | figures | activity | cells


def epd(lot="E", **cells):
    """770 stored; A1–A3 = 120 + 1 + (−770 + 770 + 11) = 132, A4 = 20 and A5 = 30."""
    stated = {"document": "product_epd", "standard": "en15804_a2", "valid_until": "2027-12-31", "declared_unit": "m3"}
    figures = {
        **{"carbon_content": 210, "packaging_carbon": 3, "carbon_unit": "kg_c"},
        **{"a1_a3_fossil": 120, "a1_a3_biogenic": -770, "a1_a3_luluc": 1},
        **{"a4_fossil": 20, "a4_biogenic": "-0.5", "a4_luluc": 0, "a5_fossil": 19, "a5_biogenic": 11, "a5_luluc": 0},
    }
    return _SUPPLY | {"lot": lot, "supplier_lot": f"S-{lot}"} | stated | figures | cells


def without(*modules):
    return {f"{module}_{part}": None for module in modules for part in ("fossil", "biogenic", "luluc")}
