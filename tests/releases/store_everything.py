"""Makes one of everything that this release stores: python -m tests.releases.store_everything NEW_FOLDER

It needs Chromium. The keys are made here, and guard nothing.
"""

import json
import os
import shutil
import sys
import tarfile
import tempfile
from contextlib import closing
from pathlib import Path
from unittest import mock

import httpx
import zxingcpp
from PIL import Image
from playwright.sync_api import expect, sync_playwright

from cerna.api.witnesses import OutsideWitness, Submitter
from cerna.ledger.carbon.methodology import factor_tables, load_methodology
from cerna.ledger.demo.cast import BUYER, FORESTER, HAULIER, SAWMILL, VERIFIER
from cerna.ledger.demo.stage import Stage
from cerna.ledger.demo.story import fill_home
from cerna.ledger.home import Home
from tests.releases.home_facts import ADOPTED_LOT, MAPPING_NAME, PASSPHRASE, SAWN_LOT, home_facts
from tests.releases.phone_storage import READABLE_KEYS, dump_phone
from tests.releases.plain_commands import PlainCerna
from tests.support import phones
from tests.support.browser import PHONE, QUIET, chromium_path
from tests.support.factor_sets import adopt
from tests.support.paths import EXAMPLES
from tests.support.rows import as_rows, drying, harvest, transport
from tests.support.server import serving
from tests.support.trips import BASE_URL, STATED
from tests.support.witness import mock_witness

EVERY_TRADE = "Todo en Un de Exemplo"
AWAITING_THE_BILL = {"electricity_kwh": None, "pending": "electricity_kwh"}
APRILS_BILL = {
    **{"type": "energy_bill", "date": "2025-05-01", "period_from": "2025-04-01", "period_to": "2025-04-30"},
    "electricity_kwh": 2500,
}
UNSENT_TRIP = {
    "Shipper": "Madeiras de Fóra",
    "NIF of the shipper": "B00000018",
    "Address": "Rúa do Exemplo 1, Lalín",
    "Origin": "Monte do Exemplo",
    "Destination": "Lugo",
    "Goods": "Madera en rollo",
    "Weight": "25",
    "Number plate": "5678 BCD",
}

cerna = PlainCerna()


def fill_ledger(home):
    """The demo has a mill's short forms and credits after issue. The rest is added here."""
    with closing(fill_home(home, BASE_URL)) as ledger:
        stage = Stage(home, ledger)
        stage.add_party(EVERY_TRADE, "forester + haulier + mill + installer + promoter")
        cerna("import", EXAMPLES / "glulam.csv", "--as", EVERY_TRADE)
        runs = [drying(f"SECA-{n}", "MONTE-9:50", volume_m3=25, **AWAITING_THE_BILL) for n in (1, 2)]
        stage.submit(EVERY_TRADE, as_rows([harvest("MONTE-9"), transport("MONTE-9"), *runs, APRILS_BILL]))
        tables = factor_tables(load_methodology()) | {"title": "A fictional factor set, with one more species"}
        tables["species"]["Pinus ficticia"] = tables["species"]["Pinus radiata"]
        adopt(stage, tables, date="2026-03-02")
        stage.submit(FORESTER, as_rows([harvest(ADOPTED_LOT, date="2026-03-02", species="Pinus ficticia")]))
    cerna("mapping", "save", MAPPING_NAME, EXAMPLES / "weighbridge.toml")
    options = [part for name, value in STATED.items() for part in (f"--{name.replace('_', '-')}", value)]
    trip = cerna.json("deca", "--as", HAULIER, "--shipper", FORESTER, *options)
    cerna("deca", "--as", HAULIER, "--amend", trip["code"], "--mass-t", "26.1", "--reason", "Peso real")


def printed_label(scratch):
    cerna("label", ADOPTED_LOT, "--out", scratch / "label.png")
    return zxingcpp.read_barcode(Image.open(scratch / "label.png")).text


def keep_an_auditors_state(home, folder, scratch):
    """Also a fork: a log as long as the audited one, with another last entry."""
    shutil.copytree(home.path, scratch / "fork")
    spoiled = ("log", "disposal", "--as", SAWMILL, "--lot", SAWN_LOT, "--reason", "Spoiled", "--volume-m3")
    with mock.patch.dict(os.environ, CERNA_HOME=str(scratch / "fork")):
        cerna(*spoiled, "0.25")
        cerna("export", "--out", folder / "fork.zip")
    cerna(*spoiled, "0.5")
    cerna("export", "--out", scratch / "earlier")
    report = cerna.json("audit", scratch / "earlier", "--key", folder / "first.vkey", "--state", scratch / "state")
    pack(scratch / "state", folder / "audit-state.tar.xz")
    return report["size"]


