"""Writes a short row out as the rows of its statements, with what only the ledger knows."""

from collections.abc import Sequence
from decimal import Decimal
from itertools import count, islice

from cerna.ledger.carbon.methodology import ZERO
from cerna.ledger.drafting.holdings import Holdings
from cerna.ledger.drafting.measures import number_in, split_sources
from cerna.ledger.drafting.resolver import Resolver
from cerna.ledger.drafting.short_forms import SHORT_COLUMNS, YARD_DRAW, Part, parts_of, totals_in
from cerna.ledger.events.codes import folded, new_code
from cerna.ledger.events.kinds import BadValueError, plain
from cerna.ledger.events.model import fields_of, missing
from cerna.ledger.events.shares import shared_by
from cerna.ledger.events.types.mill import Output, Packing, Return, pack_m3
from cerna.ledger.events.types.timber import volume
from cerna.ledger.problems import RefusedError, refusal
from cerna.ledger.replay.names import codes_named
from cerna.ledger.replay.rebalance import left_before
from cerna.ledger.replay.records import Batch, Step
from cerna.ledger.replay.stock import frees_its_name
from cerna.ledger.views.whereabouts import leg_to_undo

_Draws = list[tuple[str, Decimal]]

_VOLUME = volume("A volume")
_NEED_THE_LEDGER = frozenset({"outputs", "packs", "lots", "from_yard", "yard_draw"})
_PACK_SIZE = ("pieces", "thickness_mm", "width_mm", "length_mm")


def _from_cell(draws: _Draws) -> str:
    return " + ".join(f"{code}:{plain(volume_m3)}" for code, volume_m3 in draws)


def _take(available: _Draws, wanted_m3: Decimal) -> _Draws:
    """Takes up to a volume from the first of these lots, and leaves the rest in the list."""
    taken: dict[str, Decimal] = {}
    while available and wanted_m3:
        code, left_m3 = available.pop(0)
        volume_m3 = min(left_m3, wanted_m3)
        taken[code] = taken.get(code, ZERO) + volume_m3
        wanted_m3 -= volume_m3
        if left_m3 > volume_m3:
            available.insert(0, (code, left_m3 - volume_m3))
    return list(taken.items())


def shares_of(totals: dict[str, Decimal], volumes_m3: Sequence[Decimal]) -> list[dict[str, str]]:
    """Each lot's cells for a row's totals."""
    shares = {name: shared_by(total, volumes_m3) for name, total in totals.items()}
    if "lost_m3" in totals and "volume_m3" in totals:
        # Rounded apart, the two could come to a hair more than a pack that is used up.
        used_m3 = shared_by(totals["volume_m3"] + totals["lost_m3"], volumes_m3)
        shares["volume_m3"] = [used - lost for used, lost in zip(used_m3, shares["lost_m3"], strict=True)]
    return [{name: plain(parts[place]) for name, parts in shares.items()} for place in range(len(volumes_m3))]


