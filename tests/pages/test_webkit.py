"""The app's main journey in WebKit, the engine of every browser on an iPhone."""

from urllib.parse import urlsplit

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