def _log_a_load(page, ticket):
    phones.visit(page, f"log/transport/{cerna.json('show', ADOPTED_LOT)['code']}")
    page.get_by_label("Volume loaded").fill("10")
    file = {"name": f"{ticket}.txt", "mimeType": "text/plain", "buffer": f"Fictional ticket {ticket}".encode()}
    page.locator("input[name=evidence]").set_input_files(file)
    expect(page.locator(".files li")).to_have_count(1)
    phones.type_in(page, {"Receiver": SAWMILL, "Distance": "42", "Net weight": "9,5"})
    phones.sign(page)


def drivers_phone(home):
    """Its outbox has a load that is recorded, one whose answer was lost, and one that never left. A trip waits too."""
    link = cerna.json("party", "invite", HAULIER, "--job", "loads")["link"]
    with closing(home.open()) as ledger, serving(ledger, base_url=BASE_URL) as server, sync_playwright() as playwright:
        context = playwright.chromium.launch(executable_path=chromium_path(), args=QUIET).new_context(
            **PHONE, locale="en-GB"
        )
        context.add_init_script(READABLE_KEYS)
        page = phones.enrol(context.new_page(), f"{server}/app#{link.partition('#')[2]}")
        page.evaluate("navigator.serviceWorker.ready")
        _log_a_load(page, "T-1")
        phones.sync(page)
        page.route("**/api/v1/statements/bulk", phones.lose_reply)
        _log_a_load(page, "T-2")
        phones.sync(page)
        context.set_offline(True)
        _log_a_load(page, "T-3")
        phones.visit(page, "trip-form")
        phones.type_in(page, UNSENT_TRIP)
        page.get_by_role("button", name="Make the document").click()
        page.wait_for_url("**#/trip/*")
        phones.sync(page)
        return dump_phone(page)


def have_it_witnessed(home, folder):
    first_key = (folder / "first.vkey").read_text().strip()
    (folder / "witness.vkey").write_text(cerna.json("witness", "--as", VERIFIER, "--key", first_key)["witness"] + "\n")
    with closing(home.open()) as ledger, httpx.Client() as http:
        with ledger.read() as snapshot:
            current_key = snapshot.settings.ledger_key
        with mock_witness(current_key) as witness:
            Submitter(ledger, OutsideWitness.parse(witness.address), http).submit()
    (folder / "outside-witness.vkey").write_text(witness.vkey + "\n")


def pack(source, target):
    def anonymous(member):
        return member.replace(uid=0, gid=0, uname="", gname="", deep=False)

    with tarfile.open(target, "w:xz") as archive:
        archive.add(source, ".", filter=anonymous)


def keep_locked_keys(home, folder, scratch):
    locked = shutil.copytree(home.path, scratch / "locked", ignore=shutil.ignore_patterns("ledger.sqlite3*"))
    with mock.patch.dict(os.environ, CERNA_HOME=str(locked), CERNA_NEW_PASSPHRASE=PASSPHRASE):
        cerna("passphrase")
    pack(locked, folder / "locked-keys.tar.xz")


def write_json(path, value):
    path.write_text(json.dumps(value, indent=1, ensure_ascii=False) + "\n", "utf-8")


def store_everything(folder, scratch):
    home = Home()
    fill_ledger(home)
    (folder / "first.vkey").write_text(cerna("key"))
    label_url = printed_label(scratch)
    cerna("rotate-key")  # from here on, the label's token needs the secret that the database keeps
    audited_size = keep_an_auditors_state(home, folder, scratch)
    write_json(folder / "phone.json", drivers_phone(home))
    have_it_witnessed(home, folder)

    cerna("export", "--out", folder / "export")
    cerna("export", "--out", folder / "partial.zip", "--after", audited_size)
    # A stranger to the mill is not shown the other run that shares this lot's energy bill.
    lot_code = cerna.json("show", "SECA-1")["code"]
    cerna("export", "--out", folder / "bundle.zip", "--format", "bundle", "--lot", lot_code, "--as", BUYER)
    cerna("backup", "--out", folder / "backup.zip")
    report = cerna.json("audit", folder / "export", "--key", folder / "first.vkey")
    totals = {name: report["registry"][name] for name in ("issued", "held", "retired", "cancelled")}
    bundled = cerna.json("audit", folder / "bundle.zip", "--key", folder / "first.vkey")
    figures = {"size": report["size"], "projects": report["projects"], "registry": totals}
    write_json(folder / "figures.json", figures | {"bundle": bundled["figures"]})
    write_json(folder / "facts.json", {"label_url": label_url, "home": home_facts(cerna, scratch)})
    keep_locked_keys(home, folder, scratch)
    pack(home.path, folder / "home.tar.xz")


if __name__ == "__main__":
    new_folder = Path(sys.argv[1])
    new_folder.mkdir()  # what a release stored is never made again
    with tempfile.TemporaryDirectory() as temporary:
        own = {name: value for name, value in os.environ.items() if not name.startswith("CERNA_")}
        with mock.patch.dict(os.environ, own | {"CERNA_HOME": f"{temporary}/home"}, clear=True):
            store_everything(new_folder, Path(temporary))
