"""A footprint in words and tables, the same on a terminal and in a PDF."""

from decimal import Decimal
from typing import NotRequired

from typing_extensions import TypedDict

from cerna.ledger.events.codes import grouped
from cerna.ledger.events.types.quality import CRITERIA
from cerna.ledger.footprint.company import CompanyFootprint
from cerna.ledger.footprint.impacts import Impacts
from cerna.ledger.footprint.inventory import FlowView
from cerna.ledger.footprint.result import Footprint
from cerna.ledger.language.formatting import number
from cerna.ledger.language.words import term, text


class Section(TypedDict):
    title: str
    header: list[str]
    rows: list[list[str]]
    remarks: list[str]
    bars: NotRequired[list[str]]  # for each row, the share that its last cell is charted as
    ends_in_total: NotRequired[bool]


class Worded(TypedDict):
    title: str
    subject: str
    sections: list[Section]


class _Words:
    def __init__(self, language: str) -> None:
        self.language = language

    def say(self, key: str, **values: object) -> str:
        return text(f"footprint.{key}", self.language, **values)

    def figure(self, value: str | None, places: int = 1) -> str:
        return self.say("unknown") if value is None else number(value, self.language, places)

    def scientific(self, value: str | None) -> str:
        if value is None:
            return self.say("unknown")
        return f"{Decimal(value):.3E}".replace(".", "." if self.language == "en" else ",") if Decimal(value) else "0"

    def percent(self, share: str) -> str:
        return f"{number(Decimal(share) * 100, self.language, 1)}\xa0%"

    def flow(self, flow: str) -> str:
        family, *kinds = flow.split(".")
        fields = {"transport": ("mode", "fuel_type"), "heat": ("heat_source",)}.get(family, (family,))
        named = [term(field, kind, self.language) for field, kind in zip(fields, kinds, strict=False)]
        return " · ".join([self.say(f"flow.{family}"), *named])


def _inventory(words: _Words, title: str, flows: list[FlowView], remarks: list[str]) -> list[Section]:
    rows = [
        [
            words.flow(each["flow"]),
            words.say(f"process.{each['process']}"),
            words.figure(each["amount"], 3),
            each["unit"],
        ]
        for each in flows
    ]
    header = [words.say(key) for key in ("flow_name", "process_name", "amount", "unit")]
    return [{"title": words.say(title), "header": header, "rows": rows, "remarks": remarks}] if rows else []


def _categories(words: _Words, impacts: Impacts) -> Section:
    categories, score = impacts["categories"], impacts["single_score"]
    section: Section = {
        "title": words.say("categories"),
        "header": [words.say(key) for key in ("category_name", "unit", "result_name", "normalised", "weighted")],
        "rows": [
            [
                words.say(f"category.{each['category']}") + " *" * each["most_relevant"],
                words.say("disease_incidence") if each["category"] == "particulate_matter" else each["unit"],
                *map(words.scientific, (each["result"], each["normalised"], each["weighted"])),
                *([words.percent(each["share"])] if each["share"] else []),
            ]
            for each in categories
        ],
        "remarks": [words.say("own_factors")],
    }
    if score is None:
        missing = dict.fromkeys(words.flow(flow) for each in categories for flow in each["missing"])
        section["remarks"].append(words.say("no_single_score", flows="; ".join(missing)))
    else:
        section["header"].append(words.say("share"))
        section["bars"] = [each["share"] or "0" for each in categories]
        section["remarks"] += [words.say("single_score", score=words.scientific(score)), words.say("most_relevant")]
    return section


