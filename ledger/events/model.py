"""How an event type is declared: a frozen struct whose fields are annotated with their kind."""

from collections.abc import Callable, Iterator
from functools import cache
from typing import Annotated, Any, ClassVar, TypeVar, get_args, get_type_hints

from msgspec import Struct, structs

from cerna.ledger.events.kinds import BadValueError, Digest, Kind, Many, Text, shown
from cerna.ledger.events.look import Look
from cerna.ledger.problems import Problem, RefusedError
from cerna.ledger.revisions import Rule

ROLES = ("registry", "forester", "haulier", "mill", "installer", "promoter", "verifier", "buyer")
MAX_FILES_PER_FIELD = 20
MAX_REMEMBERED_TEXTS = 512  # for each field

S = TypeVar("S", bound=Struct)


class Field(Struct, frozen=True):
    name: str  # in statements and as a sheet's column
    attribute: str
    kind: Kind
    required: bool
    since: Rule | None  # the rule that brought it in, given after its kind


class Event(Struct, frozen=True, kw_only=True, gc=False):
    """A subclass with a `TYPE` is an event type, and its docstring is its help text."""

    TYPE: ClassVar[str]
    AUTHORS: ClassVar[tuple[str, ...]] = ROLES  # the author needs one of these roles
    LATER_AUTHORS: ClassVar[dict[str, Rule]] = {}  # roles that a later rule lets write it too
    SINCE: ClassVar[Rule | None] = None  # the rule that brought the type in
    LOOK: ClassVar[Look]

    ref: Annotated[str | None, Text("Ticket or document number; a sheet's row is known by it", longest=64)] = None
    note: Annotated[str | None, Text("A public remark", longest=500)] = None
    evidence: Annotated[
        tuple[str, ...], Many("Evidence files, for verifiers", Digest("File"), most=MAX_FILES_PER_FIELD)
    ] = ()
    published: Annotated[
        tuple[str, ...], Many("Files that anyone may see, such as photos", Digest("File"), most=MAX_FILES_PER_FIELD)
    ] = ()
    private: Annotated[str | None, Digest("Private details, kept beside the log")] = None

    def problems(self) -> Iterator[Problem]:
        """What is wrong between fields that are each valid."""
        return iter(())

    def rules_needed(self) -> Iterator[tuple[Rule, str]]:
        """(rule, field) for all that it uses and revision 1 lacks. Extend it for a new choice or an eased check."""
        if self.SINCE:
            yield self.SINCE, "type"
        for field in fields_of(type(self)).values():
            if field.since and getattr(self, field.attribute) not in (None, ()):
                yield field.since, field.name


@cache
def fields_of(struct: type[Struct]) -> dict[str, Field]:
    hints = get_type_hints(struct, include_extras=True)
    fields = {}
    for field in structs.fields(struct):
        _, kind, *since = get_args(hints[field.name])
        fields[field.encode_name] = Field(field.encode_name, field.name, kind, field.required, next(iter(since), None))
    return fields


def missing(name: str, why: str = "It is required.") -> Problem:
    return Problem("missing", why, "Fill it in; zero is a value, a blank is not.", name)


@cache
def _readers(struct: type[Struct]) -> dict[str, tuple[str, Callable[[Any], Any], dict[str, Any] | None]]:
    """For each field: its attribute, its parser and, if they recur, the texts that it has lately parsed."""
    fields = fields_of(struct).values()
    return {field.name: (field.attribute, field.kind.parse, {} if field.kind.RECURS else None) for field in fields}


def parse_struct(struct: type[S], data: dict[str, Any]) -> S:
    """Builds `struct` from a statement's data, or refuses with every bad field."""
    readers, values = _readers(struct), {}
    try:
        for name, value in data.items():
            attribute, parse, remembered = readers[name]
            if remembered is None:
                values[attribute] = parse(value)
            elif value in remembered:
                values[attribute] = remembered[value]
            else:
                if len(remembered) >= MAX_REMEMBERED_TEXTS:
                    remembered.clear()
                values[attribute] = remembered[value] = parse(value)
        return struct(**values)
    except (KeyError, TypeError, BadValueError):
        if problems := list(_field_problems(struct, data)):
            raise RefusedError(problems) from None
        raise


def _field_problems(struct: type[Struct], data: dict[str, Any]) -> Iterator[Problem]:
    fields = fields_of(struct)
    for name, value in data.items():
        if name not in fields:
            message = f"This type of event has no such field (given {shown(value)})."
            yield Problem("unknown_field", message, "Leave it empty, or change the type.", name[:60])
            continue
        try:
            fields[name].kind.parse(value)
        except BadValueError as error:
            yield Problem("bad_value", error.message, error.remedy, name)
    yield from (missing(name) for name, field in fields.items() if field.required and name not in data)


def struct_schema(struct: type[Struct]) -> dict[str, Any]:
    fields = fields_of(struct).values()
    return {
        "type": "object",
        "properties": {field.name: {**field.kind.schema(), "description": field.kind.about} for field in fields},
        "required": [field.name for field in fields if field.required],
        "additionalProperties": False,
    }


class Nested(Kind):
    """An object with fields of its own. People join their values with `:`, in the order declared."""

    def __init__(self, about: str, struct: type[Struct]) -> None:
        super().__init__(about)
        self.struct = struct

    def parse(self, value: Any) -> Struct:
        if type(value) is not dict:
            raise BadValueError(f"{shown(value)} is not an object.", f"Give {', '.join(fields_of(self.struct))}.")
        try:
            return parse_struct(self.struct, value)
        except RefusedError as error:
            first = error.problems[0]
            raise BadValueError(f"In {first.field}: {first.message}", first.remedy) from None

    def from_text(self, text: str) -> dict[str, Any]:
        fields = fields_of(self.struct).values()
        parts = [part.strip() for part in text.split(":", len(fields) - 1)]
        return {field.name: field.kind.from_text(part) for field, part in zip(fields, parts, strict=False) if part}

    def schema(self) -> dict[str, Any]:
        return struct_schema(self.struct)
