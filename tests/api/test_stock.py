import pytest
from pypdf import PdfReader

from cerna.api.client import Client
from tests.support.rows import harvest, processing, transport
from tests.support.world import refused


@pytest.fixture
def read(world, server):
    def get(party, route, **query):
        with Client(server, party and world.key(party)) as client:
            return client.get(route, **query)

    return get


def mandate(**cells):
    return [{"type": "mandate", "date": "2025-03-01", "haulier": "haulier", **cells}]


def test_only_its_holder_and_a_mandated_haulier_see_a_stock(world, read):
    world.add([harvest("A"), *mandate()], "forester")
    forester = world.code("forester")
    assert [lot["lot"] for lot in read("haulier", "/stock", holder=forester)["items"]] == ["A"]
    assert read("haulier", "/mandates") == {"hauliers": [], "holders": [forester]}
    assert read("forester", "/mandates") == {"hauliers": [world.code("haulier")], "holders": []}
    assert (read("mill", "/stock")["items"], read("mill", "/mandates")) == ([], {"hauliers": [], "holders": []})
    world.add(mandate(withdrawn="true"), "forester")
    for party in ("haulier", "mill", "all"):
        with refused("forbidden"):
            read(party, "/stock", holder=forester)
    with refused("unauthenticated"):
        read(None, "/stock", holder=forester)


def test_a_load_is_arriving_until_it_is_confirmed_even_if_it_was_sawn(world, read):
    _, leg = world.add([harvest("A"), transport("A", mass_t=100, to="mill")], "forester")
    world.add([processing("A")], "mill")
    arriving = read("mill", "/stock")["items"][0]["arriving"]
    assert (arriving["entry"], arriving["sender"], arriving["mass_t"]) == (leg, "forester", "100")
    world.add([{"type": "receipt", "date": "2025-04-15", "entry": leg}], "mill")
    assert read("mill", "/stock")["items"][0]["arriving"] is None


def test_sites_are_only_those_that_name_the_installer(world, read):
    project = {"type": "project", "date": "2025-06-01"}
    world.add([project | {"project": "A", "installers": "installer"}, project | {"project": "B"}], "promoter")
    assert [site["name"] for site in read("installer", "/sites")["items"]] == ["A"]


@pytest.mark.parametrize(("layout", "pages", "size_mm"), [("roll", 9, (100, 150)), ("a4", 2, (210, 297))])
def test_labels_fill_a_roll_or_sheets_of_eight(world, server, tmp_path, layout, pages, size_mm):
    world.add([harvest("A")])
    code, pdf = world.batch("A")["code"], tmp_path / "labels.pdf"
    with Client(server, world.key("all")) as client:
        client.download("/labels", pdf, batch=code, layout=layout, copies=9)
        with refused("too_many_labels"):
            client.download("/labels", pdf, batch=code, copies=97)
    boxes = [page.mediabox for page in PdfReader(pdf).pages]
    assert [(round(box.width * 25.4 / 72), round(box.height * 25.4 / 72)) for box in boxes] == [size_mm] * pages
