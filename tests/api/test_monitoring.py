import json
import logging

import httpx
from prometheus_client.parser import text_string_to_metric_families

from cerna.api.monitoring import JsonLines
from tests.support.rows import harvest
from tests.support.writers import cerna_serving


def test_logs_and_metrics_count_requests_and_keep_codes_and_names_out(world, tmp_path):
    world.add([harvest("P")])
    code = world.batch("P")["code"]
    with cerna_serving(tmp_path / "log") as (url, _):
        paths = (f"/b/{code}", f"/api/v1/batches/{code}", f"/{code}", "/api/v1/lookup/party?name=Xoana", "/readyz")
        answers = [httpx.get(url + path) for path in paths]
        metrics = httpx.get(f"{url}/metrics").text
    logged = (tmp_path / "log").read_text()
    lines = {line["id"]: line for line in map(json.loads, logged.splitlines())}
    assert [
        (line["route"], line["status"], line.get("problem"))
        for line in (lines[answer.headers["Request-Id"]] for answer in answers)
    ] == [
        ("/b/{code}", 200, None),
        ("/api/v1/batches/{code}", 200, None),
        ("other", 404, None),
        ("/api/v1/lookup/party", 401, "unauthenticated"),
        ("/readyz", 200, None),
    ]
    assert not [secret for secret in (code, "Xoana", "127.0.0.1") if secret in logged + metrics]
    samples = [sample for family in text_string_to_metric_families(metrics) for sample in family.samples]
    totals = {name: sum(each.value for each in samples if each.name == name) for name, *_ in samples}
    names = ("cerna_requests_total", "cerna_refusals_total", "cerna_entries", "cerna_ready")
    assert [totals[name] for name in names] == [5, 1, world.size, 1]


def test_a_crash_is_logged_with_its_place_and_without_its_text(caplog):
    secret = "0123456789ABCDEF"
    try:
        raise LookupError(secret)
    except LookupError:
        logging.getLogger("uvicorn.error").exception("Failed on %s", secret)
    line = JsonLines().format(caplog.records[0])
    assert (json.loads(line)["exception"], secret in line, "test_monitoring.py" in line) == ("LookupError", False, True)


def test_a_rolled_back_ledger_is_alive_but_not_ready(world, server):
    mark = world.home.path / "last-checkpoint"
    mark.write_text(mark.read_text("utf-8").replace(f"\n{world.size}\n", "\n999\n"), "utf-8")
    assert [httpx.get(server + path).status_code for path in ("/healthz", "/readyz")] == [200, 503]
    assert "cerna_ready 0.0" in httpx.get(f"{server}/metrics").text
