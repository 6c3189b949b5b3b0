"""The DeCA by command and API, against the Resolución of 5 June 2026 and article 6 of Orden FOM/2861/2012."""

import datetime
import shutil
import zipfile

import httpx
import pytest

from cerna.api.client import Client, SigningKey
from cerna.ledger.demo.stage import REGISTRY
from cerna.ledger.haulage.office import pdf_at_address
from cerna.ledger.haulage.requests import TripRequest
from tests.support.pdfs import Pdf
from tests.support.phones import TODAY
from tests.support.rows import drying, harvest, transport
from tests.support.trips import BASE_URL, STATED, issue, office, server
from tests.support.world import refused

__all__ = ["server"]


@pytest.fixture(autouse=True)
def https(own_home, monkeypatch):
    monkeypatch.setenv("CERNA_BASE_URL", BASE_URL)


def options(**changes):
    stated = {"as": "haulier", "shipper": "forester"} | STATED | changes
    return [part for name, value in stated.items() if value for part in (f"--{name.replace('_', '-')}", value)]


def set_clock(world, moment):
    world.ledger.clock = lambda: datetime.datetime.fromisoformat(moment)


def register_nif(world, party, tax_id):
    world.add([{"type": "party", "date": "2025-02-01", "party": party, "tax_id": tax_id}], REGISTRY)


def test_a_document_holds_article_6_and_its_qr_downloads_it(cerna, world, server, tmp_path):
    register_nif(world, "forester", "B00000018")
    register_nif(world, "haulier", "B-0000002-6")
    size, out = world.size, tmp_path / "deca.pdf"
    more = {"trailer_plate": "r-5678-fgh", "mass_t": "24,6", "permit": "ACC-77", "remarks": "#panic() *sin* <b>daños"}
    trip = cerna.json("deca", *options(shipper_nif=None, carrier_nif=None, **more), "--out", out)
    pdf = Pdf(out)
    pdf.says(
        "Cargador contractual Nombre o razón social forester NIF B00000018 Domicilio Rúa do Exemplo 1, Lalín",
        "Transportista efectivo Nombre o razón social haulier NIF B00000026",
        *("Monte do Exemplo", "Serradoiro de Lugo", "Madera en rollo de pino", "24,6 t", "1234BCD", "R5678FGH"),
        *("/".join(reversed(TODAY.split("-"))), "ACC-77", "#panic() *sin* <b>daños", "Ninguna autoridad ha revisado"),
    )
    assert pdf.scanned() == trip["url"]
    answer = httpx.get(trip["url"].replace(BASE_URL, server), headers={"Accept": "text/html"})
    assert (answer.headers["Content-Type"], answer.content) == ("application/pdf", out.read_bytes())
    assert httpx.get(f"{server}/d/{trip['code']}").status_code == 404
    assert world.size == size


def test_a_change_keeps_the_address_and_shows_the_old_data_as_void(world, tmp_path):
    set_clock(world, "2027-01-10T07:00:00Z")
    first = issue(world, date="2027-01-11", estimated=True, volume_m3="25")
    set_clock(world, "2027-01-11T09:30:05Z")
    change = TripRequest(mass_t="26.14", plate="9876 ZYX", reason="Peso en báscula")
    for _ in range(2):  # as after a lost reply
        second = office(world, "forester").amend(first.code, change)
    assert (second.url, len(second.versions)) == (first.url, 2)
    (tmp_path / "deca.pdf").write_bytes(pdf_at_address(world.ledger, first.token)[1])
    pdf = Pdf(tmp_path / "deca.pdf")
    current, _, changes = pdf.text.partition("Motivo: Peso en báscula")
    assert ("26,14 t" in current, "24,6" in current, "1234BCD" in current, "Volumen" in current) == (True, *[False] * 3)
    assert "YA NO ES VÁLIDO" in changes and "24,6 t (estimado) 26,14 t" in changes and "1234BCD 9876ZYX" in changes
    times = (pdf.reader.metadata.creation_date.isoformat(), pdf.reader.metadata.modification_date.isoformat())
    assert times == ("2027-01-10T07:00:00+00:00", "2027-01-11T09:30:05+00:00")
    with refused("missing"):
        office(world, "haulier").amend(first.code, TripRequest(mass_t="20"))
    with refused("party_is_fixed"):
        office(world, "haulier").amend(first.code, TripRequest(shipper="mill", reason="Error"))