class Writer:
    """Writes out one row. `earlier` are the steps that it made before, when it is to correct them."""

    def __init__(self, resolver: Resolver, holdings: Holdings, date: str, earlier: Sequence[Step] = ()) -> None:
        self.resolver = resolver
        self.state = resolver.state
        self.holdings = holdings
        self.date = date
        self.earlier = earlier

    def parts(self, type_name: str, cells: dict[str, str]) -> list[Part]:
        is_short = type_name in (Return.TYPE, Packing.TYPE) or not _NEED_THE_LEDGER.isdisjoint(cells)
        if not is_short or type_name not in SHORT_COLUMNS:
            return [Part(type_name, cells)]
        parts = parts_of(type_name, cells)
        if type_name == Packing.TYPE:
            parts = self._packs(parts, numbered="packs" in cells)
        elif "lots" in cells and "lots" in SHORT_COLUMNS[type_name]:
            parts = self._shared(parts)
        else:
            parts[0] = Part(type_name, self._drawn_from_yard(parts[0].cells))
        if type_name == Return.TYPE:
            parts = [Part(type_name, self._addressed_back(part.cells)) for part in parts]
        if len(parts) == 1 and "packs" not in cells:
            return parts
        group = self.earlier[0].data.get("group", new_code()) if self.earlier else new_code()
        return [Part(part.type, part.cells | {"group": group}) for part in parts]

    def _left_m3(self, batch: Batch, column: str) -> Decimal:
        first = next((step for step in self.earlier if batch.key in step.batches), None)
        left_m3 = left_before(self.state, batch, first) if first else batch.left_m3
        if not left_m3:
            raise refusal("overdraw", f"Nothing is left of lot {batch.lot}.", "Check the lot.", column)
        return left_m3

    def _shared(self, parts: list[Part]) -> list[Part]:
        batches = self.resolver.batches([part.cells["lot"] for part in parts], "lots")
        volumes_m3 = [self._left_m3(batch, "lots") for batch in batches]
        totals = totals_in(parts[0].cells)
        stated_m3 = totals.get("volume_m3", ZERO) + totals.get("lost_m3", ZERO)
        if stated_m3 > sum(volumes_m3):
            message = f"It states {plain(stated_m3)} m³, but these lots have {plain(sum(volumes_m3, ZERO))} m³ left."
            raise refusal("overdraw", message, "State no more than is left, or name more lots.", "volume_m3")
        return [
            Part(part.type, part.cells | shares | {"lot": batch.key})
            for part, batch, shares in zip(parts, batches, shares_of(totals, volumes_m3), strict=True)
        ]

    def _addressed_back(self, cells: dict[str, str]) -> dict[str, str]:
        name = split_sources(cells["from"])[0][0] if "from" in cells else cells.get("lot")
        if name is None or "to" in cells:
            return cells
        if self.earlier:
            return cells | ({"to": self.earlier[0].data["to"]} if "to" in self.earlier[0].data else {})
        (batch,) = self.resolver.batches([name], "lots")
        leg = leg_to_undo(self.state, batch)
        if leg is None:
            message = f"Lot {batch.lot} has not been sent anywhere, or is already back."
            raise refusal("not_sent", message, "Check the lot, and that its delivery comes first.", "lots")
        return cells if leg.holder == batch.holder else cells | {"to": leg.holder}

    def _yard_draws(self, cells: dict[str, str], wanted_m3: Decimal) -> _Draws:
        if "from" in cells:
            raise refusal("bad_value", "`from_yard` stands in place of it.", "Leave one of them empty.", "from")
        try:
            yard_draw = YARD_DRAW.parse(YARD_DRAW.from_text(cells["yard_draw"])) if "yard_draw" in cells else None
        except BadValueError as error:
            raise refusal("bad_value", error.message, error.remedy, "yard_draw") from None
        drawn = [
            (take.batch, take.volume_m3)
            for step in self.earlier
            if folded(step.data.get("from_yard", "")) == folded(cells["from_yard"])
            for take in step.takes
        ]
        more_m3 = wanted_m3 - sum([volume_m3 for _, volume_m3 in drawn], ZERO)
        if more_m3 > 0:
            drawn += self.holdings.oldest(self.resolver.author, cells["from_yard"], self.date, more_m3, yard_draw)
        return _take(drawn, wanted_m3)

    def _drawn_from_yard(self, cells: dict[str, str]) -> dict[str, str]:
        if "from_yard" not in cells:
            return _without(cells, "yard_draw")
        if "input_m3" not in cells:
            raise RefusedError([missing("input_m3", "Say how much is drawn from the yard.")])
        draws = self._yard_draws(cells, number_in(_VOLUME, cells["input_m3"], "input_m3"))
        return _without(cells, "input_m3", "yard_draw") | {"from": _from_cell(draws)}

    def _packs(self, parts: list[Part], *, numbered: bool) -> list[Part]:
        cells = parts[0].cells
        size_m3 = _measured_pack_m3(cells)
        if "lot" not in cells:
            raise RefusedError([missing("lot", "Packs need a name.")])
        available = self._yard_draws(cells, size_m3 * len(parts)) if "from_yard" in cells else self._offered(cells)
        available_m3 = sum([volume_m3 for _, volume_m3 in available], ZERO)
        if available_m3 < size_m3 * len(parts):
            message = f"The packs measure {plain(size_m3 * len(parts))} m³, but `from` has {plain(available_m3)} m³."
            raise refusal("overdraw", message, "Check the packs, and that the dimensions are in mm.", "from")
        names = self._pack_names(cells["lot"], len(parts)) if numbered else [cells["lot"]]
        cells = _without(cells, "yard_draw")
        return [
            Part(Packing.TYPE, cells | {"lot": name, "from": _from_cell(_take(available, size_m3))}) for name in names
        ]

    def _offered(self, cells: dict[str, str]) -> _Draws:
        if "from" not in cells:
            raise RefusedError([missing("from", "A pack is drawn from other lots.")])
        sources = split_sources(cells["from"])
        batches = self.resolver.batches([name for name, _ in sources], "from")
        return [
            (batch.key, self._left_m3(batch, "from") if amount is None else number_in(_VOLUME, amount, "from"))
            for batch, (_, amount) in zip(batches, sources, strict=True)
        ]

    def _pack_names(self, stem: str, packs: int) -> list[str]:
        """Numbers go on from the stem's last pack."""
        kept = [step.data["lot"] for step in self.earlier if folded(step.data["lot"]).startswith(f"{folded(stem)}-")]
        if len(kept) == packs:
            return kept
        key = (self.resolver.author.key, folded(stem), self.date[:4])
        numbers = (number for number in count(self.holdings.next_pack.get(key, 1)) if self._is_free(stem, number))
        free = list(islice(numbers, packs))
        self.holdings.next_pack[key] = free[-1] + 1
        return [f"{stem}-{number:02}" for number in free]

    def _is_free(self, stem: str, number: int) -> bool:
        namesakes = self.state.need_all(Batch, codes_named(self.state, "lot", f"{stem}-{number:02}"))
        own = [batch for batch in namesakes if batch.author == self.resolver.author.key]
        return all(frees_its_name(self.state, batch, self.date) for batch in own)


