"""Turns one row's cells into a statement's data: names become codes, and 'all that is left' a volume."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from cerna.ledger.drafting.measures import FACTOR_OF, PENDING, TONNES, solid_m3, unit_of, weighed_sources, weight_t
from cerna.ledger.events.catalogue import event_type
from cerna.ledger.events.codes import new_code
from cerna.ledger.events.kinds import BadValueError, BatchCode, Kind, Many, PartyCode, ProjectCode, plain
from cerna.ledger.events.model import fields_of, missing
from cerna.ledger.events.types.timber import RESOURCE_OF, Disposal, Draw, Handling, Leg, TimberEvent, WholeBatch
from cerna.ledger.problems import Problem, RefusedError
from cerna.ledger.replay.lookups import step_at
from cerna.ledger.replay.rebalance import left_before
from cerna.ledger.replay.records import Batch, Party, Project, Step
from cerna.ledger.replay.state import State
from cerna.ledger.views.search import find_batch, find_party, find_project
from cerna.ledger.views.whereabouts import tonnes_per_m3

# Stands in for a name that was not found, so that the rest of the row can still be checked.
UNRESOLVED = "0" * 16

_Draws = list[tuple[str, str | None]]  # a batch's code and the amount drawn, or None for all that is left

_DRAWN_VOLUME = fields_of(Draw)["volume_m3"].kind


@dataclass(slots=True)
class Resolver:
    """Resolves one row. What cannot be resolved is added to `problems`."""

    state: State
    author: Party
    custody: bool
    log_size: int
    today: str
    problems: list[Problem]
    at: Step | None = None  # for a correction: volumes are as they stood just before this step
    on: str = ""  # the row's date, which tells lots of one name apart

    def _code(self, find: Callable[[], Batch | Party | Any]) -> str:
        try:
            return str(find().key)
        except RefusedError as error:
            self.problems += error.problems
            return UNRESOLVED

    def batch_code(self, name: str, field: str) -> str:
        return self._code(lambda: self._batch(name, field))

    def _batch(self, name: str, field: str) -> Batch:
        return find_batch(self.state, name, self.author, field, anyones=not self.custody, on=self.on)

    def batches(self, names: Sequence[str], field: str) -> list[Batch]:
        """For what cannot go on without them: it refuses, with every name that is not found."""
        codes = [self.batch_code(name, field) for name in names]
        if self.problems:
            raise RefusedError(self.problems)
        return self.state.need_all(Batch, codes)

    def value(self, field: str, kind: Kind, text: str) -> Any:
        if isinstance(kind, Many) and isinstance(kind.item, PartyCode | ProjectCode | BatchCode):
            return [self.value(field, kind.item, item.strip()) for item in text.split("+")]
        if isinstance(kind, PartyCode):
            return self._code(lambda: find_party(self.state, text, field))
        if isinstance(kind, ProjectCode):
            return self._code(lambda: find_project(self.state, text, self.author, field))
        if isinstance(kind, BatchCode):
            return self.batch_code(text, field)
        return kind.from_text(text)

    def fields(self, type_name: str, cells: dict[str, str]) -> dict[str, Any]:
        """Cells that the type does not have are passed on, to be refused by name."""
        known = fields_of(event_type(type_name))
        return {
            name: self.value(name, known[name].kind, text) if name in known else text for name, text in cells.items()
        }

    def data(self, type_name: str, cells: dict[str, str]) -> dict[str, Any]:
        event = event_type(type_name)
        if not issubclass(event, TimberEvent):
            return self.fields(type_name, cells)
        cells = dict(cells)
        sources = weighed_sources(cells) if "from" in cells and issubclass(event, Handling) else None
        lot = cells.pop("lot", None)
        if sources is not None:
            del cells["from"]
        draws = self._in_cubic_metres(event, cells, [(self.batch_code(name, "from"), m3) for name, m3 in sources or ()])
        if event is Disposal and cells.get("volume_m3", "").startswith("-"):
            remedy = "If a count found more, log a `gain` of that volume."
            self.problems.append(Problem("bad_value", "A disposal cannot be negative.", remedy, "volume_m3"))
        pending = [name for name in RESOURCE_OF if cells.get(name, "").lower() == PENDING]
        if pending and PENDING not in fields_of(event):
            message = "Only a conversion's energy, or a harvest's fuel and lubricant, can wait for a bill."
            self.problems += [Problem("bad_value", message, "State the amount.", name) for name in pending]
        elif pending:
            cells = {name: text for name, text in cells.items() if name not in pending} | {PENDING: "+".join(pending)}
        moved = cells.pop("volume_m3", None) if "volume_m3" not in fields_of(event) else None
        data = self.fields(type_name, cells)
        if lot is None:
            self.problems.append(missing("lot"))
            data["batch"] = UNRESOLVED
        elif sources is None and issubclass(event, Handling):
            data["batch"] = self.batch_code(lot, "lot")
            if issubclass(event, WholeBatch):
                data.setdefault("input_m3", self._all_left(data["batch"], "lot"))
        else:
            data |= {"batch": self._unused_code(), "lot": lot}
            if sources:
                data["from"] = [self._draw(code, volume) for code, volume in draws]
        if moved is not None and not self.problems:
            self._check_moved(moved, data)
        return data

    def _in_cubic_metres(self, event: type[TimberEvent], cells: dict[str, str], draws: _Draws) -> _Draws:
        """Converts draws, and a harvest's volume, from other units. `cells` keeps the factors that it used."""
        fields = fields_of(event)
        felled = cells.get("volume_m3") if not issubclass(event, Handling) else None
        units = {unit_of(amount) for _, amount in draws} | {unit_of(felled)}
        if TONNES in units and "t_per_m3" not in cells:
            cells["t_per_m3"] = self._usual_factor([code for code, amount in draws if unit_of(amount) == TONNES])
        if units != {None}:
            if issubclass(event, Leg) and (mass_t := weight_t(draws)):
                self._check_weight(cells.setdefault("mass_t", mass_t), mass_t)
            if felled:
                cells["volume_m3"] = solid_m3(felled, cells, "volume_m3")
            draws = [(code, amount and solid_m3(amount, cells, "from")) for code, amount in draws]
        for unit, name in FACTOR_OF.items():
            # A factor copied down a column says nothing of a row in m³, but a corrected estimate is still one.
            if name not in fields or (unit not in units and self.at is None):
                cells.pop(name, None)
        return draws

    def _usual_factor(self, codes: list[str]) -> str:
        batches = [self.state.need(Batch, code) for code in codes if code != UNRESOLVED]
        for batch in batches:
            if step_at(self.state, batch.shaped_by).timber.products and self.at is None:
                raise RefusedError(
                    [missing("t_per_m3", f"Lot {batch.lot} is not roundwood, so it has no usual factor.")]
                )
        return plain(tonnes_per_m3(self.state, self.author.key, *(batch.holder for batch in batches)))

    def _check_weight(self, stated_t: str, drawn_t: str) -> None:
        if _DRAWN_VOLUME.from_text(stated_t) != drawn_t:
            message = f"It says {stated_t} t, and `from` says {drawn_t} t."
            self.problems.append(Problem("bad_value", message, "Give the weight once.", "mass_t"))

    def _unused_code(self) -> str:
        """A draft takes 80 random bits on trust. The append looks them up, with all the others in one query."""
        code = new_code()
        self.state.assume_absent(Batch, code)
        self.state.assume_absent(Project, code)
        return code

    def _all_left(self, code: str, field: str) -> str:
        if code == UNRESOLVED:
            return "1"
        batch = self.state.need(Batch, code)
        left_m3 = left_before(self.state, batch, self.at) if self.at else batch.left_m3
        if not left_m3:
            remedy = "Check the lot. An event that was missed goes in with a correction that inserts it."
            self.problems.append(Problem("overdraw", f"Nothing is left of lot {batch.lot}.", remedy, field))
        return plain(left_m3)

    def _draw(self, code: str, volume: str | None) -> dict[str, str]:
        return {"batch": code, "volume_m3": self._all_left(code, "from") if volume is None else volume}

    def _check_moved(self, text: str, data: dict[str, Any]) -> None:
        """A leg has no volume of its own, so a stated one must agree with what it carries."""
        try:
            stated_m3 = _DRAWN_VOLUME.parse(_DRAWN_VOLUME.from_text(text))
            volumes = [draw["volume_m3"] for draw in data.get("from", ())] or [data.get("input_m3", text)]
            moved_m3 = sum([_DRAWN_VOLUME.parse(volume) for volume in volumes], Decimal(0))
        except BadValueError as error:
            self.problems.append(Problem("bad_value", error.message, error.remedy, "volume_m3"))
            return
        if stated_m3 != moved_m3:
            message = f"It says {text} m³, but the row moves {plain(moved_m3)} m³."
            remedy = f"To move a part, name a new lot and write `from` as LOT:{text}."
            self.problems.append(Problem("bad_value", message, remedy, "volume_m3"))
