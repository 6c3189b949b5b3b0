"""EPCIS 2.0 in JSON-LD. Each entry gives one or more events, written as they are read."""

import datetime
import uuid
from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from functools import lru_cache
from typing import IO, Any, NamedTuple
from zoneinfo import ZoneInfo

from cerna.ledger.carbon.methodology import ZERO
from cerna.ledger.events.catalogue import parse_event
from cerna.ledger.events.types.mill import Gain, Return
from cerna.ledger.events.types.timber import Conversion, Disposal, Installation, Leg, Origin, TimberEvent
from cerna.ledger.exports.jsonfile import encode
from cerna.ledger.exports.scope import RECORDS_PER_PAGE, Scope, opened
from cerna.ledger.log.entry import Entry
from cerna.ledger.log.statement import Statement
from cerna.ledger.replay.lookups import step_at
from cerna.ledger.replay.records import Batch, Key, Project, Step, index_key
from cerna.ledger.replay.stock import draws_of
from cerna.ledger.store.sql import chunks

CONTEXT = ["https://ref.gs1.org/standards/epcis/2.0.0/epcis-context.jsonld", {"cerna": "urn:cerna:epcis:"}]
TIME_ZONE = ZoneInfo("Europe/Madrid")

_VERDICTS = {"conforming": "conformant", "non_conforming": "non_conformant"}

Json = dict[str, Any]


class _Version(NamedTuple):
    """An event as one entry states it. A correction states the event that it carries."""

    entry: Entry
    author: str
    type: str
    date: str
    data: Json


@lru_cache(maxsize=1024)
def _noon(date: str) -> str:
    """The log has days, not times. Noon falls on the same day almost wherever it is read."""
    return datetime.datetime.combine(datetime.date.fromisoformat(date), datetime.time(12), TIME_ZONE).isoformat()


def _namespaced(value: Any) -> Any:
    if isinstance(value, dict):
        return {f"cerna:{name}": _namespaced(item) for name, item in value.items()}
    return [_namespaced(item) for item in value] if isinstance(value, list) else value


def _timber_event(type_name: str, data: Json) -> TimberEvent:
    """As it was signed, before any later measure."""
    event = parse_event(type_name, data)
    assert isinstance(event, TimberEvent)
    return event


def _own_step(event_type: str) -> str:
    return f"urn:cerna:step:{event_type}"


def _project_uri(code: str) -> str:
    return f"urn:cerna:project:{code}"


def party_uri(code: str) -> str:
    return f"urn:cerna:party:{code}"


def _object(action: str, step: str, **fields: Any) -> Json:
    return {"type": "ObjectEvent", "action": action, "bizStep": step, **fields}


