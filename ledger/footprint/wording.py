"""A footprint in words and tables, the same on a terminal and in a PDF."""

from decimal import Decimal

from typing_extensions import TypedDict

from cerna.ledger.events.codes import grouped
from cerna.ledger.events.types.quality import CRITERIA
from cerna.ledger.footprint.result import Footprint
from cerna.ledger.language.formatting import number
from cerna.ledger.language.words import term, text


class Section(TypedDict):
    title: str
    header: list[str]
    rows: list[list[str]]
    remarks: list[str]


class Worded(TypedDict):
    title: str
    subject: str
    sections: list[Section]


def in_words(footprint: Footprint, language: str) -> Worded:
    def say(key: str, **values: object) -> str:
        return text(f"footprint.{key}", language, **values)

    def figure(value: str | None, places: int = 1) -> str:
        return say("unknown") if value is None else number(value, language, places)

    def percent(share: str) -> str:
        return f"{number(Decimal(share) * 100, language, 1)}\xa0%"

    batch, processes, quality = footprint["batch"], footprint["processes"], footprint["data_quality"]
    notes = {note["code"]: note["message"] for note in footprint["notes"]}
    unit = "kg CO₂e/m³"
    result: Section = {
        "title": say("result", potentials=say(f"potentials.{footprint['potentials']}")),
        "header": [say("indicator"), unit],
        "rows": [
            [say(f"figure.{name}"), figure(footprint[name], 2)] for name in ("fossil", "biogenic", "land_use", "total")
        ],
        "remarks": [notes.pop("scope")],
    }
    apart: Section = {
        "title": say("apart"),
        "header": [say("indicator"), unit],
        "rows": [
            [say(f"figure.{name}"), figure(footprint[name], 2)] for name in ("biogenic_removals", "temporary_storage")
        ],
        "remarks": [notes.pop("removals")],
    }
    largest: Section = {
        "title": say("largest"),
        "header": [say("process_name"), say("fossil"), say("biogenic"), unit, say("share")],
        "rows": [
            [
                say(f"process.{one['process']}") + " *" * one["most_relevant"],
                *(figure(one[name]) for name in ("fossil", "biogenic", "emissions")),
                percent(one["share"]),
            ]
            for one in processes
        ],
        "remarks": [say("most_relevant")] if processes else [],
    }
    rated: Section = {
        "title": say("rating"),
        "header": [say("process_name"), "TeR", "GR", "TiR", "C", "P", "M", "DQR", say("quality_name")],
        "rows": [
            [
                say(f"process.{one['process']}"),
                *(figure(one["scores"][criterion]) for criterion in CRITERIA),
                figure(one["dqr"], 2),
                say(f"quality.{one['quality']}"),
            ]
            for one in processes
        ],
        "remarks": [],
    }
    if quality:
        shares = {"good": percent(quality["good_share"]), "poor": percent(quality["poor_share"])}
        rated["remarks"] = [
            say("overall", dqr=figure(quality["dqr"], 2), quality=say(f"quality.{quality['quality']}").lower()),
            say("passes" if quality["passes"] else "fails") + " " + say("test", **shares),
            *(
                say(
                    "reviewed" if review["applies"] else "review_outdated",
                    process=say(f"process.{one['process']}"),
                    **{name: review[name] for name in ("verifier", "entry", "reason")},
                )
                for one in processes
                if (review := one["review"])
            ),
            say("criteria"),
        ]
    products = ", ".join(term("product", product, language) for product in batch["products"])
    species = ", ".join(each["name"] for each in batch["species"])
    about = (batch["author"], products, species, f"{number(batch['volume_m3'], language)} m³", grouped(batch["code"]))
    scope: Section = {"title": say("covers"), "header": [], "rows": [], "remarks": list(notes.values())}
    return {
        "title": say("title", lot=batch["lot"]),
        "subject": " · ".join(filter(None, about)),
        "sections": [result, apart, *([largest, rated] if processes else []), scope],
    }
