"""A key that is limited to a job."""

import base64

import pytest

from cerna.ledger.demo.stage import REGISTRY
from cerna.ledger.events.catalogue import event_types
from cerna.ledger.events.codes import new_code
from cerna.ledger.events.jobs import jobs_of
from cerna.ledger.home import Home
from cerna.ledger.log.keys import SigningKey
from cerna.ledger.log.statement import sign_statement
from tests.support.rows import chain, harvest, transport
from tests.support.world import World, refused

DAY = "2025-08-01"


class Phone:
    """Enrolled for `all` by an invitation, as a browser would be."""

    def __init__(self, world, cerna, job, /, **claimed):
        self.world = world
        link = cerna.json("party", "invite", "all", "--job", job)["link"]
        self.key = SigningKey(base64.urlsafe_b64decode(link.rpartition("/")[2] + "="))
        own = SigningKey.generate()
        self.log("key", party=world.code("all"), public_key=own.public, **claimed)
        self.key = own

    def log(self, event_type, **data):
        """The entry and its statement, as a correction names them."""
        (receipt,) = self.world.ledger.append([sign_statement(self.key, self.world.origin, event_type, DAY, data)])
        return {"entry": receipt.index, "statement": receipt.id}


def load(world, lot="L", **changes):
    drawn = [{"batch": world.batch("A")["code"], "volume_m3": "10"}]
    return {"batch": new_code(), "lot": lot, "from": drawn, "distance_km": "40", **changes}


def test_a_driver_logs_and_mends_its_own_loads_and_nothing_else(world, cerna):
    world.add([harvest("A"), transport("OFFICE", "A:10"), *chain()])
    world.make_eligible()
    world.verify()
    driver, colleague = Phone(world, cerna, "loads"), Phone(world, cerna, "loads")
    leg = load(world)
    own = driver.log("transport", **leg)
    mended = {"type": "transport", "date": DAY, "data": leg | {"distance_km": "45"}}
    driver.log("correction", **own, action="replace", reason="Typo", event=mended)

    offices = {name: world.batch("OFFICE")["events"][-1][name] for name in ("entry", "statement")}
    for phone, target in ((driver, offices), (colleague, own)):
        with refused("not_own_entry"):
            phone.log("correction", **target, action="void", reason="Not mine")
    sold = {"batch": world.batch("A")["code"], "volume_m3": "1", "reason": "Sold"}
    hidden = {"action": "insert", "reason": "Late", "event": {"type": "disposal", "date": DAY, "data": sold}}
    for event_type, data in (
        ("key", {"party": world.code("all"), "public_key": SigningKey.generate().public}),
        ("key", {"party": world.code("all"), "public_key": SigningKey.generate().public, "job": "loads"}),
        ("revocation", {"public_key": world.key("all").public}),
        ("mandate", {"haulier": world.code("haulier")}),
        ("transfer", {"project": world.project()["code"], "to": world.code("buyer"), "credits": 1}),
        ("disposal", sold),
        ("correction", own | hidden),
    ):
        with refused("outside_job"):
            driver.log(event_type, **data)
    driver.log("revocation", public_key=driver.key.public)
    assert world.audit().ok
    jobs = [key["job"] for key in cerna.json("party", "keys", "all")]
    assert jobs == [None, "loads", "loads", "loads", "loads"]


def test_a_phone_cannot_choose_a_wider_job_than_its_invitation(world, cerna):
    phone = Phone(world, cerna, "loads", job="timber")
    felling = {"lot": "A", "volume_m3": "9", "species": "Pinus pinaster", "fuel_l": "90", "lubricant_kg": "9"}
    with refused("outside_job"):
        phone.log("harvest", batch=new_code(), **felling)
    Phone(world, cerna, "timber").log("harvest", batch=new_code(), **felling)


def test_an_audit_catches_a_server_that_let_a_limited_key_through(world, cerna, monkeypatch):
    driver = Phone(world, cerna, "loads")
    with monkeypatch.context() as lax:
        lax.setattr("cerna.ledger.replay.engine.require_within_job", lambda *_: None)
        entry = driver.log("mandate", haulier=world.code("haulier"))["entry"]
    failure = world.audit().failure
    assert (failure.entry, "limited to loads" in failure.message) == (entry, True)


def test_a_drivers_load_audits_in_a_bundle(world, cerna, tmp_path):
    world.add([harvest("A")])
    driver = Phone(world, cerna, "loads")
    leg = load(world)
    mended = {"type": "transport", "date": DAY, "data": leg | {"distance_km": "45"}}
    driver.log("correction", **driver.log("transport", **leg), action="replace", reason="Typo", event=mended)
    cerna("export", "--format", "bundle", "--lot", "L", "--out", tmp_path / "l.zip")
    assert cerna.json("audit", tmp_path / "l.zip", "--key", world.verifier_key)["ok"]


def test_a_ledger_on_the_first_revision_cannot_limit_a_key(tmp_path):
    old = World(Home(tmp_path / "old"), revision=1)
    with refused("needs_upgrade"):
        old.log(REGISTRY, "key", DAY, party="all", public_key=SigningKey.generate().public, job="loads")


@pytest.mark.parametrize(
    ("jobs", "names"),
    [
        (("loads", "timber"), "transport delivery return receipt"),
        (("timber",), "harvest processing packing installation disposal energy_bill"),
        (("projects",), "project verification reversal"),
        (("credits",), "transfer retirement"),
        ((), "key revocation party mandate erasure upgrade consent succession"),
    ],
)
def test_a_types_job_follows_from_its_declaration(jobs, names):
    assert {jobs_of(event_types()[name]) for name in names.split()} == {jobs}
