import httpx
import pytest

from tests.support.rows import harvest

OTHER_SITE = {"Origin": "https://verifier.example"}


def test_head_answers_as_get_does_without_the_body(world, server):
    world.add([harvest("A")])
    for path in ("/healthz", "/", world.label_path("A"), "/api/v1/checkpoint", "/app", "/nowhere", "/api/v1/me"):
        head, got = httpx.head(server + path), httpx.get(server + path)
        assert (head.status_code, head.headers["Content-Type"]) == (got.status_code, got.headers["Content-Type"])
        assert got.content and not head.content


@pytest.mark.parametrize(
    "path",
    ["/.well-known/did.json", "/.well-known/gs1resolver", "/api/v1/passport-status/0/0", "/01/09506000134352/10/A"],
)
def test_another_site_may_fetch_the_standards_documents(server, path):
    assert httpx.get(server + path, headers=OTHER_SITE).headers["Access-Control-Allow-Origin"] == "*"
    asked = httpx.options(server + path, headers=OTHER_SITE | {"Access-Control-Request-Method": "GET"})
    assert (asked.status_code, asked.headers["Access-Control-Allow-Methods"]) == (204, "GET, HEAD, OPTIONS")


def test_but_nothing_that_needs_a_key(server):
    assert "Access-Control-Allow-Origin" not in httpx.get(f"{server}/api/v1/me", headers=OTHER_SITE).headers
    assert httpx.options(f"{server}/api/v1/statements", headers=OTHER_SITE).status_code == 405
