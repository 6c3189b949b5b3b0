import io
import json

import pytest
import shapefile
import shapely
from pyproj import CRS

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
        (feature("Point", [-8, 43], ProducerCountry="SP"), "Spain is ES"),
        (feature("Point", [-8, 43], Area=0.00001), "below the EU system's least"),
        (feature("Polygon", [square(-8, 43, 0.000004)]), "below the EU system's least"),
        (feature("Polygon", [square(-8, 43, 0.1), square(-7, 43, 0.1)]), "outside its outline"),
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


def test_digits_are_cut_and_other_properties_dropped():
    ring = [[-8.2000009, 42.9], *square(-8.2, 42.9, 0.001)]
    (plot,) = features_of(feature("Polygon", [ring], productionplace="Monte", dni=1))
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


def test_a_plot_with_holes_becomes_plots_without_that_cover_the_same_land():
    holes = [
        square(-8.2 + east, 42.9 + north, 0.002) for east, north in ((0.001, 0.001), (0.001, 0.005), (0.006, 0.003))
    ]
    rings = [[[round(x, 6), round(y, 6)] for x, y in ring] for ring in (square(-8.2, 42.9, 0.01), *holes)]
    plots = features_of(feature("Polygon", rings, ProductionPlace="Monte"))
    pieces = [shapely.geometry.shape(plot["geometry"]) for plot in plots]
    assert all(piece.is_valid and not piece.interiors for piece in pieces)
    assert shapely.union_all(pieces).symmetric_difference(shapely.Polygon(rings[0], rings[1:])).area < 1e-12
    (filled,) = features_of(feature("Polygon", rings[:1]))
    area_ha = sum(plot["properties"]["Area"] for plot in plots)
    assert area_ha == pytest.approx(filled["properties"]["Area"] * (1 - 3 * 0.2**2), rel=0.001)
    assert features_of(collection(*plots)) == plots  # as an export reads them again


def test_the_catastros_parcels(cerna, tmp_path):
    parcels = public_data("catastro/parcels.gml")
    download = zipped(
        tmp_path, "A.ES.SDGC.CP.zip", {"parcels.gml": parcels.read_bytes(), "about.xml": "<MD_Metadata/>"}
    )
    for path in (parcels, download):
        read = cerna.json("inspect", path)
        assert (read["plots"], float(read["area_ha"])) == (25, pytest.approx(0.1165, rel=0.02))
    first = plot_features(parcels.read_bytes())[0]
    assert first["properties"].items() >= {"CadastralReference": "33049A07801373", "ProducerCountry": "ES"}.items()
    assert first["geometry"]["coordinates"][0][0] == pytest.approx((-5.36, 43.3), abs=0.01)  # Piloña, in Asturias


def parcel(crs, positions):
    ring = f"<gml:LinearRing><gml:posList>{positions}</gml:posList></gml:LinearRing>"
    shape = f'<gml:Polygon srsName="urn:ogc:def:crs:EPSG::{crs}"><gml:exterior>{ring}</gml:exterior></gml:Polygon>'
    reference = "<cp:nationalCadastralReference>15078A00100001</cp:nationalCadastralReference>"
    inside = f"<cp:geometry>{shape}</cp:geometry>{reference}"
    return f"<FeatureCollection><cp:CadastralParcel>{inside}</cp:CadastralParcel></FeatureCollection>"


def test_a_parcel_in_degrees_has_its_latitude_first_and_a_bad_one_is_placed(cerna, tmp_path):
    (plot,) = plot_features(parcel(4258, "42.9 -8.2 42.9 -8.199 42.901 -8.199 42.9 -8.2").encode())
    assert plot["geometry"]["coordinates"][0][0] == (-8.2, 42.9)
    assert "line 1: its coordinates" in cerna.refused("inspect", write(tmp_path, "p.gml", parcel(25829, "1 2 3")))


def layer(encoding="utf-8"):
    files = {suffix: io.BytesIO() for suffix in ("shp", "shx", "dbf")}
    with shapefile.Writer(**files, encoding=encoding) as writer:
        for name in ("NAME", "REFCAT", "TITULAR"):
            writer.field(name, "C")
        writer.poly([square(500_000, 4_750_000, 100)[::-1], square(500_020, 4_750_020, 50)])
        writer.record("Fraga de Muíños", "15078A00100001", "Uxía")
    projection = CRS.from_epsg(25829).to_wkt("WKT1_ESRI")
    return {f"capa/Monte.{suffix}": file.getvalue() for suffix, file in files.items()} | {"capa/Monte.PRJ": projection}


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_a_zipped_shapefile(cerna, tmp_path, encoding):
    path = zipped(tmp_path, "monte.zip", layer(encoding))
    read = cerna.json("inspect", path)
    assert (read["plots"], float(read["area_ha"])) == (1, pytest.approx(0.75 * 1.0008, abs=0.003))
    properties = plot_features(path.read_bytes())[0]["properties"]
    assert properties | {"Area": 0} == {
        "ProductionPlace": "Fraga de Muíños",
        "CadastralReference": "15078A00100001",
        "Area": 0,
    }


def test_a_shapefile_that_cannot_be_read_says_why(cerna, tmp_path):
    files = layer()
    shape = files["capa/Monte.shp"]
    for changes, cause in (
        ({"capa/Monte.PRJ": ""}, "--crs"),
        ({"capa/Monte.PRJ": "LOCAL_CS"}, "not a registered"),
        ({"capa/Monte.shp": shape[:-30]}, "cut short"),
        ({"capa/Outro.shp": shape}, "2 maps"),
    ):
        assert cause in cerna.refused("inspect", zipped(tmp_path, "monte.zip", files | changes))
    assert "Zip it" in cerna.refused("inspect", write(tmp_path, "Monte.shp", shape))


def test_a_parcels_reference_needs_no_check_letters(cerna, world):
    harvest = ("--lot", "L", "--volume-m3", "9", "--species", "Pinus pinaster", "--fuel-l", "9", "--lubricant-kg", "1")
    stated = ("log", "harvest", "--as", "all", *harvest, "--cadastral-reference")
    assert "14 characters" in cerna.refused(*stated, "15078A0010000")
    cerna(*stated, "15078a 001 00001")
    assert "plots" in world.batch("L")["events"][0]["data"]
