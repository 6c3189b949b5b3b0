"""The balance of a period that a chain-of-custody auditor asks for: volumes by product and claim, and yields."""

import datetime
from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal

from typing_extensions import TypedDict

from cerna.ledger.carbon.methodology import ZERO
from cerna.ledger.events.kinds import BadValueError, Day
from cerna.ledger.problems import refusal
from cerna.ledger.replay.records import Batch, Party
from cerna.ledger.replay.state import State
from cerna.ledger.views.books.daybook import Daybook, Line
from cerna.ledger.views.books.movements import SIGNS, Group, Heading, Movement, is_conversion, movements
from cerna.ledger.views.figures import exact

FIGURES = ("opening_m3", *(f"{heading}_m3" for heading in SIGNS), "closing_m3")
MAX_DAYS_BY_DAY = 45
MAX_DAYS_BY_WEEK = 200
MAX_DAYS_BY_MONTH = 1_500


class GroupBalance(TypedDict):
    """opening + received + produced − used − shipped − disposed = closing."""

    product: str
    claim: str
    opening_m3: str
    received_m3: str
    produced_m3: str
    used_m3: str
    shipped_m3: str
    disposed_m3: str
    closing_m3: str


class Yield(TypedDict):
    """Conversions of one type, from one product to another. The yield leaves by-products out."""

    type: str
    input_product: str
    product: str
    runs: int
    input_m3: str
    output_m3: str
    byproduct_m3: str
    yield_pct: str


class Balance(TypedDict):
    party: str
    period_from: str
    period_to: str
    groups: list[GroupBalance]
    yields: list[Yield]


class MovementLine(TypedDict):
    entry: int
    date: str
    type: str
    heading: Heading
    product: str
    claim: str
    code: str
    lot: str
    volume_m3: str
    ref: str | None
    counterparty: str | None
    certificates: list[str]  # of the forests or suppliers behind the timber
    files: int  # of evidence


class Bar(TypedDict):
    """One product in the day, week, month or year that begins on `date`."""

    date: str
    in_m3: str
    out_m3: str
    closing_m3: str


class Chart(TypedDict):
    step: str  # day, week, month or year
    products: dict[str, list[Bar]]


def read_day(typed: str, field: str) -> str:
    try:
        return Day(field).parse(typed)
    except BadValueError as error:
        raise refusal("bad_value", error.message, error.remedy, field) from None


def _group_balance(group: Group, opening_m3: Decimal, moved_m3: dict[Heading, Decimal]) -> GroupBalance:
    return {
        "product": group.product,
        "claim": group.claim,
        "opening_m3": exact(opening_m3),
        "received_m3": exact(moved_m3["received"]),
        "produced_m3": exact(moved_m3["produced"]),
        "used_m3": exact(moved_m3["used"]),
        "shipped_m3": exact(moved_m3["shipped"]),
        "disposed_m3": exact(moved_m3["disposed"]),
        "closing_m3": exact(opening_m3 + sum([SIGNS[name] * volume for name, volume in moved_m3.items()], ZERO)),
    }


def _yield(kind: tuple[str, str, str], runs: list[Line]) -> Yield:
    input_m3 = sum([run.input_m3 for run in runs], ZERO)
    byproduct_m3 = sum([run.byproduct_m3 for run in runs], ZERO)
    output_m3 = sum([run.output_m3 or ZERO for run in runs], ZERO) - byproduct_m3
    return {
        "type": kind[0],
        "input_product": kind[1],
        "product": kind[2],
        "runs": len(runs),
        "input_m3": exact(input_m3),
        "output_m3": exact(output_m3),
        "byproduct_m3": exact(byproduct_m3),
        "yield_pct": f"{100 * output_m3 / input_m3:.3f}",
    }


def _start_of(day: datetime.date, step: str) -> datetime.date:
    if step in ("month", "year"):
        return day.replace(day=1, month=1 if step == "year" else day.month)
    return day - datetime.timedelta(day.weekday()) if step == "week" else day


def _starts(first: datetime.date, last: datetime.date, step: str) -> list[datetime.date]:
    """Counted back from the last, so that no date passes the end of the calendar."""
    starts = [_start_of(last, step)]
    while starts[-1] > first:
        starts.append(_start_of(starts[-1] - datetime.timedelta(1), step))
    return starts[::-1]


def in_order_of_work(product: str) -> tuple[bool, str]:
    return product != "roundwood", product