def _measured_pack_m3(cells: dict[str, str]) -> Decimal:
    if lacking := [missing(name) for name in _PACK_SIZE if name not in cells]:
        raise RefusedError(lacking)
    pieces, *size_mm = (number_in(fields_of(Packing)[name].kind, cells[name], name) for name in _PACK_SIZE)
    return pack_m3(int(pieces), *size_mm)


def _without(cells: dict[str, str], *names: str) -> dict[str, str]:
    return {name: text for name, text in cells.items() if name not in names}


def paired(parts: list[Part], earlier: Sequence[Step]) -> list[tuple[Part, Step]]:
    """Each part with the step that it restates, in an order in which the books balance all along."""
    by_lot = {step.batch: step for step in earlier}
    is_lots = len(parts) > 1 and not earlier[0].creates
    if len(parts) != len(earlier) or (is_lots and any(part.cells["lot"] not in by_lot for part in parts)):
        message = f"Its lots are no longer those of entries {earlier[0].index}–{earlier[-1].index}."
        remedy = "Put them back. Void a wrong entry with `cerna log correction`, and give new lots a row of their own."
        raise refusal("lots_changed", message, remedy, "ref")
    if is_lots:
        return [(part, by_lot[part.cells["lot"]]) for part in parts]
    pairs = list(zip(parts, earlier, strict=True))
    if parts[-1].type != Output.TYPE or len(parts) == 1:
        return pairs
    shrinking: list[tuple[Part, Step]] = []
    growing: list[tuple[Part, Step]] = []
    for part, step in pairs[1:]:
        volume_m3 = Decimal(part.cells["from"].rpartition(":")[2])
        from_run = Part(part.type, part.cells | {"from": _from_cell([(earlier[0].batch, volume_m3)])})
        (shrinking if volume_m3 < step.takes[0].volume_m3 else growing).append((from_run, step))
    return [*shrinking, pairs[0], *growing]
