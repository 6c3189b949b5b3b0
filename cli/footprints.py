"""Works out, prints and writes what `cerna footprint` is asked for. The user's factors never leave this machine."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from cerna.cli.output import print_json, print_table, say, warn
from cerna.cli.session import Session
from cerna.ledger.exports.spreadsheets import Cell, write_csv, write_sheets
from cerna.ledger.files import replacing
from cerna.ledger.footprint.company import company_footprint
from cerna.ledger.footprint.impacts import Impacts, impacts_of
from cerna.ledger.footprint.inventory import DeclaredView, FlowView
from cerna.ledger.footprint.result import Potentials, product_footprint
from cerna.ledger.footprint.wording import Worded, company_in_words, in_words
from cerna.ledger.formats.impact_tables import BLANK_HEADERS, BLANK_ROWS, read_impact_table
from cerna.ledger.formats.trade.epd_impacts import epd_impacts
from cerna.ledger.formats.trade.sources import Source
from cerna.ledger.problems import RefusedError
from cerna.ledger.replay.records import Batch, Party
from cerna.ledger.reports.footprint import render_footprint

Sheet = tuple[str, Sequence[str], Iterable[Sequence[Cell]]]


class Asked(NamedTuple):
    factors: Path | None
    out: Path | None
    language: str
    as_json: bool


def write_blank(path: Path, language: str) -> None:
    with replacing(path) as file:
        if path.suffix.lower() == ".csv":
            write_csv(file, BLANK_HEADERS, BLANK_ROWS, language)
        else:
            write_sheets(file, [("factors", BLANK_HEADERS, BLANK_ROWS)])
    say(f"Wrote {path}. Fill in the impacts of one unit of each flow that you use, and give it as --factors.")


def _stated_impacts(session: Session, declared: DeclaredView) -> dict[str, Decimal]:
    for digest in declared["evidence"] if declared["declared_units"] else ():
        with suppress(RefusedError):  # erased, or not for this reader
            file = session.attachment(digest)
            if file.digest == digest and (
                stated := epd_impacts(Source.of(file.name, file.content), declared["modules"])
            ):
                return stated
    warn(f"Entry {declared['entry']} has no ILCD+EPD file that you may read, so only its climate change is known.")
    return {}


def _impacts(
    session: Session, flows: list[FlowView], declared: list[DeclaredView], path: Path | None
) -> Impacts | None:
    if path is None:
        return None
    factors = read_impact_table(path)
    epds = {each["entry"]: _stated_impacts(session, each) for each in declared}
    return impacts_of({"flows": flows, "declared": declared}, factors, epds)


def _sheets(
    worded: Worded, flows: list[FlowView], declared: list[DeclaredView], impacts: Impacts | None
) -> list[Sheet]:
    """Flows and categories keep their codes, for the practitioner's own tools."""
    amounts = [(each["flow"], each["process"], Decimal(each["amount"]), each["unit"]) for each in flows]
    amounts += [("declared", f"entry {each['entry']}", Decimal(each["climate_kg"]), "kg CO₂e") for each in declared]
    sheets: list[Sheet] = [("inventory", ("flow", "process", "amount", "unit"), amounts)]
    if impacts:
        rows: list[Sequence[Cell]] = [
            (
                each["category"],
                each["unit"],
                *(
                    Decimal(figure) if figure else "not assessed"
                    for figure in (each["result"], each["normalised"], each["weighted"])
                ),
                ", ".join(each["missing"]),
            )
            for each in impacts["categories"]
        ]
        score = impacts["single_score"]
        rows.append(("single_score", "pt", None, None, Decimal(score) if score else "not assessed", None))
        sheets.append(("impacts", ("category", "unit", "result", "normalised", "weighted", "missing"), rows))
    remarks = [(remark,) for section in worded["sections"] for remark in section["remarks"]]
    return [*sheets, ("notes", (worded["title"],), [(worded["subject"],), *remarks])]


def _print(worded: Worded) -> None:
    say(worded["title"], "bold")
    say(worded["subject"])
    for section in worded["sections"]:
        say()
        if section["rows"]:
            first, *others = section["header"]
            print_table(section["title"], [first, *(f">{other}" for other in others)], section["rows"])
        else:
            say(section["title"], "bold")
        for remark in section["remarks"]:
            say(remark)


def _report(session: Session, asked: Asked, result: object, worded: Worded, sheets: list[Sheet], path: str) -> None:
    """`path` is what the PDF's QR code opens."""
    if asked.out:
        with replacing(asked.out) as file:
            if asked.out.suffix.lower() == ".xlsx":
                write_sheets(file, sheets)
            else:
                url = session.about()["base_url"] + path
                file.write(render_footprint(worded, session.checkpoint(), url, asked.language))
    if asked.as_json:
        print_json(result)
    elif asked.out:
        say(f"Wrote {asked.out}.")
    else:
        _print(worded)


def report_lot(session: Session, lot: str, potentials: Potentials, asked: Asked) -> None:
    code = session.batch_code(lot)
    result = session.read(
        f"/batches/{code}/footprint",
        lambda now: product_footprint(now.state, now.state.need(Batch, code), potentials, asked.language),
        potentials=potentials,
        language=asked.language,
    )
    flows, declared = result["inventory"]["flows"], result["inventory"]["declared"]
    impacts = _impacts(session, flows, declared, asked.factors)
    worded = in_words(result, asked.language, impacts)
    sheets = _sheets(worded, flows, declared, impacts)
    _report(session, asked, {**result, "impacts": impacts}, worded, sheets, f"/b/{code}")


def report_company(session: Session, name: str, year: int, asked: Asked) -> None:
    code = session.party(name)["code"]
    result = session.read(
        f"/parties/{code}/footprint",
        lambda now: company_footprint(
            now.state, session.rights(now.state), now.state.need(Party, code), year, asked.language
        ),
        year=year,
        language=asked.language,
    )
    impacts = _impacts(session, result["flows"], [], asked.factors)
    worded = company_in_words(result, asked.language, impacts)
    _report(session, asked, {**result, "impacts": impacts}, worded, _sheets(worded, result["flows"], [], impacts), "/")
