import json

import pytest
from playwright.sync_api import expect

from tests.support.paths import public_data
from tests.support.phones import expect_states, phone, sign, type_in, visit  # noqa: F401
from tests.trade.made_files import zipped
from tests.trade.test_plots import layer


@pytest.mark.parametrize(("kind", "reference"), [("gml", "33049A07801373"), ("shapefile", "15078A00100001")])
def test_a_forest_owners_file_becomes_the_harvests_plots(phone, world, tmp_path, kind, reference):  # noqa: F811
    path = public_data("catastro/parcels.gml") if kind == "gml" else zipped(tmp_path, "monte.zip", layer())
    page = phone("forester")
    visit(page, "log/harvest")
    page.locator("input[name=plots]").set_input_files(path)
    expect(page.get_by_text("plots.geojson")).to_be_visible()
    type_in(page, {"Lot name": "A", "Species": "Pinus pinaster", "Volume": "9", "Diesel": "90", "Lubricants": "9"})
    sign(page)
    expect_states(page, "Recorded")
    with world.ledger.read() as snapshot:
        stored = snapshot.attachment(world.batch("A")["events"][0]["data"]["plots"]).attachment
    assert json.loads(stored.content)["features"][0]["properties"]["CadastralReference"] == reference
