"""The app's main journey in WebKit, the engine of every browser on an iPhone."""

from urllib.parse import urlsplit

from cerna.cli.inviting import invite_party
from cerna.ledger.log.keys import SigningKey
from tests.support.phones import invitation
from tests.support.server import serving
from tests.support.webkit import until, webkit

__all__ = ["webkit"]

HARVEST = {"lot": "MONTE-7", "species": "Pinus pinaster", "volume_m3": "120,5", "fuel_l": "1100", "lubricant_kg": "95"}
BADGE = ".event .spread .badge"


def test_enrol_log_offline_reload_and_sync(webkit, world, cerna):
    with serving(world.ledger) as server:
        webkit.command("/url", url=invitation(cerna, server, "forester"))
        webkit.click("main button.sign")
        webkit.find("a[href='#/log/harvest']")
        until(lambda: webkit.run("return Boolean(navigator.serviceWorker.controller)"), "the service worker")
    size = world.size

    # The server is gone, so the app comes from the service worker and the key from IndexedDB.
    webkit.command("/refresh")
    webkit.click("a[href='#/log/harvest']")
    for name, text in HARVEST.items():
        webkit.type(f"[data-name={name}] input", text)
    webkit.command("/refresh")
    webkit.click("main button.sign")
    webkit.expect_text(".warnings", "no FSC or PEFC certificate")
    webkit.click("main button.sign")
    webkit.expect_text(BADGE, "Waiting")
    webkit.command("/refresh")
    webkit.expect_text(BADGE, "Waiting")
    assert world.size == size

    with serving(world.ledger, urlsplit(server).port):
        webkit.click("main button.secondary.wide")
        webkit.expect_text(BADGE, "Recorded")
    assert world.size == size + 1
    assert world.batch("MONTE-7")["volume_m3"] == "120.500"
    assert world.audit().ok


def test_every_new_key_and_invitation_works(webkit, world):
    """WebKitGTK refuses 1 new key in 128, and 1 random seed in 256, so this many meet both."""
    script = """return import("/app/signing.js").then(async ({ newKey, newSeed, invitationKey }) => {
        const keys = [];
        for (let made = 0; made < 250; made++) keys.push(await newKey(), await invitationKey(newSeed()));
        return keys.map((key) => key.public);
    })"""
    with serving(world.ledger) as server:
        webkit.command("/url", url=f"{server}/app")
        keys = {key for _ in range(6) for key in webkit.run(script)}  # in parts, each within the driver's timeout
    assert len(keys) == 3000


def test_no_invitation_from_the_terminal_has_a_seed_that_webkitgtk_refuses():
    inviter = SigningKey.generate()
    seeds = {invite_party(inviter, "timber.example", "0" * 16).seed for _ in range(3000)}
    assert len(seeds) == 3000
    assert all(len(seed) == 32 and seed[0] != 0 for seed in seeds)
