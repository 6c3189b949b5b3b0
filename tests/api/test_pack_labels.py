import pytest
import zxingcpp

from cerna.api.client import Client
from tests.support.pdfs import Pdf
from tests.support.rows import drying, harvest, regroup, transport

SIZE = {"pieces": 24, "thickness_mm": "22.5", "width_mm": 200, "length_mm": 4000}


def boards(lot, moisture_pct, **felled):
    return [harvest(lot, **felled), transport(lot), drying(lot, moisture_pct=moisture_pct)]


def packs(source, count=1):
    return {"type": "packing", "date": "2025-04-15", "from": source, "lot": "PAQ", "packs": count, **SIZE}


def label(cerna, tmp_path, *options):
    cerna("label", "PAQ-01", "--out", tmp_path / "label.pdf", *options)
    return Pdf(tmp_path / "label.pdf")


@pytest.mark.parametrize("remote", [False, True])
def test_a_packs_label_has_its_measures_and_papers(cerna, world, server, tmp_path, remote):
    world.add([*boards("V", 14), packs("V")])
    printed = label(cerna, tmp_path, "--language", "es", *(["--server", server, "--as", "all"] if remote else []))
    printed.says("PIEZAS 24", "22,5 × 200 mm", "4000 mm", "14 %", "15 abr 2025", "0,432 m³", "PEFC/14-99-99999")
    assert printed.scanned().endswith(world.label_path("PAQ-01"))
    assert len(printed.pages) == 1


def test_a_label_claims_only_what_holds_for_all_of_the_pack(cerna, world, tmp_path):
    world.add([*boards("A", 12), *boards("B", None, certificate=None), regroup("V", "A + B"), packs("V")])
    label(cerna, tmp_path).says("MOISTURE —", "Certificate: —")


def test_mixed_moistures_are_a_range_and_a_sheet_holds_eight_packs(world, server, tmp_path):
    world.add([*boards("A", 9), *boards("B", "14.5"), regroup("V", "A + B"), packs("V", 8)])
    codes = [world.batch(f"PAQ-0{number}")["code"] for number in range(1, 9)]
    with Client(server, world.key("all")) as client:
        client.download("/labels", tmp_path / "labels.pdf", batch=codes, layout="a4")
    printed = Pdf(tmp_path / "labels.pdf")
    printed.says("9–14.5 %")
    (page,) = printed.pages
    assert len({code.text for code in zxingcpp.read_barcodes(page.render(scale=3).to_pil())}) == 8
