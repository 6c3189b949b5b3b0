"""A real WebKit (WebKitGTK's MiniBrowser) on a virtual screen, driven over the WebDriver protocol."""

import contextlib
import os
import shutil
import signal
import socket
import subprocess
import time

import httpx
import pytest

TIMEOUT_S = 30


def until(look, what):
    """Waits for `look` to give something true, and returns it."""
    deadline = time.monotonic() + TIMEOUT_S
    while not (found := look()):
        assert time.monotonic() < deadline, f"Timed out waiting for {what}"
        time.sleep(0.1)
    return found


class RedrawnError(Exception):
    """The app replaced an element after the driver found it, so the driver did nothing."""


class WebKit:
    def __init__(self, http):
        self.http = http
        started = http.post("/session", json={"capabilities": {}}).json()["value"]
        assert "sessionId" in started, started
        self.session = f"/session/{started['sessionId']}"

    def command(self, path, **body):
        response = self.http.post(self.session + path, json=body)
        value = response.json()["value"]
        if response.is_error and value["error"] == "stale element reference":
            raise RedrawnError
        assert response.is_success, response.text
        return value

    def run(self, script, *arguments):
        """What the script returns, once that has resolved."""
        return self.command("/execute/sync", script=script, args=arguments)

    def find(self, selector):
        found = until(lambda: self.command("/elements", using="css selector", value=selector), selector)
        return f"/element/{next(iter(found[0].values()))}"

    def click(self, selector):
        def clicked():
            self.find(selector)
            self.run("document.querySelector(arguments[0])?.scrollIntoView({block: 'center'})", selector)
            try:
                self.command(f"{self.find(selector)}/click")
            except RedrawnError:
                return False
            return True

        until(clicked, f"{selector} to stay on the page")

    def type(self, selector, text):
        self.command(f"{self.find(selector)}/value", text=text)

    def expect_text(self, selector, text):
        script = "return document.querySelector(arguments[0])?.innerText ?? ''"
        until(lambda: text in self.run(script, selector), f"{text!r} in {selector}")


def _is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@pytest.fixture
def webkit(tmp_path):
    if not (shutil.which("WebKitWebDriver") and shutil.which("xvfb-run")):
        (pytest.fail if os.environ.get("CI") else pytest.skip)(
            "No WebKit: apt-get install webkit2gtk-driver xvfb xauth"
        )
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    folders = {f"XDG_{name}_HOME": str(tmp_path / name) for name in ("DATA", "CACHE", "CONFIG")}
    driver = subprocess.Popen(
        ["xvfb-run", "--auto-servernum", "WebKitWebDriver", f"--port={port}"],
        env=os.environ | folders | {"LANGUAGE": "en_GB", "TMPDIR": str(tmp_path)},
        start_new_session=True,
    )
    try:
        until(lambda: _is_listening(port), "WebKit's driver")
        with httpx.Client(base_url=f"http://127.0.0.1:{port}", timeout=TIMEOUT_S, trust_env=False) as http:
            browser = WebKit(http)
            yield browser
            print("WebKit last showed:", browser.run("return document.body.innerText"))  # seen when a test fails
    finally:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(driver.pid, signal.SIGTERM)
        driver.wait()