class _Translator:
    def __init__(self, scope: Scope) -> None:
        self.scope, self.state = scope, scope.state
        self.parties: set[str] = set()

    def events(self, leaf: bytes) -> list[Json]:
        entry, statement = opened(leaf)
        if statement.type == "correction":
            return self._correction(entry, statement)
        version = self._version(entry, statement)
        if step := self.state.get(Step, index_key(entry.index)):
            return self._stamped(version, self._timber(version, step.holder))
        events = self._other(version)
        return self._stamped(version, events) if events else []

    def _version(self, entry: Entry, statement: Statement) -> _Version:
        author = self.state.need(Key, statement.key).party
        if statement.type == "correction":
            stated = statement.data["event"]
            return _Version(entry, author, stated["type"], stated["date"], stated["data"])
        return _Version(entry, author, statement.type, statement.date, statement.data)

    def _party(self, code: str) -> str:
        self.parties.add(code)
        return party_uri(code)

    def _stamped(self, version: _Version, events: list[Json]) -> list[Json]:
        time, name = _noon(version.date), f"{self.scope.snapshot.settings.origin}/{version.entry.index}"
        stamped = [
            {
                "eventID": uuid.uuid5(uuid.NAMESPACE_URL, f"{name}/{part}").urn,
                "eventTime": time,
                "eventTimeZoneOffset": time[-6:],
                "recordTime": version.entry.recorded,
                **event,
                "cerna:entry": version.entry.index,
                "cerna:type": version.type,
                "cerna:author": self._party(version.author),
            }
            for part, event in enumerate(events)
        ]
        data = self.scope.reader.data(version.data, version.author)
        stamped[0]["cerna:data"] = _namespaced(data)  # once, so that fuel is not summed twice
        return stamped

    def _correction(self, entry: Entry, statement: Statement) -> list[Json]:
        """The events that were wrong, repeated with an error declaration, and then the corrective ones."""
        inserts = statement.data["action"] == "insert"
        step, corrective = step_at(self.state, entry.index if inserts else statement.data["entry"]), []
        if "event" in statement.data:
            version = self._version(entry, statement)
            corrective = self._stamped(version, self._timber(version, step.holder))
        if inserts:
            return corrective
        last = max(index for index in (step.index, *step.corrections) if index < entry.index)
        wrong = self._version(*opened(self.scope.snapshot.leaves_at([last])[last]))
        declaration: Json = {
            "declarationTime": entry.recorded,
            "reason": "incorrect_data" if corrective else "did_not_occur",
            "cerna:entry": entry.index,
            "cerna:reason": statement.data["reason"],
        }
        if corrective:
            declaration["correctiveEventIDs"] = [event["eventID"] for event in corrective]
        declared = {"recordTime": entry.recorded, "errorDeclaration": declaration}
        return [event | declared for event in self._stamped(wrong, self._timber(wrong, step.holder))] + corrective

    def _amounts(self, *pairs: tuple[str, Decimal]) -> list[Json]:
        return [{"epcClass": self.scope.batch_url(code), "quantity": m3, "uom": "MTQ"} for code, m3 in pairs]

    def _passing(self, holder: str, receiver: str) -> Json:
        return {
            "sourceList": [{"type": "possessing_party", "source": self._party(holder)}],
            "destinationList": [{"type": "possessing_party", "destination": self._party(receiver)}],
        }

    def _timber(self, version: _Version, holder: str) -> list[Json]:
        event = _timber_event(version.type, version.data)
        named = {"ilmd": {"cbvmda:lotNumber": version.data["lot"]}} if "lot" in version.data else {}
        if isinstance(event, Origin):
            made = self._amounts((event.batch, event.volume_m3))
            return [_object("ADD", "commissioning", disposition="active", quantityList=made, **named)]
        if isinstance(event, Gain):
            return self._recounted({event.batch: event.volume_m3})
        draws = draws_of(event)
        taken_m3 = sum([volume_m3 for _, volume_m3 in draws], Decimal(0))
        look, step, output_m3 = event.LOOK, event.LOOK.business_step or "repackaging", taken_m3
        if isinstance(event, Conversion):
            step, output_m3 = look.business_step or _own_step(version.type), event.all_outputs_m3
        transformation = {
            "type": "TransformationEvent",
            "bizStep": step,
            "inputQuantityList": self._amounts(*draws),
            "outputQuantityList": self._amounts((event.batch, output_m3)),
            **named,
        }
        if look.counted_in:
            counted = {"epcClass": self.scope.batch_url(event.batch), "quantity": version.data[look.counted_in]}
            return [transformation | {"outputQuantityList": [counted]}]
        if look.business_step or isinstance(event, Conversion):
            return [transformation]
        # EPCIS cannot make a batch and act on it in one event.
        return ([transformation] if named and draws else []) + self._handling(event, holder, taken_m3)

    def _handling(self, event: TimberEvent, holder: str, taken_m3: Decimal) -> list[Json]:
        def of_batch(action: str, step: str, volume_m3: Decimal, **fields: Any) -> Json:
            return _object(action, step, quantityList=self._amounts((event.batch, volume_m3)), **fields)

        if isinstance(event, Leg):
            passing = self._passing(holder, event.to) if event.to else {}
            step = "shipping" if passing else "transporting"
            disposition = "returned" if isinstance(event, Return) else "in_transit"
            return [of_batch("OBSERVE", step, taken_m3, disposition=disposition, **passing)]
        if isinstance(event, Installation):
            site = {"id": _project_uri(event.project)}
            installed = of_batch("OBSERVE", "installing", event.volume_m3, readPoint=site, bizLocation=site)
            lost = of_batch("DELETE", "destroying", event.lost_m3, disposition="inactive", readPoint=site)
            return [installed, lost] if event.lost_m3 else [installed]
        if isinstance(event, Disposal):
            return [of_batch("DELETE", "destroying", event.volume_m3, disposition="inactive")]
        return [of_batch("OBSERVE", _own_step(event.TYPE), taken_m3)]

    def _recounted(self, changes_m3: dict[str, Decimal]) -> list[Json]:
        return [
            _object("ADD" if m3 > 0 else "DELETE", "stock_taking", quantityList=self._amounts((code, abs(m3))))
            for code, m3 in changes_m3.items()
            if m3
        ]

    def _remeasured(self, version: _Version) -> list[Json]:
        """What a measured load or the end of a felling adds to the volumes that were first signed, or takes away."""
        changes_m3: dict[str, Decimal] = defaultdict(Decimal)
        if version.type == "felling_end":
            step = step_at(self.state, self.state.need(Batch, version.data["batch"]).steps[0])
            changes_m3[step.batch] += (step.output_m3 or ZERO) - Decimal(step.data["volume_m3"])
        elif version.type == "receipt":
            step = step_at(self.state, version.data["entry"])
            if step.received and step.received.entry == version.entry.index:
                signed_m3 = dict(draws_of(_timber_event(step.type, step.data)))
                for take in step.takes:
                    changes_m3[step.batch] += take.volume_m3 - signed_m3[take.batch]
                    changes_m3[take.batch] -= (take.volume_m3 - signed_m3[take.batch]) * step.creates
        return self._recounted(changes_m3)

    def _other(self, version: _Version) -> list[Json]:
        """An event that moves no timber is an observation of the batches and projects on whose chains it lies.

        One that names neither, such as a new party or key, is no EPCIS event.
        """
        batches = [code for code in version.entry.chains if self.state.get(Batch, code)]
        named = dict.fromkeys([*version.entry.chains, version.data.get("project", "")])  # trades lie on no chain
        projects = [_project_uri(code) for code in named if self.state.get(Project, code)]
        if not (batches or projects):
            return []
        event = _object("OBSERVE", _own_step(version.type), **({"epcList": projects} if projects else {}))
        if batches:
            event["quantityList"] = [{"epcClass": self.scope.batch_url(code)} for code in batches]
        if version.type == "receipt":
            sender = step_at(self.state, version.data["entry"]).holder
            event |= {"bizStep": "receiving", "disposition": "in_progress", **self._passing(sender, version.author)}
        elif version.type == "verification":
            event["bizStep"] = "inspecting"
            if verdict := _VERDICTS.get(version.data.get("result", "")):
                event["disposition"] = verdict
        return [event, *self._remeasured(version)]

    def header(self) -> Json:
        parties = [
            {"id": party_uri(code), "attributes": [{"id": "cbvmda:name", "attribute": self.scope.party_name(code)}]}
            for code in sorted(self.parties)
        ]
        vocabulary = {"type": "urn:epcglobal:epcis:vtype:SourceDest", "vocabularyElementList": parties}
        return {"epcisMasterData": {"vocabularyList": [vocabulary]}}


def _leaves(scope: Scope) -> Iterator[bytes]:
    if scope.subject is None:
        yield from scope.snapshot.leaves()
        return
    for indices in chunks(sorted(scope.entries())):
        yield from (leaf for _, leaf in sorted(scope.snapshot.leaves_at(indices).items()))


def write_epcis(scope: Scope, file: IO[bytes]) -> None:
    head = {"@context": CONTEXT, "type": "EPCISDocument", "schemaVersion": "2.0", "creationDate": scope.ledger.now()}
    file.write(encode(head)[:-1] + b',"epcisBody":{"eventList":[')
    translator, separator = _Translator(scope), b"\n"
    for count, leaf in enumerate(_leaves(scope)):
        if scope.subject is None and count % RECORDS_PER_PAGE == 0:
            scope.state.forget()
            scope.state.prefetch(Step, [*map(index_key, range(count, count + RECORDS_PER_PAGE))])
        for event in translator.events(leaf):
            file.write(separator + encode(event))
            separator = b",\n"
    # The header comes last, when the parties to name in it are known.
    file.write(b'\n]},"epcisHeader":' + encode(translator.header()) + b"}\n")
