"""Turns one row's cells into a statement's data: names become codes, and 'all that is left' a volume."""

from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from cerna.ledger.events.catalogue import event_type
from cerna.ledger.events.codes import new_code
from cerna.ledger.events.kinds import BadValueError, BatchCode, Kind, Many, PartyCode, ProjectCode, plain
from cerna.ledger.events.model import fields_of, missing
from cerna.ledger.events.types.timber import Draw, Handling, TimberEvent, WholeBatch
from cerna.ledger.problems import Problem, RefusedError
from cerna.ledger.replay.rebalance import left_before
from cerna.ledger.replay.records import Batch, Party, Project, Step
from cerna.ledger.replay.state import State
from cerna.ledger.views.search import find_batch, find_party, find_project

# Stands in for a name that was not found, so that the rest of the row can still be checked.
UNRESOLVED = "0" * 16

_DRAWN_VOLUME = fields_of(Draw)["volume_m3"].kind


def split_sources(text: str) -> list[tuple[str, str | None]]:
    """`A:20 + B` as [("A", "20"), ("B", None)]."""
    parts = [part.partition(":") for part in text.split("+")]
    return [(name.strip(), _DRAWN_VOLUME.from_text(volume.strip()) if colon else None) for name, colon, volume in parts]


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

    def _code(self, find: Callable[[], Batch | Party | Any]) -> str:
        try:
            return str(find().key)
        except RefusedError as error:
            self.problems += error.problems
            return UNRESOLVED

    def batch_code(self, name: str, field: str) -> str:
        return self._code(lambda: find_batch(self.state, name, self.author, field, anyones=not self.custody))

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
        lot, sources = cells.pop("lot", None), cells.pop("from", None) if issubclass(event, Handling) else None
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
                data["from"] = [self._draw(name, volume) for name, volume in split_sources(sources)]
        if moved is not None and not self.problems:
            self._check_moved(moved, data)
        return data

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

    def _draw(self, name: str, volume: str | None) -> dict[str, str]:
        code = self.batch_code(name, "from")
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
