from decimal import Decimal
from random import Random

import pypdf
import pytest

from cerna.ledger.demo.stage import REGISTRY
from cerna.ledger.footprint.quality import band
from cerna.ledger.footprint.result import product_footprint
from cerna.ledger.replay.records import Batch
from tests.carbon.declared_rows import bis, epd
from tests.support.histories import random_history
from tests.support.rows import chain, delivery, harvest
from tests.support.world import refused

# One m³ of the chain, by process, from the methodology's formulas.
PROCESSES = {
    "biomass_heat": 1000 * 0.1069 * 0.7,
    "harvest": 34.6 * 0.81 * 0.7,
    "roundwood_transport": 40 * 0.240 * 3.169 * 0.81 * 0.7,
    "delivery": 100 * 0.56 * 0.09,
    "electricity": 50 * 0.13 * 0.7,
    "packaging": 2 * 2.5 * 0.7,
}
TOTAL = sum(PROCESSES.values())


def near(figure):
    return pytest.approx(float(figure), abs=0.001)


def process(result, name):
    return next(each for each in result["processes"] if each["process"] == name)


def scores(result, name):
    return [float(score) for score in process(result, name)["scores"].values()]


def review(world, author="verifier", **cells):
    world.add(
        [
            {
                "type": "quality_review",
                "date": "2025-09-01",
                "lot": world.batch("P")["code"],
                "reason": "Seen on site",
                **cells,
            }
        ],
        author,
    )


def test_emissions_removals_and_storage_stay_apart(cerna, world):
    world.add(chain())
    result = cerna.json("footprint", "P")
    assert [near(result[name]) for name in ("fossil", "biogenic", "land_use", "total")] == [
        TOTAL - 73.5,
        73.5,
        0,
        TOTAL,
    ]
    assert (result["biogenic_removals"], result["temporary_storage"]) == ("-916.667", "916.667")
    assert [(each["process"], near(each["emissions"])) for each in result["processes"]] == list(PROCESSES.items())
    assert [each["most_relevant"] for each in result["processes"]] == [True] * 3 + [False] * 3
    assert "not a full PEF study" in cerna("footprint", "P")


@pytest.mark.parametrize("seed", range(5))
def test_processes_add_up_to_every_batchs_emissions(world, seed):
    world.add(random_history(Random(seed), 50)[0])
    with world.ledger.read() as snapshot:
        footprints = [product_footprint(snapshot.state, batch) for batch in snapshot.state.scan(Batch)]
    for footprint in footprints:
        parts = world.batch(footprint["batch"]["code"])["parts"]["emissions"]
        assert [near(footprint[name]) for name in ("fossil", "biogenic")] == [
            float(parts["fossil"]),
            float(parts["biogenic"]),
        ]


def test_restating_changes_only_the_gases_known_apart(cerna, world):
    world.add(chain())
    restated = cerna.json("footprint", "P", "--potentials", "ipcc2007")
    assert near(restated["total"]) == TOTAL + 700 * (0.00003 * (25 - 28) + 0.000004 * (298 - 265))
    assert restated["biogenic"] == "73.500"


def test_the_rubric_follows_what_the_ledger_knows(cerna, world):
    world.add(chain(harvest={"evidence": "invoice.txt"}, delivery={"mass_t": None, "loading": None}))
    result = cerna.json("footprint", "P")
    assert scores(result, "harvest") == [2, 2, 1, 3, 1, 3]
    assert scores(result, "biomass_heat") == [2, 4, 5, 2, 2, 3]
    assert scores(result, "delivery") == [4, 3, 2, 2, 4, 3]
    assert (process(result, "harvest")["dqr"], process(result, "harvest")["quality"]) == ("2.000", "very_good")
    world.add([harvest("LOW", fuel_l=100, certificate=None)])
    assert scores(cerna.json("footprint", "LOW"), "harvest")[4] == 4
    assert cerna.json("footprint", "LOW")["land_use"] is None


@pytest.mark.parametrize(
    ("dqr", "name"),
    [("1.6", "excellent"), ("1.601", "very_good"), ("2", "very_good"), ("3", "good"), ("4", "fair"), ("4.001", "poor")],
)
def test_bands(dqr, name):
    assert band(Decimal(dqr)) == name


def test_a_verifiers_scores_override_the_rubric_until_the_lot_changes(cerna, world):
    felled = world.add(chain())[0]
    quality = cerna.json("footprint", "P")["data_quality"]
    sums = {
        "biomass_heat": 18,
        "harvest": 13,
        "roundwood_transport": 15,
        "delivery": 14,
        "electricity": 12,
        "packaging": 14,
    }
    assert near(quality["dqr"]) == sum(sums[name] / 6 * value for name, value in PROCESSES.items()) / TOTAL
    assert (quality["good_share"], quality["passes"]) == ("1.000", True)

    review(world, process="harvest", **dict.fromkeys(("technology", "geography", "time", "precision"), 5))
    quality = cerna.json("footprint", "P")["data_quality"]
    assert (near(quality["poor_share"]), quality["passes"]) == (PROCESSES["harvest"] / TOTAL, False)
    review(world, process="harvest", precision=1)
    review(world, process="biomass_heat", precision=3)
    quality = cerna.json("footprint", "P")["data_quality"]
    assert (near(quality["good_share"]), quality["passes"]) == (1 - PROCESSES["biomass_heat"] / TOTAL, False)
    assert world.audit().projects[0]["credits"] == 31

    world.correct(felled, fuel_l=1001)
    assert cerna.json("footprint", "P")["data_quality"]["passes"]
    assert "no longer applies" in cerna("footprint", "P")


def test_only_an_independent_verifier_reviews(world):
    world.add(chain())
    with refused("wrong_role"):
        review(world, "all", process="harvest", time=1)
    world.log(REGISTRY, "party", "2025-08-01", party="all", roles="verifier")
    with refused("not_independent"):
        review(world, "all", process="harvest", time=1)


@pytest.mark.parametrize(
    ("language", "words"), [("gl", "non é un estudo PEF"), ("es", "no es un estudio PEF"), ("en", "not a full PEF")]
)
def test_the_pdf_is_tagged_and_keeps_text_as_text(cerna, world, server, tmp_path, language, words):
    world.add(chain("#emph[P]"))
    for where in ((), ("--server", server)):
        cerna("footprint", "#emph[P]", "--out", tmp_path / "f.pdf", "--language", language, *where)
        document = pypdf.PdfReader(tmp_path / "f.pdf")
        printed = " ".join(" ".join(page.extract_text() for page in document.pages).split())
        assert "/StructTreeRoot" in document.root_object
        assert words in printed
        assert "#emph[P]" in printed


@pytest.mark.parametrize("declare", [bis, epd])
@pytest.mark.parametrize("distance_km", [10, 2000])
def test_a_declared_batch_adds_up_too(cerna, world, declare, distance_km):
    world.add([declare("D"), delivery("D", distance_km=distance_km)])
    result, parts = cerna.json("footprint", "D"), world.batch("D")["parts"]["emissions"]
    assert {name: result[name] for name in parts} == parts
    assert process(result, "declared")["quality"] == "fair"