def test_the_address_closes_after_seven_days_and_the_parties_keep_the_file_for_a_year(world):
    set_clock(world, "2027-07-01T06:00:00Z")
    trip = issue(world, date="2027-07-01", arrival_date="2027-07-02", shipper="Madeiras de Fóra")
    set_clock(world, "2027-07-09T21:59:59Z")  # the last second of the seventh day, in Spain
    pdf = pdf_at_address(world.ledger, trip.token)[1]
    set_clock(world, "2027-07-09T22:00:00Z")
    with refused("not_found"):
        pdf_at_address(world.ledger, trip.token)
    with refused("trip_closed"):
        office(world, "haulier").amend(trip.code, TripRequest(date="2027-07-10", arrival_date="", reason="Otra vez"))
    set_clock(world, "2028-07-02T12:00:00Z")
    assert office(world, "haulier").document(trip.code)[1] == pdf_at_address(world.ledger, trip.archive_token)[1] == pdf
    set_clock(world, "2028-08-01T12:00:00Z")
    with refused("not_found"):
        pdf_at_address(world.ledger, trip.archive_token)


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"plate": None}, "--plate: A DeCA needs the lorry's number plate"),
        ({"origin": " "}, "--origin: A DeCA needs the place of origin"),
        ({"mass_t": None}, "--mass-t: A DeCA needs the weight"),
        ({"mass_t": "24600"}, "--mass-t: 24600 is above the limit"),
        ({"shipper_nif": "B00000019"}, "--shipper-nif: 'B00000019' is not a valid NIF"),
        ({"shipper_nif": "NOTANIF"}, "is not a valid NIF"),
        ({"shipper": "Forestr", "shipper_nif": None}, "No party in the ledger is called Forestr"),
        ({"shipper": "haulier"}, "its own goods needs no DeCA"),
        ({"as": "mill", "carrier": "haulier"}, "neither the shipper nor the carrier"),
        ({"as": "mill"}, "mill is not a haulier"),
        ({"date": "2026-02-30"}, "--date: '2026-02-30' is not a date"),
        ({"date": "9999-12-31"}, "over a year away"),
        ({"lot": "NONE"}, "--lot: haulier has no lot called"),
    ],
)
def test_bad_input_is_named_and_nothing_is_made(cerna, world, tmp_path, changes, said):
    assert said in cerna.refused("deca", *options(**changes), "--out", tmp_path / "out" / "deca.pdf")
    assert (list((tmp_path / "out").iterdir()), cerna.json("deca", "--as", "haulier", "--list")) == ([], [])


def test_a_base_url_must_be_https(cerna, world, monkeypatch):
    monkeypatch.setenv("CERNA_BASE_URL", "http://madeira.example")
    assert "must be HTTPS" in cerna.refused("deca", *options())


def test_addresses_are_remembered_and_a_trip_is_repeated_as_an_estimate(cerna, world, server):
    remote = ("--server", server)
    first = cerna.json("deca", *options(shipper="Madeiras de Fóra", ref="A-1"), *remote)
    unstated = dict.fromkeys(("shipper_nif", "shipper_address", "carrier_nif"))
    second = cerna.json("deca", *options(shipper="MADEIRAS DE FORA", **unstated), *remote)["details"]
    assert {name: second[name] for name in unstated} == {name: STATED[name] for name in unstated}
    third = cerna.json("deca", "--as", "haulier", "--repeat", first["code"], *remote)
    assert third["url"] != first["url"]
    assert third["details"] | {"date": TODAY} == first["details"] | {"estimated": True, "ref": None}
    with Client(server, world.key("haulier")) as client:
        assert len({trip["code"] for trip in client.items("/deca", limit=2)}) == 3


def test_a_request_sent_twice_makes_one_document_and_its_code_is_no_one_elses(world):
    assert issue(world, code="0123456789ABCDEF") == issue(world, code="0123456789ABCDEF")
    with refused("code_taken"):
        issue(world, "all", code="0123456789ABCDEF")


