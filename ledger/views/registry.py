"""The registry's totals, accounts, serials and movements."""

import re

from typing_extensions import TypedDict

from cerna.ledger.carbon.methodology import ZERO
from cerna.ledger.events.codes import read_code
from cerna.ledger.events.kinds import shown
from cerna.ledger.problems import refusal
from cerna.ledger.replay.debts import Debt, debt_of, outstanding
from cerna.ledger.replay.issues import ended_through
from cerna.ledger.replay.pool import pool_of
from cerna.ledger.replay.records import Party, Project
from cerna.ledger.replay.registry import (
    Block,
    Book,
    Holding,
    Movement,
    Span,
    block_key,
    blocks_held,
    book_of,
    count,
    frozen_credits,
)
from cerna.ledger.replay.standing import standing_of
from cerna.ledger.replay.state import State
from cerna.ledger.views.figures import rounded
from cerna.ledger.views.lifetime import StandingView, standing_view

_SERIAL = re.compile(r"(.{16,24}?)-([0-9]{1,15})")


class BookView(TypedDict):
    """issued = held + retired + cancelled. Frozen credits are held, and lapsed ones cancelled."""

    issued: int
    held: int
    retired: int
    cancelled: int
    ecosoc: int  # of those issued
    transferred: int  # a credit counts each time that it changes hands


class ProjectBook(BookView):
    project: str
    code: str
    frozen: int
    owed: int
    outstanding: int  # unpaid debt
    pool_t: str


class PoolView(TypedDict):
    balance_t: str
    shortfall_t: str
    deposited_t: str
    written_down_t: str
    drawn_t: str
    released_t: str


class RegistryView(BookView):
    frozen: int
    owed: int
    debt: int
    pool: PoolView
    projects: list[ProjectBook]


class SerialRange(TypedDict):
    first_serial: str
    last_serial: str
    credits: int
    sub_account: str


class BlockView(SerialRange):
    project: str
    project_code: str
    status: str
    holder: str | None


class MovementView(TypedDict):
    """A party is null where the reader may not know it."""

    entry: int
    type: str
    project: str
    project_code: str
    date: str
    recorded: str
    by: str | None
    to: str | None
    credits: int
    serials: list[SerialRange]
    beneficiary: str | None
    purpose: str | None
    reason: str | None
    project_standing: StandingView  # on the day recorded
    amendments: list[int]  # the entries that corrected a retirement's wording


class SerialView(BlockView):
    serial: str
    history: list[MovementView]


class HoldingView(TypedDict):
    project: str
    project_code: str
    held: int
    ecosoc: int
    frozen: int
    frozen_because: str | None
    ended_through: int  # the last serial number whose monitoring has ended
    project_standing: StandingView
    serials: list[SerialRange]


class AccountView(TypedDict):
    party: str
    code: str
    held: int
    ecosoc: int
    frozen: int
    debt: int
    holdings: list[HoldingView]


def serial(project: str, number: int) -> str:
    return f"{project}-{number:06d}"


def _range(project: str, span: Span | Block) -> SerialRange:
    return {
        "first_serial": serial(project, span.first),
        "last_serial": serial(project, span.last),
        "credits": span.last - span.first + 1,
        "sub_account": span.sub_account,
    }


def movement_ranges(movement: Movement) -> list[SerialRange]:
    return [_range(movement.project, span) for span in movement.spans]


def book_view(state: State, project: Project) -> BookView:
    book = book_of(state, project.key)
    return {
        "issued": project.issued,
        "held": book.held,
        "retired": book.retired,
        "cancelled": book.cancelled,
        "ecosoc": book.ecosoc,
        "transferred": book.transferred,
    }


def _project_book(state: State, book: Book, today: str) -> ProjectBook:
    project = state.need(Project, book.key)
    return {
        "project": project.name,
        "code": project.key,
        **book_view(state, project),
        "frozen": sum(frozen_credits(state, project, holder, today)[0] for holder in book.holders),
        "owed": project.owed,
        "outstanding": outstanding(state, project),
        "pool_t": rounded(project.pool_t),
    }


