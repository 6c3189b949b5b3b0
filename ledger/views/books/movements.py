"""What each event adds to a party's stock or takes from it, under the headings of a chain-of-custody balance."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from typing import Literal

from msgspec import Struct

from cerna.ledger.carbon.methodology import ZERO
from cerna.ledger.events.catalogue import event_types
from cerna.ledger.events.types.timber import Conversion
from cerna.ledger.views.books.daybook import Daybook, Line

Heading = Literal["received", "produced", "used", "shipped", "disposed"]

SIGNS: dict[Heading, int] = {"received": 1, "produced": 1, "used": -1, "shipped": -1, "disposed": -1}


class Group(Struct, frozen=True, order=True):
    product: str
    claim: str


class Movement(Struct, frozen=True, gc=False):
    line: Line
    heading: Heading
    parcel: Line  # the event that gave the timber its lot, product and claim
    group: Group
    volume_m3: Decimal


def is_conversion(line: Line) -> bool:
    return issubclass(event_types()[line.type], Conversion)


class _Poster:
    def __init__(self, book: Daybook) -> None:
        self.book = book
        self.left_behind_m3 = book.left_behind_m3()
        self.groups = {line.entry: Group(line.product, book.claim(line)) for line in book.lines}
        # A run with several outputs is one lot until they are drawn from it. Each is produced once, as what it is.
        self.named_m3: dict[int, Decimal] = defaultdict(Decimal)
        for line in filter(self.names_output, book.lines):
            self.named_m3[line.takes[0].parent] += line.input_m3

    def names_output(self, line: Line) -> bool:
        if line.type != "output" or len(line.takes) != 1 or not self.book.is_ours(line.holder):
            return False
        run = self.book.line(line.takes[0].parent)
        return is_conversion(run) and run.date == line.date

    def movement(self, line: Line, heading: Heading, volume_m3: Decimal) -> Movement:
        return Movement(line, heading, line, self.groups[line.entry], volume_m3)

    def drawn(self, line: Line, heading: Heading, parent: int, volume_m3: Decimal) -> Movement:
        return Movement(line, heading, self.book.line(parent), self.groups[parent], volume_m3)

    def of(self, line: Line) -> Iterator[Movement]:
        if self.book.is_ours(line.holder):
            yield from self.of_own(line)
        if line.keeper != line.holder and self.book.is_ours(line.keeper):
            yield self.movement(line, "received", line.output_m3 or ZERO)

    def of_own(self, line: Line) -> Iterator[Movement]:
        output_m3 = line.output_m3 or ZERO
        if rest_m3 := self.left_behind_m3.get(line.entry):
            heading: Heading = "disposed" if rest_m3 > 0 else "produced"
            yield self.drawn(line, heading, line.takes[0].parent, abs(rest_m3))
        if not line.takes:
            yield self.movement(line, "received" if line.outsider else "produced", output_m3)
        elif self.names_output(line):
            yield self.movement(line, "produced", output_m3)
        elif is_conversion(line):
            yield from (self.drawn(line, "used", take.parent, take.volume_m3) for take in line.takes)
            yield self.movement(line, "produced", output_m3 - self.named_m3[line.entry])
        else:
            yield from self.regrouped(line)
            change_m3 = output_m3 - line.input_m3
            heading = "produced" if change_m3 > 0 else "disposed" if line.type == "disposal" else "used"
            yield self.movement(line, heading, abs(change_m3))
        if line.keeper != line.holder:
            yield self.movement(line, "shipped", output_m3)

    def regrouped(self, line: Line) -> Iterator[Movement]:
        """Splitting, packing and moving change nothing, unless timber of another product or claim is mixed in."""
        others = [take for take in line.takes if self.groups[take.parent] != self.groups[line.entry]]
        yield from (self.drawn(line, "used", take.parent, take.volume_m3) for take in others)
        yield self.movement(line, "produced", sum([take.volume_m3 for take in others], ZERO))


def movements(book: Daybook, until: str) -> list[Movement]:
    """Every movement up to the end of a day, oldest first."""
    poster = _Poster(book)
    return [each for line in book.lines if line.date <= until for each in poster.of(line) if each.volume_m3]
