"""What a verifier will ask about, on a terminal: doubts with their records side by side, and lesser cautions."""

from typing import Any

from cerna.cli.output import print_table, say
from cerna.ledger.views.checklist import TITLES
from cerna.ledger.views.doubts import ComparedRecord, DoubtView
from cerna.ledger.views.figures import ProblemView

MAX_RECORDS_ACROSS = 3


def _cells(record: ComparedRecord) -> dict[str, Any]:
    cells = {"type": record["type"], "party": record["party"], "date": record["date"], "lot": record["lot"]}
    cells |= record["data"]
    cells["corrected"] = "yes: see its history" if record["corrected"] else None
    if losses := record["data"].get("losses"):
        cells["losses"] = " + ".join(f"{loss['entry']}:{loss['volume_m3']}" for loss in losses)
    return {name: value for name, value in cells.items() if value is not None}


def print_doubts(doubts: list[DoubtView]) -> None:
    for doubt in doubts:
        records, ruling = [doubt["record"], *doubt["others"]][:MAX_RECORDS_ACROSS], doubt["ruling"]
        columns = [_cells(record) for record in records]
        print_table(
            f"Doubt {doubt['name']}{'' if ruling else ', open'}: {doubt['message']}",
            ("", *(f"Entry {record['entry']}" for record in records)),
            (
                (name + " *" * (name in doubt["fields"]), *(column.get(name) for column in columns))
                for name in dict.fromkeys(name for column in columns for name in column)
            ),
        )
        if more := doubt["other_count"] + 1 - len(records):
            say(f"It is like {more:,} more records, which --json lists.")
        if ruling:
            decided = "Accepted" if ruling["decision"] == "accept" else "Left out"
            say(f"{decided} by {ruling['verifier']} on {ruling['date']}: {ruling['reason']}\n")


def print_cautions(cautions: list[ProblemView], not_on_record: list[str]) -> None:
    lines = [f"- {caution['message']} {caution['remedy']}\n" for caution in cautions]
    if not_on_record:
        lines.append(f"- Checklist rows with nothing on record: {'; '.join(TITLES[item] for item in not_on_record)}.\n")
    if lines:
        say("Also asked at verification:", "bold")
        say("".join(lines))
