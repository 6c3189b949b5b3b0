"""Schemathesis sends each route what its schema allows and what it does not. None may answer with a server error.

CERNA_TEST_EXAMPLES=100 makes a longer run.
"""

import os
import time
from contextlib import suppress

import pytest
import schemathesis
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from hypothesis.errors import Unsatisfiable
from schemathesis import GenerationMode

from cerna.api.rate_limit import RateLimit
from cerna.ledger.demo.stage import REGISTRY
from cerna.ledger.events.codes import new_code
from cerna.ledger.log.request import authorization
from cerna.ledger.log.statement import sign_statement
from cerna.ledger.problems import RefusedError
from tests.support.rows import chain

EXAMPLES = int(os.environ.get("CERNA_TEST_EXAMPLES", "4"))


@pytest.mark.parametrize("database", ["postgresql"])  # the stricter of the two about what it is asked
def test_no_request_gets_a_server_error(world, server, monkeypatch):
    monkeypatch.setattr(RateLimit, "wait_s", lambda *_: 0)
    world.add(chain())
    key, tried, statuses, failures = world.key(REGISTRY), set(), set(), {}
    real_codes = {"batches": world.batch("P")["code"], "projects": world.project()["code"]}

    def as_registry(request):
        request.headers["Authorization"] = authorization(
            key, world.origin, request.method, request.path_url, int(time.time())
        )
        return request

    for result in schemathesis.openapi.from_url(f"{server}/api/v1/openapi.json").get_all_operations():
        operation = result.ok()
        takes_input = any(operation.iter_parameters()) or operation.body
        for mode in GenerationMode if takes_input else [GenerationMode.POSITIVE]:

            @settings(max_examples=EXAMPLES, phases=[Phase.generate])
            @given(operation.as_strategy(generation_mode=mode), st.booleans())
            def ask(case, made_up_code):
                real = real_codes.get(case.path.split("/")[3])
                if real and "code" in case.path_parameters and not made_up_code:
                    case.path_parameters["code"] = real  # a random code gets no further than a 404
                response = case.call(auth=as_registry, timeout=120)
                tried.add(case.operation.label)
                statuses.add(response.status_code)
                if response.status_code >= 500:
                    failures[case.operation.label] = (response.request.url, response.request.body)

            with suppress(Unsatisfiable):  # where any text is valid, nothing is invalid
                ask()
        assert operation.label in tried
    assert failures == {}
    assert statuses >= {200, 400, 404, 422}
    assert world.audit().ok


@pytest.mark.parametrize("database", ["sqlite", "postgresql"])
def test_signed_nonsense_is_refused_like_any_other(world):
    """Schemathesis cannot sign, so it never gets this far."""
    world.add(chain())
    key, code = world.key("all"), world.batch("P")["code"]
    for value in ("\0", "", "x" * 5000, 7, True, [], {}, [[]], ["\0"], [{"batch": ["\0"]}], [{"batch": "\0"}]):
        for field in ("batch", "lot", "from", "project", "to", "evidence"):
            data = {"batch": new_code(), "lot": "N", "from": [{"batch": code, "volume_m3": "1"}], field: value}
            with pytest.raises(RefusedError) as caught:
                world.ledger.append([sign_statement(key, world.origin, "regroup", "2025-07-01", data)])
            assert "database_unavailable" not in {problem.code for problem in caught.value.problems}
