"""Recognition, limits, damage and the upload route."""

import base64
import contextlib
import json
import random
import re
import time

import httpx
import pytest

from cerna.ledger.formats.inspection import inspect_file
from cerna.ledger.formats.trade import sources
from cerna.ledger.log.request import authorization
from cerna.ledger.problems import RefusedError
from tests.support.paths import EXAMPLES, public_data
from tests.trade.made_files import collection, feature, fpr, hpr, mom, period, square, stem, write, zipped

REPORT = hpr(stem(1, 10))


@pytest.mark.parametrize(
    "saved",
    [
        REPORT.encode("utf-8-sig"),
        REPORT.encode("utf-16"),
        REPORT.replace("utf-8", "windows-1252").encode("cp1252"),
        "\r\n" + REPORT.replace("\n", "\r\n"),
        re.sub(r"<(/?)(?=\w)", r"<\1sf:", REPORT).replace("xmlns=", "xmlns:sf="),
    ],
    ids=["mark", "utf-16", "declared code page", "blank line", "prefixes"],
)
def test_a_report_however_it_was_saved_or_named(cerna, tmp_path, saved):
    assert cerna.json("inspect", write(tmp_path, "plots.geojson", saved))["species"] == {"Piñeiro bravo": "10.000"}


def test_a_sheet_is_described(cerna):
    assert cerna.json("inspect", EXAMPLES / "one-batch.csv")["rows"] == 5


REFUSED = {
    "line 2: it has a DOCTYPE": REPORT.replace("\n", '\n<!DOCTYPE x [<!ENTITY a "10">]>', 1).replace(">10<", ">&a;<"),
    "line 6: the XML is damaged or cut short": REPORT[:-10],
    "line 5: LogVolume is '-1'": hpr(stem(1, -1)),
    "line 5: it nests over 64": hpr("<a>" * 70 + "</a>" * 70),
    "one tag or comment is over": hpr(f"<a b='{'c' * (3 << 20)}'/>"),
    "different names": hpr("".join(f"<a{number}/>" for number in range(11_000))),
    "line 4: the text is not UTF-8": REPORT.encode("cp1252"),
    "volumes are in 'ft3'": REPORT.replace('"m3"', '"ft3"'),
    ": it nests over 64 deep": "[" * 65 + "]" * 65,
    "nests over 64": "[" * 100_000,
    "line 1, column 9": '{"type":}',
    "line 1, column 1": '// plots\n{"type": "Point"}',
    "zip is damaged": b"PK\x03\x04 and no more",
    "it is empty": "",
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_refusal_names_the_file_the_place_and_the_cause(cerna, tmp_path, cause):
    error = cerna.refused("inspect", write(tmp_path, "given", REFUSED[cause]))
    assert error.startswith("given") and cause in error


def test_a_zip_is_measured_before_it_is_unpacked(cerna, tmp_path, monkeypatch):
    monkeypatch.setattr(sources, "MAX_FILE_BYTES", 1 << 20)
    assert "unpacks to over 1 MiB" in cerna.refused(
        "inspect", zipped(tmp_path, "a.zip", {"a": REPORT + " " * (1 << 20)})
    )


def _spoilt(value, chance):
    if chance.random() < 0.02:
        return chance.choice([None, [], {}, "", "x", -1, 0, 1e308, 10**40, 1e-300, True, [[]], "\ud800"])
    if isinstance(value, dict):
        return {name: _spoilt(each, chance) for name, each in value.items()}
    return [_spoilt(each, chance) for each in value] if isinstance(value, list) else value


def test_damaged_files_are_read_or_refused_and_never_crash(tmp_path):
    chance, refusals = random.Random(1), 0
    plots = collection(feature("MultiPolygon", [[square(-8, 43, 0.01)], [square(-7.995, 43, 0.01)]], name="a"))
    documents = [plots, json.loads(public_data("epd/solid-wood-panel_A2_8be9edb5.json").read_bytes())]
    texts = [
        REPORT.encode(),
        fpr(3).encode(),
        mom(period(8, 3)).encode(),
        zipped(tmp_path, "z", {"a": REPORT}).read_bytes(),
    ]
    for _ in range(100):
        damaged = [json.dumps(_spoilt(document, chance)) for document in documents]
        for text in texts:
            at = chance.randrange(len(text))
            damaged.append(text[:at] + chance.randbytes(1) + text[at + 1 :])
        for content in damaged:
            refusals += 1
            with contextlib.suppress(RefusedError):
                inspect_file(write(tmp_path, "damaged", content), {})
                refusals -= 1
    assert 0 < refusals < 600


def test_an_upload_is_read_for_a_party_and_nothing_is_written(world, server):
    def upload(content, query=""):
        target = f"/api/v1/files?name=a.hpr{query}"
        signed = authorization(world.key("all"), world.origin, "POST", target, int(time.time()))
        return httpx.post(server + target, content=content, headers={"Authorization": signed}, timeout=60)

    size, unclear = world.size, hpr(stem(1, 10, group=3))
    assert httpx.post(f"{server}/api/v1/files", content=REPORT).status_code == 401
    assert [question["field"] for question in upload(unclear).json()["questions"]] == ["species_map"]
    read = upload(unclear, "&species_map=Pino%3Dradiata").json()
    assert (read["type"], read["rows"][0]["species"], read["rows"][0]["volume_m3"]) == (
        "harvest",
        "Pinus radiata",
        "10",
    )
    (plots,) = upload(json.dumps(feature("Point", [-8, 43], Area=1))).json()["attachments"]
    assert (plots["field"], json.loads(base64.b64decode(plots["content"]))["type"]) == ("plots", "FeatureCollection")
    assert upload(REPORT[:-10]).json()["errors"][0]["message"].startswith("a.hpr, line 6")
    assert upload(hpr(stem(1, 10), " " * (65 << 20))).json()["summary"]["volume_m3"] == "10.000"
    assert world.size == size
