import json

import pytest

from cerna.api.client import Client
from cerna.ledger.formats.trade.plots import plot_features
from tests.support.paths import public_data
from tests.trade.made_files import collection, feature, square, write, zipped

REFERENCE = "7837301VG8173B0001TT"  # python-stdnum's documented example
PLOT = feature("Polygon", [square(-8.2, 42.9, 0.001)], ProductionPlace="Monte", owner="Uxía")
# On UTM 29N's central meridian, 9° W, the grid's scale is 0.9996: a 100 m square covers 1 / 0.9996² = 1.0008 ha.
UTM_PLOT = feature("Polygon", [square(500_000, 4_750_000, 100)])
KML = """<kml xmlns="http://www.opengis.net/kml/2.2"><Document><Folder><Placemark><name>Monte</name><MultiGeometry>
<Point><coordinates>-8.2,42.9</coordinates></Point><Polygon><outerBoundaryIs><LinearRing><coordinates>
 -8.2,42.9,0 -8.199, 42.9,0\t-8.199,42.901,0
 -8.2,42.901,0 -8.2,42.9,0</coordinates></LinearRing></outerBoundaryIs></Polygon>
</MultiGeometry></Placemark></Folder></Document></kml>"""


def features_of(document):
    return plot_features(json.dumps(document).encode())


@pytest.mark.parametrize(("name", "plots", "stated_ha"), [("ec-type1", 2, 26.11), ("ec-type2", 4, 57_986.61)])
def test_the_commissions_examples(cerna, name, plots, stated_ha):
    read = cerna.json("inspect", public_data(f"eudr/{name}.geojson"))
    assert (read["plots"], float(read["area_ha"])) == (plots, pytest.approx(stated_ha, rel=0.01))


@pytest.mark.parametrize(
    ("plot", "cause"),
    [
        (feature("Polygon", [square(-8, 43, 0.1)[:-1]]), "not closed"),
        (feature("Polygon", [[[0, 0], [1, 1], [1, 0], [0, 1], [0, 0]]]), "crosses or touches itself at [0.5, 0.5]"),
        (feature("Polygon", [square(8, 43, 0.0000004)]), "fewer than three corners"),
        (feature("LineString", [[0, 0], [1, 1]]), "a line"),
        (feature("Point", [-8, 43], Area=4.1), "4 ha at most"),
        (feature("Point", [42.9, -8.2]), "longitude first"),
        (feature("Point", [float("nan"), 1]), "not a pair of numbers"),
        (UTM_PLOT, "--crs"),
    ],
)
def test_a_bad_plot_is_refused_with_its_place(cerna, tmp_path, plot, cause):
    error = cerna.refused("inspect", write(tmp_path, "p.json", collection(PLOT, plot)))
    assert "p.json, feature 2" in error and cause in error


def test_a_declared_or_stated_system_is_converted(cerna, tmp_path):
    declared = collection(UTM_PLOT, crs={"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::25829"}})
    (plot,) = features_of(declared)
    assert list(plot["geometry"]["coordinates"][0][0]) == [-9, pytest.approx(42.9, abs=0.01)]
    stated = cerna.json("inspect", write(tmp_path, "a", UTM_PLOT), "--crs", "EPSG:25829")
    assert [plot["properties"]["Area"], float(stated["area_ha"])] == pytest.approx([1.0008] * 2, abs=0.002)
    assert "declares EPSG:25829" in cerna.refused("inspect", write(tmp_path, "b", declared), "--crs", "25830")
    assert "outside the area" in cerna.refused("inspect", write(tmp_path, "c", PLOT), "--crs", "25829")


def test_digits_are_cut_holes_filled_and_other_properties_dropped():
    ring = [[-8.2000009, 42.9], *square(-8.2, 42.9, 0.001)]
    (plot,) = features_of(feature("Polygon", [ring, square(-8.1996, 42.9004, 0.0002)], productionplace="Monte", dni=1))
    assert plot == features_of(PLOT)[0]
    assert plot["properties"].keys() == {"ProductionPlace", "Area"}
    assert features_of(feature("Point", [-8, 43], Area="2,5"))[0]["properties"] == {"Area": 2.5}


def test_overlapping_parts_count_once():
    (twice,) = features_of(feature("MultiPolygon", [PLOT["geometry"]["coordinates"]] * 2))
    assert twice["properties"]["Area"] == features_of(PLOT)[0]["properties"]["Area"]


def test_kml_and_kmz_give_the_same_plot(tmp_path):
    kmz = zipped(tmp_path, "a.kmz", {"doc.kml": KML, "files/icon.png": b"\x89PNG"})
    expected = features_of(
        feature("Polygon", [[[round(x, 6), round(y, 6)] for x, y in square(-8.2, 42.9, 0.001)]], name="Monte")
    )
    assert plot_features(KML.encode()) == plot_features(kmz.read_bytes()) == expected


def test_stored_plots_are_geojson_keep_references_private_and_survive_a_correction(cerna, world, server, tmp_path):
    harvest = ("--lot", "L", "--volume-m3", "9", "--species", "Pinus pinaster", "--fuel-l", "9", "--lubricant-kg", "1")
    plots = ("--published-plots", write(tmp_path, "p.kml", KML), "--cadastral-reference")
    assert "cadastral" in cerna.refused("log", "harvest", "--as", "all", *harvest, *plots, REFERENCE[:-1] + "X")
    entry = cerna.json("log", "harvest", "--as", "all", *harvest, *plots, REFERENCE.lower())["index"]
    world.correct(entry, fuel_l=12)
    last = (world.export() / "entries.jsonl").read_text("utf-8").splitlines()[-1]
    data = json.loads(last)["statement"]["data"]["event"]["data"]
    with Client(server) as anyone, Client(server, world.key("all")) as author:
        public, private = anyone.attachment(data["published_plots"]), author.attachment(data["plots"])
    assert json.loads(public.content)["features"][0]["geometry"]["type"] == "Polygon"
    assert REFERENCE not in last + public.content.decode()
    assert json.loads(private.content)["features"] == [
        {"type": "Feature", "properties": {"CadastralReference": REFERENCE, "ProducerCountry": "ES"}, "geometry": None}
    ]
