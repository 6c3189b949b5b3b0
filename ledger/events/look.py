"""How an event type meets people and other systems. Menus, forms, pages and exports all read it from here."""

from typing import Literal

from msgspec import Struct, field

Words = tuple[str, str, str]  # Galician, Spanish, English
Menu = Literal["Timber", "Mending and evidence", "Projects", "Credits", "Parties and keys", "Rules"]
Stock = Literal["roundwood", "product", "declared"]


class Look(Struct, frozen=True, kw_only=True):
    title: Words
    menu: Menu | None  # its heading in `cerna log`; None for the opening
    fields: dict[str, Words] = field(default_factory=dict)  # labels that this type does not share with others

    # `cerna log TYPE --help`
    filled_in: tuple[str, ...] = ()  # required in a statement, but worked out when a person leaves them out
    required_when: dict[str, str] = field(default_factory=dict)  # field → the condition, as " without --epd"

    # The app
    action: Words | None = None  # its button
    offered_for: tuple[Stock, ...] = ()  # the lots that show that button after their usual next steps
    first: tuple[str, ...] = ()  # the fields that its form shows unfolded, in order
    needed: tuple[str, ...] = ()  # optional in a statement, but not in the form
    remembered: tuple[str, ...] = ()  # kept from the last time

    # The buyer's page
    icon: str = "box"
    stop: Words | None = None  # what the route calls the place where it happened
    summary: Words | None = None  # a line under its heading, with its fields in braces

    # EPCIS, for a timber event that makes something new of what it draws
    business_step: str | None = None  # from GS1's vocabulary; without one, Cerna's own for the type
    counted_in: str | None = None  # the field that counts what it makes, where that is not measured in m³
