import json

import httpx
import pytest

from cerna.ledger.events.codes import new_code
from cerna.ledger.formats.trade import plots
from cerna.ledger.log.attachment import Attachment
from tests.carbon.declared_rows import bis
from tests.support.paths import public_data
from tests.support.rows import chain, regroup

SQUARE = {"type": "Polygon", "coordinates": [[[-8, 43], [-7.999, 43], [-7.999, 43.001], [-8, 43.001], [-8, 43]]]}
POINT = {"type": "Point", "coordinates": [-8.12345678, 42.5]}
CADASTRAL = "13077A018000390000MS"


def geojson(geometry, **properties):
    feature = {"type": "Feature", "properties": properties, "geometry": geometry}
    return Attachment("plots.geojson", json.dumps({"type": "FeatureCollection", "features": [feature]}).encode())


def fell(world, lot, **fields):
    """As a client of the API does, with whatever attachment it likes."""
    files = [value for value in fields.values() if isinstance(value, Attachment)]
    data = {"batch": new_code(), "lot": lot, "volume_m3": "9", "species": "Pinus", "fuel_l": "9", "lubricant_kg": "1"}
    data |= {"municipality": "27028", "due_diligence": f"25ES{lot}"}
    data |= {name: getattr(value, "digest", value) for name, value in fields.items()}
    stated = {name: value for name, value in data.items() if value is not None}
    world.ledger.append([world.sign("all", "harvest", "2025-03-03", stated)], files)


def statuses(collection):
    return {origin["lot"]: origin["status"] for origin in collection["origins"]}


def test_the_plots_behind_a_lot_and_the_harvests_that_lack_them(cerna, world, tmp_path):
    erased = geojson(POINT)
    fell(world, "A", plots=geojson(SQUARE, Owner="A person"))
    fell(world, "SAME", plots=geojson(SQUARE))
    fell(world, "B", published_plots=geojson(POINT, Area="2"), municipality=None)
    fell(world, "NONE")
    fell(world, "PARCEL", plots=geojson(None, CadastralReference=CADASTRAL))
    fell(world, "JUNK", plots=Attachment("plots.geojson", b"\xff\x00["))
    fell(world, "GONE", plots=erased)
    fell(world, "UNRELATED", plots=geojson(POINT))
    world.add([{"type": "erasure", "date": "2025-04-01", "digests": erased.digest, "reason": "Asked for"}])
    world.add([regroup("MIX", "A + SAME + B + NONE + PARCEL + JUNK + GONE")])
    result = cerna.run("export", "--format", "plots", "--lot", "MIX", "--out", tmp_path / "plots.geojson")
    collection = json.loads((tmp_path / "plots.geojson").read_bytes())
    square, point = collection["features"]
    area = pytest.approx(111.1 * 81.5 / 10_000, rel=0.01)  # a thousandth of a degree each way, at 43° N
    assert square["properties"] == {
        "ProducerName": "all",
        "ProducerCountry": "ES",
        "ProductionPlace": "A",
        "Area": area,
    }
    assert (point["geometry"]["coordinates"], point["properties"]["Area"]) == ([-8.123456, 42.5], 2)
    assert statuses(collection) == {
        **{"A": "complete", "SAME": "complete", "B": "no_country", "NONE": "no_plots"},
        **{"PARCEL": "cadastral_only", "JUNK": "invalid", "GONE": "erased"},
    }
    assert [origin["features"] for origin in collection["origins"]][:4] == [[0], [0], [1], []]
    assert collection["origins"][0]["due_diligence"] == "25ESA"
    assert collection["origins"][4]["cadastral_references"] == [CADASTRAL]
    assert (result.status, result.err.count("Warning: Lot ")) == (0, 5)


def test_a_project_lists_traced_and_declared_timber(world, exported):
    world.add([*chain(), bis(), chain("B")[-1]])
    collection = json.loads(exported("plots", "plots.geojson", "--project", "ESCOLA").read_bytes())
    assert statuses(collection) == {"P": "no_plots", "B": "declared"}


@pytest.mark.parametrize(
    "name", ["invalid_unclosed", "problematic_self_intersection_large", "valid_geometry_linestring"]
)
def test_what_the_eu_system_rejects_is_left_out(world, exported, name):
    fell(world, "A", plots=Attachment("a", public_data(f"eudr/{name}.geojson").read_bytes()))
    collection = json.loads(exported("plots", "plots.geojson", "--lot", "A").read_bytes())
    assert (collection["features"], statuses(collection)) == ([], {"A": "invalid"})


def test_private_plots_stay_private_even_if_another_harvest_publishes_their_digest(world, server, exported):
    world.accredit()
    private = geojson(SQUARE)
    fell(world, "A", plots=private)
    fell(world, "COPY", published_plots=private)
    fell(world, "BOTH", plots=geojson(SQUARE), published_plots=geojson(POINT))
    world.add([regroup("MIX", "A + COPY + BOTH")])
    public = httpx.get(f"{server}/api/v1/batches/{world.batch('MIX')['code']}/exports/plots.geojson").json()
    assert statuses(public) == {"A": "withheld", "COPY": "withheld", "BOTH": "complete"}
    assert [feature["geometry"]["type"] for feature in public["features"]] == ["Point"]
    seen = json.loads(exported("plots", "p.json", "--lot", "MIX", "--as", "verifier", "--server", server).read_bytes())
    assert [feature["geometry"]["type"] for feature in seen["features"]] == ["Polygon"]
    assert set(statuses(seen).values()) == {"complete"}


def test_more_than_one_statement_holds_is_refused(cerna, world, tmp_path, monkeypatch):
    fell(world, "A", plots=geojson(SQUARE))
    monkeypatch.setattr(plots, "MAX_GEOJSON_BYTES", 400)
    assert "25 MB" in cerna.refused("export", "--format", "plots", "--lot", "A", "--out", tmp_path / "plots.geojson")
    assert not (tmp_path / "plots.geojson").exists()
