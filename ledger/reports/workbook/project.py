"""Puts a project's workbook together."""

import io

from xlsxwriter import Workbook

from cerna.ledger.events.codes import grouped
from cerna.ledger.problems import refusal
from cerna.ledger.replay.basis import basis_of, methodology_for
from cerna.ledger.replay.issuance import certified_balance
from cerna.ledger.replay.lookups import step_at
from cerna.ledger.replay.projects import balance_of, project_lineage
from cerna.ledger.replay.records import Party, Project, Step
from cerna.ledger.reports.workbook.brought_forward import bring_forward, rows_for, split
from cerna.ledger.reports.workbook.chain import Chain
from cerna.ledger.reports.workbook.factors import Factors
from cerna.ledger.reports.workbook.installations import INSTALLATION_COLUMNS, fill_installation
from cerna.ledger.reports.workbook.summary import fill_summary
from cerna.ledger.reports.workbook.tables import Book, Sheet, Table
from cerna.ledger.store.snapshot import Snapshot

MEDIA_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
MAX_WORKBOOK_ROWS = 50_000
ROWS_OF_A_LONGER_HISTORY = 20_000


def project_workbook(snapshot: Snapshot, project: Project, language: str) -> bytes:
    state = snapshot.state
    steps = project_lineage(state, project)
    own = set(project.installations)
    earlier: list[Step] = []
    events = len(steps)
    if sum(map(rows_for, steps)) > MAX_WORKBOOK_ROWS:
        earlier, steps = split(steps, own, ROWS_OF_A_LONGER_HISTORY)
    if sum(map(rows_for, steps)) > MAX_WORKBOOK_ROWS:
        message = f"The workbook of {project.name} would have more than {MAX_WORKBOOK_ROWS:,} rows."
        raise refusal("lineage_too_large", message, "Check it with `cerna audit`, which recomputes every figure.")
    origin, size, root = snapshot.checkpoint().splitlines()[:3]
    about = [
        ("project", project.name),
        ("code", grouped(project.key)),
        ("promoter", state.need(Party, project.promoter).name),
        ("methodology", basis_of(state, project).methodology),
        ("origin", origin),
        ("size", size),
        ("root", root),
    ]
    if earlier:
        about.append(("worked", f"{len(steps)} / {events}"))
    balance = balance_of(state, project)
    if (certified := certified_balance(state, project).credits) < balance.credits:
        about.append(("certified", f"{certified} / {balance.credits}"))
    output = io.BytesIO()
    with Workbook(output, {"constant_memory": True}) as workbook:
        book = Book(workbook, language)
        summary, installations = Sheet(book, "summary"), Table(book, "installations", INSTALLATION_COLUMNS)
        chain = Chain(book, state)
        if earlier:
            bring_forward(chain, earlier)
        factors = Factors(book, methodology_for(state, project))
        for step in steps:
            was_roundwood = bool(step.takes) and not step_at(state, step.takes[0].parent).timber.products
            cells = chain.add(step, factors, was_roundwood=was_roundwood)
            if step.index in own:
                chain.begin_row(installations, step)
                fill_installation(installations, step, cells, factors)
        for table in chain.tables.values():
            if not table.values["entry"]:
                table.worksheet.hide()
        fill_summary(summary, about, installations, factors, balance)
    return output.getvalue()
