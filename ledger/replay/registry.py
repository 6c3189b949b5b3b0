"""Serial blocks, who holds them, and every movement. A project's credits are numbered from 1, with no gaps."""

from typing import Any

from msgspec import Struct
from msgspec.structs import replace

from cerna.ledger.replay.act import Act
from cerna.ledger.replay.basis import settings_of
from cerna.ledger.replay.issues import ended_through
from cerna.ledger.replay.monitoring import has_ended, is_overdue, is_plan_overdue, monitoring_of
from cerna.ledger.replay.records import Project, index_key
from cerna.ledger.replay.sales import Sale, note_sale, strike_sales
from cerna.ledger.replay.standing import Standing, standing_of
from cerna.ledger.replay.state import Record, State
from cerna.ledger.revisions import Rule

_STATUS_AFTER = {"issue": "held", "transfer": "held", "succession": "held", "retirement": "retired"}  # others cancel
_SALES = ("transfer", "retirement", "cancellation")  # the ways that a promoter freely parts with credits


class Block(Record, frozen=True):
    """Consecutive credits with one history. Blocks only ever split, so they cannot overlap."""

    KIND = "block"

    project: str
    first: int
    last: int
    sub_account: str
    holder: str  # the last one, once it is retired or cancelled
    status: str
    moved_by: str  # the key of its last movement

    @property
    def owner(self) -> str:
        return self.project

    @property
    def credits(self) -> int:
        return self.last - self.first + 1


class Span(Struct, frozen=True, array_like=True, gc=False):
    first: int
    last: int
    sub_account: str
    previous: str  # the key of the movement before; empty at issue


class Movement(Record, frozen=True):
    KIND = "movement"

    entry: int
    type: str  # issue, transfer, succession, retirement, cancellation, repayment, settlement or lapse
    project: str
    date: str
    recorded: str
    author: str
    receiver: str | None
    spans: tuple[Span, ...]
    remarks: dict[str, Any]
    standing: Standing  # the project's, on the day recorded
    amendments: tuple[int, ...] = ()  # corrections of a retirement's wording

    @property
    def owner(self) -> str:
        """Retirements are listed together, for the public."""
        return "retirement" if self.type == "retirement" else self.project


class Holding(Record, frozen=True):
    KIND = "holding"

    party: str
    project: str
    blocks: tuple[str, ...]

    @property
    def owner(self) -> str | None:
        return self.party if self.blocks else None


class Book(Record, frozen=True):
    """What became of one project's credits."""

    KIND = "book"

    held: int = 0
    retired: int = 0
    cancelled: int = 0
    ecosoc: int = 0  # of all those
    transferred: int = 0  # a credit counts each time that it changes hands
    holders: tuple[str, ...] = ()


class Portfolio(Record, frozen=True):
    """By promoter's code: its projects that have credits, in the order of their first issue."""

    KIND = "portfolio"

    projects: tuple[str, ...]


def block_key(project: str, last: int) -> str:
    """By last serial, so that the first key from any serial on is that of its block."""
    return f"{project}:{last:016d}"


def movement_key(index: int, movement_type: str) -> str:
    return f"{index_key(index)}:{movement_type}"


def book_of(state: State, project: str) -> Book:
    return state.get(Book, project) or Book(project)


def blocks_held(state: State, party: str, project: str) -> list[Block]:
    holding = state.get(Holding, f"{party}:{project}")
    return state.need_all(Block, holding.blocks) if holding else []


def running_blocks(state: State, party: str, project: str, today: str) -> list[Block]:
    """Those that it holds and whose monitoring has not ended. No block spans two issues."""
    ended = ended_through(state, project, today)
    return [block for block in blocks_held(state, party, project) if block.first > ended]


def count(blocks: list[Block]) -> int:
    return sum(block.credits for block in blocks)


def portfolio_of(state: State, promoter: str) -> tuple[str, ...]:
    portfolio = state.get(Portfolio, promoter)
    return portfolio.projects if portfolio else ()


def spare_credits(state: State, promoter: str, today: str) -> dict[str, int]:
    """A promoter's unsold credits less what each project owes: below zero where too few are left."""
    spare = {}
    for project in state.need_all(Project, portfolio_of(state, promoter)):
        # Credits that can only lapse make good nothing of another project's.
        if has_ended(monitoring_of(state, project), today):
            spare[project.key] = min(count(blocks_held(state, promoter, project.key)) - project.owed, 0)
        else:
            spare[project.key] = count(running_blocks(state, promoter, project.key, today)) - project.owed
    return spare


def shared_out(credits: int, spare: dict[str, int]) -> dict[str, int]:
    """How many of these credits each project's spare ones cover, the oldest project first."""
    shares = {}
    for code, available in spare.items():
        shares[code] = max(0, min(credits, available))
        credits -= shares[code]
    return shares


