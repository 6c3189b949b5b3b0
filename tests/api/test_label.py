import io

import httpx
import pypdfium2
import pytest
import typst
import zxingcpp
from PIL import Image

from cerna.ledger.events.codes import grouped
from tests.support.rows import chain, harvest


def picture(path):
    if path.suffix == ".pdf":
        return pypdfium2.PdfDocument(path)[0].render(scale=3).to_pil()
    if path.suffix == ".svg":
        page = path.with_name("page.typ")
        page.write_text(f'#image("{path.name}")')
        return Image.open(io.BytesIO(typst.compile(str(page), format="png")))
    return Image.open(path)


@pytest.mark.parametrize("suffix", ["png", "svg", "pdf"])
def test_a_scanned_label_opens_its_batchs_page(cerna, world, server, tmp_path, monkeypatch, suffix):
    world.add(chain("PIÑO-01"))
    monkeypatch.setenv("CERNA_BASE_URL", server)
    cerna("label", "PIÑO-01", "--out", tmp_path / f"label.{suffix}")
    (scanned,) = zxingcpp.read_barcodes(picture(tmp_path / f"label.{suffix}"))
    assert scanned.text == server + world.label_path("PIÑO-01")
    page = httpx.get(scanned.text, headers={"Accept-Language": "en"}).text
    for words in ("PIÑO-01", "Pinus pinaster", "Harvest", "916.7", "774.9", "ESCOLA"):
        assert words in page


def test_users_text_stays_text_on_the_label_and_the_page(cerna, world, server, tmp_path):
    lot = '<b>#panic("x") $a$ *' + "W" * 40
    world.add([harvest(lot)])
    cerna("label", lot, "--out", tmp_path / "label.pdf", "--language", "gl")
    document, code = pypdfium2.PdfDocument(tmp_path / "label.pdf"), world.batch(lot)["code"]
    printed = document[0].get_textpage().get_text_range()
    assert len(document) == 1
    for words in ('<b>#panic("x")', "Madeira en rolo", "Pinus pinaster", "100 m³", grouped(code)):
        assert words in printed
    page = httpx.get(f"{server}/b", params={"code": grouped(code).lower()}, follow_redirects=True)
    assert "&lt;b&gt;#panic" in page.text
    assert "<b>#panic" not in page.text
