"""Publishing the public report, and getting each version back."""

import re
from hashlib import sha256

import httpx
import pytest

from cerna.ledger.demo.stage import REGISTRY
from tests.support.pdfs import Pdf
from tests.support.world import refused


@pytest.mark.parametrize("remote", [False, True])
def test_every_version_is_kept_byte_for_byte_for_anyone(world, cerna, server, tmp_path, monkeypatch, remote):
    world.today = "2099-01-01"  # after the day on which the command dates its event
    world.do("all", "project")
    where, out, published = ["--server", server] * remote, tmp_path / "ipp.pdf", []
    for title in ("First title", "Second title"):
        world.do("all", "project", title=title)
        receipt = cerna.json("report", "ipp", "ESCOLA", "--out", out, "--publish", "--as", "all", *where)
        published.append((receipt["published"]["entry"], out.read_bytes()))
    code = world.project()["code"]
    listed = httpx.get(f"{server}/api/v1/projects/{code}/reports").json()["items"]
    assert [(each["entry"], httpx.get(server + each["url"]).content) for each in listed] == published
    assert [(each["version"], each["methodology"], each["sha256"]) for each in listed] == [
        (version, "galicia-1.0", sha256(content).hexdigest()) for version, (_, content) in enumerate(published, 1)
    ]
    assert httpx.get(f"{server}/api/v1/attachments/{listed[0]['digest']}").content == published[0][1]
    assert world.audit().ok
    if remote:
        monkeypatch.setenv("CERNA_HOME", str(tmp_path / "a stranger's"))
    assert cerna.json("report", "versions", code, *where) == listed
    assert listed[1]["sha256"] in cerna("report", "versions", code, *where)
    cerna("report", "versions", code, "--get", 1, "--out", out, *where)
    Pdf(out).says("First title", "Versions published before this document: 0")
    assert "no version 3" in cerna.refused("report", "versions", code, "--get", 3, "--out", out, *where)
    assert out.read_bytes() == published[0][1]


def test_a_refused_publication_leaves_no_file_and_no_entry(world, cerna, tmp_path):
    world.today = "2099-01-01"
    world.do("all", "project")
    size, publish = world.size, ("report", "ipp", "ESCOLA", "--out", tmp_path / "ipp.pdf", "--publish")
    assert "promoted by all" in cerna.refused(*publish, "--as", "promoter")
    assert cerna.run(*publish).status == 2
    assert (world.size, list(tmp_path.glob("*ipp*"))) == (size, [])


def test_a_long_history_comes_in_pages(world, cerna, server):
    world.do("all", "project")
    entries = [world.do("all", "public_report", published=f"{number}.html") for number in range(23)]
    code = world.project()["code"]
    assert [each["entry"] for each in cerna.json("report", "versions", code, "--server", server)] == entries
    response = httpx.get(f"{server}/api/v1/projects/{code}/reports/23")
    assert (response.text[:7], response.headers["Content-Type"]) == ("22.html", "application/octet-stream")


def test_naming_a_private_file_in_a_report_does_not_publish_it(world, server):
    world.build()
    project = world.project()
    data = {"project": project["code"], "published": [project["details"]["monitoring_plan"]]}
    world.ledger.append([world.sign("all", "public_report", world.today, data)])
    (listed,) = httpx.get(f"{server}/api/v1/projects/{project['code']}/reports").json()["items"]
    assert (listed["kept"], listed["name"], listed["sha256"]) == (False, None, None)
    assert httpx.get(server + listed["url"]).status_code == 404


def test_the_portal_links_each_version_and_certificate(world, server):
    world.credited()
    world.do("all", "public_report", published="report.pdf")
    world.do("all", "retirement", credits=1, beneficiary="Town")
    page = httpx.get(f"{server}/registry/projects/{world.project()['code']}").text
    links = re.findall(r'href="([^"]*(?:/reports/1|certificate.pdf[^"]*))"', page)
    assert [httpx.get(server + link).content[:5] for link in links] == [b"repor", b"%PDF-", b"%PDF-"]


def test_only_the_registry_can_erase_a_version_and_it_stays_listed(world, cerna):
    world.do("all", "project")
    erasure = {"type": "erasure", "date": world.today, "reason": "It names a person"}
    erasure["entry"] = world.do("all", "public_report", published="report.pdf")
    erasure["digests"] = cerna.json("report", "versions", "ESCOLA")[0]["digest"]
    with refused("report_kept"):
        world.add([erasure])
    assert cerna.json("report", "versions", "ESCOLA")[0]["kept"]
    world.add([erasure], REGISTRY)
    assert [(each["entry"], each["kept"]) for each in cerna.json("report", "versions", "ESCOLA")] == [
        (erasure["entry"], False)
    ]
    assert world.audit().ok
