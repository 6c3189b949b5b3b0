"""The command line and the app each check a server's drafts before signing. Both must decide every case alike."""

import json
from pathlib import Path

import msgspec
import pytest

from cerna.ledger.drafting.review import review_plan
from cerna.ledger.drafting.rows import Options, Plan, Row
from cerna.ledger.problems import RefusedError
from tests.support.browser import chromium, new_page  # noqa: F401
from tests.support.phones import NETWORK_NOISE

VECTORS = json.loads(Path(__file__).with_name("review_vectors.json").read_bytes())
PARTY = "P" * 16

_IN_THE_APP = """async ([cases, party]) => {
    const { reviewPlan } = await import("/app/review.js");
    const company = { me: { code: party }, nameOf: () => "", lotOf: () => undefined };
    return cases.map(({ plan, rows, options }) => {
        try {
            reviewPlan(plan, rows, options, company);
            return true;
        } catch (error) {
            if (error instanceof TypeError) throw error;
            return false;
        }
    });
}"""


def plan_of(vector):
    usual = {"party": PARTY, "lot": None, "findings": []}
    drafts = [usual | {"id": f"{number:032}"} | draft for number, draft in enumerate(vector["drafts"])]
    return {"drafts": drafts, "known_rows": [], "warnings": []}


@pytest.mark.parametrize("vector", VECTORS, ids=lambda vector: vector["name"])
def test_in_python(vector):
    rows, options = msgspec.convert(vector["rows"], list[Row]), Options(**vector.get("options", {}))
    try:
        review_plan(msgspec.convert(plan_of(vector), Plan), rows, options)
        codes = []
    except RefusedError as error:
        codes = [problem.code for problem in error.problems]
    assert codes == ([] if vector["faithful"] else ["unfaithful_draft"])


def test_in_the_app(new_page, server):  # noqa: F811
    page = new_page(allow=NETWORK_NOISE)
    page.goto(f"{server}/app")
    cases = [{"plan": plan_of(each), "rows": each["rows"], "options": each.get("options", {})} for each in VECTORS]
    verdicts = page.evaluate(_IN_THE_APP, [cases, PARTY])
    names = [each["name"] for each in VECTORS]
    assert dict(zip(names, verdicts, strict=True)) == {each["name"]: each["faithful"] for each in VECTORS}
