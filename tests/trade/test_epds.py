import csv
import json
import re
from decimal import Decimal

import pytest

from cerna.ledger.formats.trade import epd_cells
from tests.support.paths import public_data
from tests.trade.made_files import write, zipped

PANEL = "epd/solid-wood-panel_A2_8be9edb5.json"
FLOW_ID = "00000000-0000-4000-8000-000000000001"
FOSSIL, BIOGENIC = "a7ea19c0-9749-11ed-a8fc-0242ac120002", "a7ea186c-9749-11ed-a8fc-0242ac120002"
DELIVERY = (
    *("--as", "all", "--lot", "E", "--volume-m3", "10", "--date", "2025-05-12", "--product", "clt"),
    *("--supplier", "Taboleiros de Proba", "--supplier-tax-id", "B15000003", "--supplier-lot", "S1"),
)


def result(uuid, *amounts):
    inside = "".join(f'<e:amount e:module="{module}">{value}</e:amount>' for module, value in amounts)
    reference = f'<referenceToLCIAMethodDataSet refObjectId="{uuid}"/>'
    return f"<LCIAResult>{reference}<meanAmount>99</meanAmount>{inside}</LCIAResult>"


def flow_property(number, uuid, value):
    reference = f'<referenceToFlowPropertyDataSet refObjectId="{uuid}"/>'
    return f'<flowProperty dataSetInternalID="{number}">{reference}<meanValue>{value}</meanValue></flowProperty>'


# 2 m² of a 20 mm board, so 25 of them to the m³. Stored = 2 × 4.5 × 44/12 × 25 = 825; A1–A3 = (6 + 33 − 32) × 25 = 175.
PROCESS = f"""<processDataSet xmlns="http://lca.jrc.it/ILCD/Process" xmlns:e="http://www.iai.kit.edu/EPD/2013">
<referenceToReferenceFlow>4</referenceToReferenceFlow><e:subType>specific dataset</e:subType>
<e:expirationDateOfEPD>2028-02-01</e:expirationDateOfEPD>
<exchange dataSetInternalID="4"><referenceToFlowDataSet refObjectId="{FLOW_ID}"/><meanAmount>2</meanAmount></exchange>
{result(FOSSIL, ("A1", 1), ("A2", "2.0E0"), ("A3", 3), ("A4", 1), ("A4", 4), ("A5", "MNA"))}
{result(BIOGENIC, ("A1-A3", -32), ("A4", "ND"), ("A5", ""))}
</processDataSet>"""
FLOW = f"""<flowDataSet><UUID>{FLOW_ID}</UUID><referenceToReferenceFlowProperty>0</referenceToReferenceFlowProperty>
<PropertyData property="a"><Data>0.02</Data></PropertyData><PropertyData property="b"><Data>10</Data></PropertyData>
<PropertyDetails id="a"><Name>Layer thickness</Name><Units name="m"/></PropertyDetails>
<PropertyDetails id="b"><Name>grammage</Name><Units name="kg/m^2"/></PropertyDetails>
{flow_property(0, "93a60a56-a3c8-19da-a746-0800200c9a66", 1)}
{flow_property(1, "62e503ce-544a-4599-b2ad-bcea15a7bf20", 4.5)}
</flowDataSet>"""
FILES = {"ILCD/processes/p.xml": PROCESS, f"ILCD/flows/{FLOW_ID}_00.01.000.xml": FLOW}


def test_the_published_panel(cerna, world):
    read = cerna.json("inspect", public_data(PANEL))
    assert (read["stored"], read["a1_a3"], read["document"]) == ("806.447", "156.390", "sector_epd")
    cerna("log", "declaration", *DELIVERY, "--epd", public_data(PANEL))
    assert "806.447" in json.dumps(cerna.json("show", "E"))


@pytest.mark.parametrize(
    ("name", "reason"),
    [
        ("solid-wood-panel_f63ac879.json", "EN 15804+A1"),
        ("ibu-parquet/processes/2eb43850-0ab2-4068-afe5-218d69a096f8_00.01.000.xml", "no biogenic carbon content"),
        ("indata-sample/processes/EPDv1.3_example_57a4ae65-d305-421e-b21f-a3f0c35b8abe.xml", "more than 55 %"),
    ],
)
def test_published_epds_that_do_not_qualify(cerna, world, name, reason):
    assert reason in cerna.refused("inspect", public_data(f"epd/{name}"))
    assert reason in cerna.refused("log", "declaration", *DELIVERY, "--epd", public_data(f"epd/{name}"))


def test_indicators_are_indatas():
    for position, version in enumerate(("3.0", "3.1")):
        with public_data(f"epd/identifiers/EN15804+A2_EF{version}_indicators.csv").open(encoding="utf-8-sig") as file:
            names = {row["UUID"]: row["Name (en)"] for row in csv.DictReader(file)}
        assert all(f"GWP-{part}" in names[uuids[position]] for part, uuids in epd_cells.INDICATORS.items())


def test_xml_in_folders_or_zipped_is_converted_to_cubic_metres(cerna, tmp_path):
    process, _ = (write(tmp_path, name, content) for name, content in FILES.items())
    read = cerna.json("inspect", process)
    assert read == cerna.json("inspect", zipped(tmp_path, "epd.zip", FILES))
    assert (read["stored"], read["a1_a3"], read["document"]) == ("825.000", "175.000", "product_epd")
    assert Decimal(read["cells"]["a4_fossil"]) == 4 and "a5_fossil" not in read["cells"]


def test_what_is_missing_or_garbled_is_named(cerna, tmp_path):
    assert FLOW_ID in cerna.refused("inspect", write(tmp_path, "alone.xml", PROCESS))
    for wrong, cause in (("ND", "GWP-fossil for all of A1–A3"), ("2,0", "GWP-fossil of A2: '2,0' is not a number")):
        files = FILES | {"ILCD/processes/p.xml": PROCESS.replace("2.0E0", wrong)}
        assert cause in cerna.refused("inspect", zipped(tmp_path, "epd.zip", files))


@pytest.mark.parametrize(("factor", "used"), [("10", True), ("0.1", True), ("1000", False)])
def test_the_conversion_factor_to_1_kg_gives_the_mass_either_way_round(cerna, tmp_path, factor, used):
    flow = re.sub("(?i)grammage", "Conversion factor to 1 kg", FLOW).replace("<Data>10<", f"<Data>{factor}<")
    files = {name: flow if content == FLOW else content for name, content in FILES.items()}
    if used:
        read = cerna.json("inspect", zipped(tmp_path, "epd.zip", files))
        assert (read["stored"], read["cells"]["unit_mass_kg"]) == ("825.000", "10")
    else:
        assert "density" in cerna.refused("inspect", zipped(tmp_path, "epd.zip", files))