def _impacts(words: _Words, impacts: Impacts | None) -> list[Section]:
    """Without a single score no category is the most relevant, so every one that is assessed has its processes."""
    if impacts is None:
        return []
    relevant = [
        (each["category"], process)
        for each in sorted(impacts["categories"], key=lambda each: -Decimal(each["share"] or 0))
        if each["most_relevant"] or impacts["single_score"] is None
        for process in each["processes"]
        if process["most_relevant"]
    ]
    processes: Section = {
        "title": words.say("relevant_processes"),
        "header": [words.say(key) for key in ("category_name", "process_name", "share")],
        "rows": [
            [words.say(f"category.{name}"), words.say(f"process.{each['process']}"), words.percent(each["share"])]
            for name, each in relevant
        ],
        "remarks": [],
        "bars": [each["share"] for _, each in relevant],
    }
    return [_categories(words, impacts), *([processes] if relevant else [])]


def company_in_words(footprint: CompanyFootprint, language: str, impacts: Impacts | None = None) -> Worded:
    words = _Words(language)
    rows = [(f"process.{each['process']}", each["fossil_t"], each["biogenic_t"]) for each in footprint["processes"]]
    rows.append(("figure.total", footprint["fossil_t"], footprint["biogenic_t"]))
    result: Section = {
        "title": words.say("company_result"),
        "header": [words.say("process_name"), words.say("fossil"), words.say("biogenic"), "t CO₂e"],
        "rows": [
            [
                words.say(key),
                *(words.figure(each, 3) for each in (fossil, biogenic, str(Decimal(fossil) + Decimal(biogenic)))),
            ]
            for key, fossil, biogenic in rows
        ],
        "remarks": [],
        "ends_in_total": True,
    }
    remarks = [note["message"] for note in footprint["notes"]]
    scope: Section = {"title": words.say("covers"), "header": [], "rows": [], "remarks": remarks}
    inventory = _inventory(words, "company_inventory", footprint["flows"], [])
    return {
        "title": words.say("company_title", company=footprint["company"], year=footprint["year"]),
        "subject": words.say("events", count=number(footprint["events"], language)),
        "sections": [result, *inventory, *_impacts(words, impacts), scope],
    }


def in_words(footprint: Footprint, language: str, impacts: Impacts | None = None) -> Worded:
    words = _Words(language)
    say, figure, percent = words.say, words.figure, words.percent
    batch, processes, quality = footprint["batch"], footprint["processes"], footprint["data_quality"]
    notes = {note["code"]: note["message"] for note in footprint["notes"]}
    scope_note = notes.pop("scope")
    unit = "kg CO₂e/m³"
    result: Section = {
        "title": say("result", potentials=say(f"potentials.{footprint['potentials']}")),
        "header": [say("indicator"), unit],
        "rows": [
            [say(f"figure.{name}"), figure(footprint[name], 2)] for name in ("fossil", "biogenic", "land_use", "total")
        ],
        "remarks": [say("credits_factors") if impacts else scope_note],
        "ends_in_total": True,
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
        "bars": [one["share"] for one in processes],
    }
    rated: Section = {
        "title": say("rating"),
        "header": [say("process_name"), "TeR", "GR", "TiR", "C", "P", "M", "DQR", "DQR 2021", say("quality_name")],
        "rows": [
            [
                say(f"process.{one['process']}"),
                *(figure(one["scores"][criterion]) for criterion in CRITERIA),
                figure(one["dqr"], 2),
                figure(one["dqr_2021"], 2),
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
            say("rating_2021", dqr=figure(quality["dqr_2021"], 2)),
        ]
    products = ", ".join(term("product", product, language) for product in batch["products"])
    species = ", ".join(each["name"] for each in batch["species"])
    about = (batch["author"], products, species, f"{number(batch['volume_m3'], language)} m³", grouped(batch["code"]))
    scope: Section = {"title": say("covers"), "header": [], "rows": [], "remarks": list(notes.values())}
    return {
        "title": say("title", lot=batch["lot"]),
        "subject": " · ".join(filter(None, about)),
        "sections": [
            *(result, apart, *([largest, rated] if processes else [])),
            *_inventory(words, "inventory", footprint["inventory"]["flows"], [say("allocated")]),
            *_impacts(words, impacts),
            scope,
        ],
    }
