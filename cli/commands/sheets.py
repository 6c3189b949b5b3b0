"""calc, import and template."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Literal

import typer

from cerna.cli.app import Author, Json, Server, app
from cerna.cli.sheet_options import DateOrder, DecimalMark, Encoding, Ignore, MappingName, Worksheet, how_to_read

Sheet = Annotated[
    Path, typer.Argument(metavar="SHEET", help="A sheet with one event a row: see docs/reference/sheets.md.")
]


@contextmanager
def _about(sheet: Path, outcome: str) -> Iterator[None]:
    from cerna.ledger.problems import RefusedError

    try:
        yield
    except RefusedError as error:
        placed = error.at(file=str(sheet))
        # After a lost connection nobody knows whether the rows were written; that problem says what to do.
        if not any(problem.code == "unreachable" for problem in error.problems):
            placed.add_note(outcome)
        raise placed from None


@app.command()
def calc(
    sheet: Sheet,
    findings: Annotated[bool, typer.Option("--findings", help="List every finding, defaults included.")] = False,
    decimal: DecimalMark = None,
    dates: DateOrder = None,
    encoding: Encoding = None,
    worksheet: Worksheet = None,
    ignore: Ignore = None,
    mapping: MappingName = None,
    as_json: Json = False,
) -> None:
    """Work out a sheet's emissions and credits, with no ledger."""
    from cerna.cli.output import print_json, print_table, progress_bar, say, warn
    from cerna.cli.tables import print_installations, print_projects
    from cerna.ledger.drafting.attachments import files_beside
    from cerna.ledger.drafting.calc import calculate_rows
    from cerna.ledger.formats.preparation import prepare_rows, refusing_with
    from cerna.ledger.formats.sheets.reader import open_sheet

    how = how_to_read(mapping, ignore, decimal=decimal, dates=dates, encoding=encoding, worksheet=worksheet)
    with _about(sheet, "Nothing was calculated."):
        read = open_sheet(sheet, how)
        for remark in read.notes:
            warn(remark)
        rows, _, unreadable = prepare_rows(read.rows, files_beside(sheet), warn)
        with read.checking(), refusing_with(unreadable, read.rows), progress_bar("Calculating", len(rows)) as advance:
            result, notes = calculate_rows(rows, advance)
    if as_json:
        print_json({**result, "rows": notes} if findings else result)
        return
    installations = result["installations"]
    print_installations(installations, [f"{each['lot']} → {each['project']}" for each in installations], "Lot")
    print_projects(result["projects"])
    if not installations:
        say(f"The {len(notes):,} timber events are valid. None is an installation, so there are no credits yet.\n")
    reasons = ((note["row"], note["lot"], reason["message"]) for note in notes for reason in note["reasons"])
    print_table("Why some timber does not count", (">Row", "Lot", "Reason"), reasons)
    found = [(note, finding) for note in notes for finding in note["findings"]]
    listed = [
        (note, finding)
        for note, finding in found
        if findings or finding["serious"] or finding["code"] in ("merge_loses", "pending_energy")
    ]
    print_table(
        "Findings (a serious one needs evidence before credits are issued)",
        (">Row", "Lot", "Serious", "Finding"),
        (
            (note["row"], note["lot"], "yes" if finding["serious"] else "", finding["message"])
            for note, finding in listed
        ),
    )
    if len(found) > len(listed):
        say(f"--findings lists {len(found) - len(listed):,} lesser findings, such as the defaults used.")


@app.command("import")
def import_sheet(
    sheet: Sheet,
    author: Author,
    confirm_repeats: Annotated[
        bool, typer.Option("--confirm-repeats", help="Accept new rows that look like edits of imported ones.")
    ] = False,
    correct: Annotated[
        bool, typer.Option("--correct", help="Replace each known ticket whose row has changed, showing how.")
    ] = False,
    insert_late: Annotated[
        bool, typer.Option("--insert-late", help="Insert each row that is dated before its lots' later events.")
    ] = False,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Check every row, and write nothing.")] = False,
    decimal: DecimalMark = None,
    dates: DateOrder = None,
    encoding: Encoding = None,
    worksheet: Worksheet = None,
    ignore: Ignore = None,
    mapping: MappingName = None,
    server: Server = None,
    as_json: Json = False,
) -> None:
    """Sign and append every row of a sheet, or none.

    Importing the same sheet again adds only its new rows.
    """
    from itertools import zip_longest

    from cerna.cli.output import print_json, say, warn
    from cerna.cli.session import connect
    from cerna.cli.writing import print_serious_findings, write_rows, written
    from cerna.ledger.drafting.attachments import files_beside
    from cerna.ledger.drafting.rows import Options
    from cerna.ledger.formats.sheets.reader import open_sheet

    how = how_to_read(mapping, ignore, decimal=decimal, dates=dates, encoding=encoding, worksheet=worksheet)
    with connect(server, author) as session:
        session.key_of(author)
        with _about(sheet, "Nothing was written."):
            read = open_sheet(sheet, how)
            read.refuse_example()
            for remark in read.notes:
                warn(remark)
            rows, only_check = read.rows, dry_run or bool(read.problems)
            options = Options(confirm_repeats, correct, insert_late=insert_late)
            with read.checking():
                plan, receipts = write_rows(session, rows, files_beside(sheet), options, dry_run=only_check)
    # A machine file can turn one row into several events.
    known_rows = len(set(plan.known_rows).difference(draft.row for draft in plan.drafts))
    new_rows = len(rows) - known_rows
    if as_json:
        events = [written(draft, receipt) for draft, receipt in zip_longest(plan.drafts, receipts)]
        print_json({"imported": 0 if dry_run else new_rows, "known": known_rows, "events": events})
        return
    where = f" (entries {receipts[0]['index']}–{receipts[-1]['index']})" if receipts else ""
    say(f"{'Would import' if dry_run else 'Imported'} {new_rows:,} of {len(rows):,} rows{where}.")
    if known_rows:
        say(f"Already in the ledger: {known_rows:,}.")
    for draft in plan.drafts:
        if draft.type == "project" and "name" in draft.data:
            say(f"Row {draft.row} opens the project {draft.data['name']}.")
        elif draft.type == "correction":
            verb = "is inserted before" if draft.data["action"] == "insert" else "corrects"
            say(f"Row {draft.row} {verb} entry {draft.data['entry']}.")
    print_serious_findings(plan)


@app.command()
def template(
    out: Annotated[Path, typer.Option("--out", metavar="FILE", help="The workbook to write.")] = Path("cerna.xlsx"),
    language: Annotated[Literal["gl", "es", "en"], typer.Option(help="The language of its headers and lists.")] = "en",
    force: Annotated[bool, typer.Option("--force", help="Replace the file if it exists.")] = False,
) -> None:
    """Write a workbook to fill in, with an example."""
    from cerna.cli.output import say
    from cerna.ledger.files import replacing
    from cerna.ledger.formats.sheets.template import template_workbook
    from cerna.ledger.problems import refusal

    if out.suffix.lower() != ".xlsx":
        raise refusal("bad_value", "The template is an Excel workbook.", "End its name with .xlsx.", "--out")
    if out.exists() and not force:
        raise refusal(
            "exists", f"{out} exists, and may be filled in.", "Choose another name, or give --force.", "--out"
        )
    with replacing(out) as file:
        file.write(template_workbook(language))
    say(f"Wrote {out}. Fill in its first worksheet, then check it with `cerna calc`.")
