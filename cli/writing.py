"""The path from rows to receipts, shared by every command that writes."""

import sys
from collections.abc import Sequence
from typing import Any

import typer

from cerna.cli.output import progress_bar, say, warn
from cerna.cli.session import Session, counted
from cerna.ledger.drafting.attachments import FileReader
from cerna.ledger.drafting.rows import Draft, Options, Plan, Row
from cerna.ledger.drafting.signing import at_sheet_rows, sign_plan
from cerna.ledger.events.codes import grouped
from cerna.ledger.formats.preparation import prepare_rows, refusing_with
from cerna.ledger.problems import RefusedError
from cerna.ledger.views.receipts import ReceiptView

MAX_FINDINGS_SHOWN = 20

_QUESTIONS = {"merge_loses": "Merge them anyway?", "row_corrects": "Replace those entries?"}


def write_rows(
    session: Session,
    rows: Sequence[Row],
    read_file: FileReader,
    options: Options,
    *,
    dry_run: bool = False,
    quiet: bool = False,
) -> tuple[Plan, list[ReceiptView]]:
    """Appends every new row or none."""
    prepared, files, unreadable = prepare_rows(rows, read_file, warn)
    with refusing_with(unreadable, rows), progress_bar("Checking", len(prepared)) as advance:
        plan = session.plan(prepared, options, advance)
    for warning in () if quiet else plan.warnings:
        warn(warning)
    if dry_run or not plan.drafts:
        return plan, []
    for code, question in _QUESTIONS.items() if sys.stdin.isatty() and sys.stderr.isatty() else ():
        if any(warning.code == code for warning in plan.warnings):
            typer.confirm(question, abort=True, err=True)
    signed = sign_plan(plan, session.about()["origin"], session.key_of)
    with progress_bar("Signing and writing", 2 * len(plan.drafts)) as advance:
        try:
            return plan, session.submit(counted(signed, advance), files, advance)
        except RefusedError as error:
            raise at_sheet_rows(error, plan) from None


def written(draft: Draft, receipt: ReceiptView | None) -> dict[str, Any]:
    """One event, as --json reports it."""
    about = {"row": draft.row, "type": draft.type, "lot": draft.lot, "batch": draft.data.get("batch")}
    return {**about, **(receipt or {}), "findings": draft.findings}


def describe(draft: Draft, receipt: ReceiptView) -> str:
    if draft.type == "correction" and draft.data["action"] == "insert":
        inserted = draft.data["event"]["type"]
        return f"Entry {receipt['index']}: correction that inserts a {inserted} before entry {draft.data['entry']}."
    subject = f" of lot {draft.lot} (code {grouped(draft.data['batch'])})" if draft.lot else ""
    return f"Entry {receipt['index']}: {draft.type}{subject}."


def print_serious_findings(plan: Plan) -> None:
    serious = [(draft, finding) for draft in plan.drafts for finding in draft.findings if finding["serious"]]
    if serious:
        say("Serious findings; each needs an evidence file before credits are issued:", "yellow")
    for draft, finding in serious[:MAX_FINDINGS_SHOWN]:
        say(f"  {f'row {draft.row}: ' if draft.row else ''}{finding['message']}")
    if len(serious) > MAX_FINDINGS_SHOWN:
        say(f"  …and {len(serious) - MAX_FINDINGS_SHOWN:,} more; --json lists them all.")