def test_only_a_key_that_may_log_loads_reaches_trips(world, server):
    keys = {job: SigningKey.generate() for job in ("loads", "credits")}
    world.add(
        [{"type": "key", "date": TODAY, "party": "all", "public_key": keys[job].public, "job": job} for job in keys]
    )
    with Client(server, keys["loads"]) as driver, Client(server, keys["credits"]) as trader:
        assert driver.post("/deca", STATED | {"shipper": "mill"})["version"] == 1
        with refused("forbidden"):
            trader.get("/deca")


def test_a_persons_nif_is_filled_in_only_for_its_own_haulier(world):
    register_nif(world, "forester", "00000001R")
    with refused("missing"):
        issue(world, shipper_nif=None)
    world.add([{"type": "mandate", "date": "2025-02-01", "haulier": "haulier"}], "forester")
    assert issue(world, shipper_nif=None).details.shipper_nif == "00000001R"
    with refused("nif_differs"):
        issue(world)


def test_for_sawn_timber_it_is_the_delivery_note(cerna, world, tmp_path):
    world.add([harvest("P"), transport("P"), drying("P")])
    sizes = {"pieces": 100, "thickness_mm": 50, "width_mm": 150, "length_mm": 4000}
    world.add([{"type": "packing", "date": "2025-05-01", "lot": "PAQ-01", "from": "P:3", **sizes}])
    packs = [lot["lot"] for lot in cerna.json("stock", "--as", "all") if lot["lot"].startswith("PAQ")]
    mill = options(**{"as": "all"}, shipper=None, carrier="haulier", goods=None, mass_t=None)
    cerna("deca", *mill, "--lot", packs[0], "--lot", "P:2,5", "--out", tmp_path / "note.pdf")
    Pdf(tmp_path / "note.pdf").says(
        *(
            "Albarán de entrega",
            "Madera aserrada (Pinus pinaster)",
            "100 piezas de 50 × 150 × 4.000 mm",
            "Total 5,5 m³",
        ),
        *("PEFC/14-99-99999; PEFC/14-99-00010", "25ESAB12CD3456"),
    )
    with refused("not_holder"):
        issue(world, lots=[{"batch": world.batch("P")["code"]}])


def test_the_longest_texts_stay_on_the_page(world, tmp_path):
    trip = issue(world, origin="W" * 200, remarks="木材 🪵 " * 150, shipper="Ñ" * 120)
    office(world, "haulier").amend(trip.code, TripRequest(origin="M" * 200, cancelled=True, reason="X" * 200))
    (tmp_path / "long.pdf").write_bytes(office(world, "haulier").document(trip.code)[1])
    pdf = Pdf(tmp_path / "long.pdf")
    pdf.says("ANULADO")
    assert pdf.stays_within(15)


def test_trips_survive_backup_and_restore_and_stay_out_of_exports(cerna, world, tmp_path, monkeypatch):
    trip = issue(world)
    pdf = office(world, "haulier").document(trip.code)[1]
    assert cerna.json("backup", "--out", tmp_path / "backup.zip")["trips"] == 1
    assert "1234BCD" not in (world.export() / "entries.jsonl").read_text()
    cerna("rebuild")
    shutil.copytree(world.home.path, tmp_path / "new", ignore=shutil.ignore_patterns("*.db*", "*.sqlite*"))
    monkeypatch.setenv("CERNA_HOME", str(tmp_path / "new"))
    monkeypatch.setenv("CERNA_DATABASE_URL", "")

    with zipfile.ZipFile(tmp_path / "backup.zip") as whole, zipfile.ZipFile(tmp_path / "short.zip", "w") as short:
        for name in set(whole.namelist()) - {"trips.jsonl"}:
            short.writestr(name, whole.read(name))
    assert "does not hold all" in cerna.refused("restore", tmp_path / "short.zip")
    cerna("restore", tmp_path / "backup.zip")
    fetched = cerna.json("deca", "--as", "forester", "--fetch", trip.code, "--out", tmp_path / "again.pdf")
    assert (fetched["url"], (tmp_path / "again.pdf").read_bytes()) == (trip.url, pdf)