def registry_view(state: State, today: str) -> RegistryView:
    books = [_project_book(state, book, today) for book in state.scan(Book)]
    pool = pool_of(state)
    return {
        "issued": sum(book["issued"] for book in books),
        "held": sum(book["held"] for book in books),
        "retired": sum(book["retired"] for book in books),
        "cancelled": sum(book["cancelled"] for book in books),
        "ecosoc": sum(book["ecosoc"] for book in books),
        "transferred": sum(book["transferred"] for book in books),
        "frozen": sum(book["frozen"] for book in books),
        "owed": sum(book["owed"] for book in books),
        "debt": sum(debt.credits for debt in state.scan(Debt)),
        "pool": {
            "balance_t": rounded(max(ZERO, pool.balance_t)),
            "shortfall_t": rounded(max(ZERO, -pool.balance_t)),
            "deposited_t": rounded(pool.deposited_t),
            "written_down_t": rounded(pool.written_down_t),
            "drawn_t": rounded(ZERO + pool.drawn_t),
            "released_t": rounded(pool.released_t),
        },
        "projects": sorted(books, key=lambda book: (book["project"], book["code"])),
    }


def _holding_view(state: State, holding: Holding, today: str) -> HoldingView:
    project, blocks = state.need(Project, holding.project), blocks_held(state, holding.party, holding.project)
    frozen, why = frozen_credits(state, project, holding.party, today)
    return {
        "project": project.name,
        "project_code": project.key,
        "held": count(blocks),
        "ecosoc": count([block for block in blocks if block.sub_account == "ecosoc"]),
        "frozen": frozen,
        "frozen_because": why,
        "ended_through": ended_through(state, project.key, today),
        "project_standing": standing_view(standing_of(state, project, today)),
        "serials": [_range(project.key, block) for block in blocks],
    }


def account_view(state: State, party: Party, today: str) -> AccountView:
    holdings = [_holding_view(state, holding, today) for holding in state.scan(Holding, party.key)]
    return {
        "party": party.name,
        "code": party.key,
        "held": sum(each["held"] for each in holdings),
        "ecosoc": sum(each["ecosoc"] for each in holdings),
        "frozen": sum(each["frozen"] for each in holdings),
        "debt": debt_of(state, party.key),
        "holdings": holdings,
    }


def movement_view(state: State, movement: Movement, audience: frozenset[str] | None = None) -> MovementView:
    """Who buys and who merely holds is private. Promoters, verifiers, and whoever retires a credit are public."""
    project = state.need(Project, movement.project)
    private = movement.type in ("transfer", "cancellation") and audience is not None
    hidden = private and audience is not None and audience.isdisjoint((movement.author, movement.receiver))

    def name(code: str | None) -> str | None:
        return None if code is None or (hidden and code != movement.standing.promoter) else state.need(Party, code).name

    serials = movement_ranges(movement)
    return {
        "entry": movement.entry,
        "type": movement.type,
        "project": project.name,
        "project_code": project.key,
        "date": movement.date,
        "recorded": movement.recorded,
        "by": name(movement.standing.promoter if movement.type == "succession" else movement.author),
        "to": name(movement.receiver),
        "credits": sum(each["credits"] for each in serials),
        "serials": serials,
        "beneficiary": movement.remarks.get("beneficiary"),
        "purpose": movement.remarks.get("purpose"),
        "reason": movement.remarks.get("reason"),
        "project_standing": standing_view(movement.standing),
        "amendments": list(movement.amendments),
    }


def block_view(state: State, block: Block, audience: frozenset[str] | None = None) -> BlockView:
    project = state.need(Project, block.project)
    named = audience is None or block.holder in (*audience, project.promoter) or block.status == "retired"
    return {
        "project": project.name,
        "project_code": project.key,
        **_range(project.key, block),
        "status": block.status,
        "holder": state.need(Party, block.holder).name if named else None,
    }


def serial_view(state: State, typed: str, audience: frozenset[str] | None = None) -> SerialView:
    """One credit: its block as it stands, and every movement since its issue."""
    match = _SERIAL.fullmatch(typed.strip())
    code, number = (read_code(match[1]), int(match[2])) if match else (None, 0)
    blocks = state.scan(Block, code, block_key(code, number - 1), 1) if code and number else []
    if not blocks:
        remedy = "A serial is a project's code, a dash and a number. Check it letter by letter."
        raise refusal("not_found", f"No credit has the serial {shown(typed)}.", remedy, "serial")
    history, key = [], blocks[0].moved_by
    while key:
        movement = state.need(Movement, key)
        history.append(movement_view(state, movement, audience))
        key = next(span.previous for span in movement.spans if span.first <= number <= span.last)
    block = block_view(state, blocks[0], audience)
    return {"serial": serial(block["project_code"], number), **block, "history": history[::-1]}