def _freeze_of_all(state: State, project: Project, today: str) -> str | None:
    """Why none of the promoter's credits of a project can move, if that is so."""
    monitoring = monitoring_of(state, project)
    if monitoring.suspended:
        return "non_conforming"
    if is_overdue(monitoring, today):
        return "verification_overdue"
    if is_plan_overdue(monitoring, today) and Rule.AFTER_ISSUE.holds_in(settings_of(state).revision):
        return "plan_overdue"
    return "under_review" if monitoring.under_review else None


def frozen_credits(state: State, project: Project, party: str, today: str) -> tuple[int, str | None]:
    """How many of a party's credits of a project cannot move today, and why."""
    held = count(blocks_held(state, party, project.key))
    running = count(running_blocks(state, party, project.key, today))
    ended = held - running
    if running and party == project.promoter:
        if why := _freeze_of_all(state, project, today):
            return held, why
        spare = spare_credits(state, party, today)
        uncovered = sum(-credits for credits in spare.values() if credits < 0)
        if for_losses := min(running, project.owed) + shared_out(uncovered, spare)[project.key]:
            return ended + for_losses, "reversal_unsettled"
    return ended, "monitoring_ended" if ended else None


def _part(block: Block, first: int, last: int) -> Block:
    return replace(block, key=block_key(block.project, last), first=first, last=last)


def lowest(blocks: list[Block], credits: int, start: int = 1) -> list[Block]:
    """Up to that many credits from serial `start` on, cut out of `blocks`."""
    parts = []
    for block in blocks:
        if credits and block.last >= start:
            first = max(block.first, start)
            parts.append(_part(block, first, min(block.last, first + credits - 1)))
            credits -= parts[-1].credits
    return parts


def _hold(state: State, party: str, project: str, keys: set[str]) -> None:
    state.put(Holding(f"{party}:{project}", party, project, tuple(sorted(keys))))
    book = book_of(state, project)
    others = tuple(holder for holder in book.holders if holder != party)
    state.put(replace(book, holders=(*others, party) if keys else others))


def _release(state: State, holder: str, project: str, parts: list[Block]) -> None:
    """Leaves the holder with what surrounds these parts."""
    kept, waiting = set(), sorted(parts, key=lambda part: -part.first)
    for block in blocks_held(state, holder, project):
        if not waiting or waiting[-1].first > block.last:
            kept.add(block.key)
            continue
        part = waiting.pop()
        for first, last in ((block.first, part.first - 1), (part.last + 1, block.last)):
            if first <= last:
                state.put(rest := _part(block, first, last))
                kept.add(rest.key)
    _hold(state, holder, project, kept)


def move(act: Act, movement_type: str, parts: list[Block], receiver: str | None = None, **remarks: str) -> None:
    """The one way that credits come, go or change hands. `parts` are of one project, at most one from each block."""
    if not parts:
        return
    state, project, key = act.state, parts[0].project, movement_key(act.index, movement_type)
    if movement_type == "settlement":
        key += f":{project}"  # one settlement may cancel credits of several projects
    status, credits, book = _STATUS_AFTER.get(movement_type, "cancelled"), count(parts), book_of(state, project)
    if movement_type == "issue":
        labelled = count([part for part in parts if part.sub_account == "ecosoc"])
        state.put(replace(book, held=book.held + credits, ecosoc=book.ecosoc + labelled))
    else:
        if movement_type == "transfer":
            state.put(replace(book, transferred=book.transferred + credits))
        elif status != "held":
            state.put(replace(book, held=book.held - credits, **{status: getattr(book, status) + credits}))
        for holder in sorted({part.holder for part in parts}):
            _release(state, holder, project, [part for part in parts if part.holder == holder])
    for part in parts:
        state.put(replace(part, holder=receiver or part.holder, status=status, moved_by=key))
    if receiver:
        _hold(state, receiver, project, {block.key for block in (*blocks_held(state, receiver, project), *parts)})
    spans = tuple(Span(part.first, part.last, part.sub_account, part.moved_by) for part in parts)
    facts = (act.index, movement_type, project, act.date, act.recorded, act.author.key, receiver)
    standing = standing_of(state, state.need(Project, project), act.recorded[:10])
    state.put(Movement(key, *facts, spans, remarks, standing))
    if movement_type in _SALES and act.author.key == standing.promoter:
        note_sale(state, project, Sale(act.date, act.recorded[:10], credits))
    elif movement_type == "transfer" and receiver == standing.promoter:
        strike_sales(state, project, credits)


def issue(act: Act, project: Project, credits: int, sub_account: str) -> Project:
    first, last = project.issued + 1, project.issued + credits
    if credits:
        block = Block(block_key(project.key, last), project.key, first, last, sub_account, project.promoter, "held", "")
        move(act, "issue", [block], project.promoter)
        if first == 1:
            act.state.put(Portfolio(project.promoter, (*portfolio_of(act.state, project.promoter), project.key)))
    return replace(project, issued=last)