class Period:
    """A party's books between two days, both included."""

    def __init__(self, state: State, party: Party, period_from: str, period_to: str) -> None:
        self.state = state
        self.party = party
        self.period_from = read_day(period_from, "from")
        self.period_to = read_day(period_to, "to")
        if period_to < period_from:
            message = f"The period ends on {period_to}, before it begins on {period_from}."
            raise refusal("bad_period", message, "Swap the two dates.", "to")
        self.book = Daybook(state, party.key)
        self.opening_m3: dict[Group, Decimal] = defaultdict(Decimal)
        self.movements: list[Movement] = []
        for each in movements(self.book, period_to):
            if each.line.date < period_from:
                self.opening_m3[each.group] += SIGNS[each.heading] * each.volume_m3
            else:
                self.movements.append(each)

    def balance(self) -> Balance:
        moved_m3: dict[Group, dict[Heading, Decimal]] = defaultdict(lambda: defaultdict(Decimal))
        for each in self.movements:
            moved_m3[each.group][each.heading] += each.volume_m3
        groups = {*moved_m3, *(group for group, volume_m3 in self.opening_m3.items() if volume_m3)}
        in_order = sorted(groups, key=lambda group: (in_order_of_work(group.product), group.claim))
        return {
            "party": self.party.name,
            "period_from": self.period_from,
            "period_to": self.period_to,
            "groups": [_group_balance(group, self.opening_m3[group], moved_m3[group]) for group in in_order],
            "yields": self._yields(),
        }

    def _yields(self) -> list[Yield]:
        runs: dict[tuple[str, str, str], list[Line]] = defaultdict(list)
        for line in self.book.lines:
            if (
                is_conversion(line)
                and line.holder == self.party.key
                and self.period_from <= line.date <= self.period_to
            ):
                sources = sorted({self.book.line(take.parent).product for take in line.takes})
                runs[line.type, "+".join(sources), line.product].append(line)
        return [_yield(kind, runs[kind]) for kind in sorted(runs, key=lambda kind: (in_order_of_work(kind[1]), kind))]

    def listed(self, some: Sequence[Movement]) -> list[MovementLine]:
        """Movements with their lots' names and their documents."""
        self.state.prefetch(Batch, {each.parcel.batch for each in some})
        return [self._movement_line(each) for each in some]

    def _movement_line(self, movement: Movement) -> MovementLine:
        line = movement.line
        other = line.holder if line.keeper == self.party.key else line.keeper
        is_trade = movement.heading in ("received", "shipped")
        return {
            "entry": line.entry,
            "date": line.date,
            "type": line.type,
            "heading": movement.heading,
            "product": movement.group.product,
            "claim": movement.group.claim,
            "code": movement.parcel.batch,
            "lot": self.state.need(Batch, movement.parcel.batch).lot,
            "volume_m3": exact(movement.volume_m3),
            "ref": line.ref,
            "counterparty": line.outsider or self.state.need(Party, other).name if is_trade else None,
            "certificates": sorted(self.book.certificates(movement.parcel)),
            "files": line.files,
        }

    def chart(self) -> Chart:
        """What came in, went out and was left of each product, in steps that suit the period's length."""
        first, last = map(datetime.date.fromisoformat, (self.period_from, self.period_to))
        limits = {"day": MAX_DAYS_BY_DAY, "week": MAX_DAYS_BY_WEEK, "month": MAX_DAYS_BY_MONTH}
        step = next((name for name, most in limits.items() if (last - first).days < most), "year")
        moved_m3: dict[tuple[str, datetime.date, int], Decimal] = defaultdict(Decimal)
        for each in self.movements:
            start = _start_of(datetime.date.fromisoformat(each.line.date), step)
            moved_m3[each.group.product, start, SIGNS[each.heading]] += each.volume_m3
        left_m3: dict[str, Decimal] = defaultdict(Decimal)
        for group in self.balance()["groups"]:
            left_m3[group["product"]] += Decimal(group["opening_m3"])
        products: dict[str, list[Bar]] = defaultdict(list)
        for start in _starts(first, last, step):
            for product in left_m3:
                in_m3 = moved_m3[product, start, 1]
                out_m3 = moved_m3[product, start, -1]
                left_m3[product] += in_m3 - out_m3
                products[product].append(
                    Bar(
                        date=str(max(start, first)),
                        in_m3=exact(in_m3),
                        out_m3=exact(out_m3),
                        closing_m3=exact(left_m3[product]),
                    )
                )
        return {"step": step, "products": dict(products)}
