"""The rows that stand for several statements, as far as they can be split without the ledger."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Annotated

from msgspec import Struct
from msgspec.structs import replace

from cerna.ledger.carbon.methodology import ZERO, load_methodology
from cerna.ledger.drafting.measures import PENDING, number_in
from cerna.ledger.events.codes import folded
from cerna.ledger.events.kinds import BadValueError, Choice, Kind, Many, Quantity, Text, Whole, plain
from cerna.ledger.events.model import Nested, missing
from cerna.ledger.events.types.mill import Output, Packing
from cerna.ledger.events.types.timber import BYPRODUCTS, MILL_PRODUCTS, LotName, volume
from cerna.ledger.problems import RefusedError, refusal

MAX_LOTS_PER_ROW = 500

# Totals for all of a row's `lots`, which are shared by volume.
SHARED_COLUMNS = (
    *("mass_t", "volume_m3", "lost_m3", "fuel_l", "electricity_kwh", "waste_kg"),
    *("heat_kwh", "heat_mj", "adhesive_kg", "packaging_kg"),
)


class OutputItem(Struct, frozen=True):
    lot: Annotated[str, LotName("Its name")]
    product: Annotated[str, Choice("What it is", MILL_PRODUCTS)]
    volume_m3: Annotated[Decimal, volume("Its volume")]


class Part(Struct, frozen=True):
    """The row of one statement."""

    type: str
    cells: dict[str, str]


OUTPUTS = Many(
    "All that came out, as VIGA-1:sawn:30 + ESTELA-1:chips:20, in place of lot, product and volume_m3",
    Nested("Output", OutputItem),
    most=MAX_LOTS_PER_ROW,
)
PACKS = Whole("How many equal packs, named LOT-01, LOT-02…", least=1, most=MAX_LOTS_PER_ROW)
YARD_DRAW = Choice("Which timber leaves a yard that holds both kinds", ("counting", "not_counting", "mixed"))

_LOTS: dict[str, Kind] = {"lots": Many("Whole lots, each keeping its code; totals are shared by volume", Text("Lot"))}
_YARD: dict[str, Kind] = {"input_m3": volume("Volume drawn from the yard"), "yard_draw": YARD_DRAW}
_RUN: dict[str, Kind] = {"outputs": OUTPUTS, **_LOTS, **_YARD}
SHORT_COLUMNS: dict[str, dict[str, Kind]] = {
    **dict.fromkeys(("transport", "delivery", "installation", "disposal"), _LOTS | _YARD),
    **dict.fromkeys(("regroup", "crate_run"), _YARD),
    "return": _LOTS,
    "processing": _RUN,
    "drying": _RUN,
    "packing": {"packs": PACKS, "yard_draw": YARD_DRAW},
    "felling_end": {"lot": Text("The harvest's lot")},
    "receipt": {
        "lot": Text("The one lot that arrived, instead of entry"),
        "lots": Many("The lots that arrived, instead of entry", Text("Lot")),
        "except": Many("Lots of the same lorry that did not arrive", Text("Lot")),
    },
}

_TOTAL = Quantity("A total", "the column's")
_WRITTEN_AS = {"outputs": ("lot", "product", "volume_m3"), "lots": ("lot",), "from_yard": ("from",)}


def names_in(text: str, column: str) -> list[str]:
    """The lots of `A + B`."""
    names = [name.strip() for name in text.split("+")]
    if not all(names) or len(names) > MAX_LOTS_PER_ROW:
        remedy = f"Write up to {MAX_LOTS_PER_ROW} lots, as PAQ-01 + PAQ-02."
        raise refusal("bad_value", "It is not a list of lots.", remedy, column)
    if len(set(map(folded, names))) < len(names):
        raise refusal("bad_value", "It names the same lot twice.", "Name each lot once.", column)
    return names


def outputs_in(text: str) -> tuple[OutputItem, ...]:
    try:
        outputs: tuple[OutputItem, ...] = OUTPUTS.parse(OUTPUTS.from_text(text))
    except BadValueError as error:
        raise refusal("bad_value", error.message, f"{error.remedy} Each is LOT:product:m³.", "outputs") from None
    names_in("+".join(each.lot for each in outputs), "outputs")
    return outputs


def totals_in(cells: Mapping[str, str]) -> dict[str, Decimal]:
    stated = [name for name in SHARED_COLUMNS if name in cells and cells[name].lower() != PENDING]
    return {name: number_in(_TOTAL, cells[name], name) for name in stated}


def at_own_columns(error: RefusedError, cells: Mapping[str, str]) -> RefusedError:
    """Puts a problem with a written-out field at the short column that it came from."""
    columns = {field: column for column, fields in _WRITTEN_AS.items() if column in cells for field in fields}
    return RefusedError(
        replace(problem, field=columns[problem.field])
        if problem.field in columns and problem.field not in cells
        else problem
        for problem in error.problems
    )


def _refuse_beside(cells: Mapping[str, str], column: str, *others: str) -> None:
    for other in others:
        if other in cells:
            raise refusal("bad_value", f"`{column}` stands in place of it.", "Leave it empty.", other)


def _main_product(products: list[OutputItem]) -> str:
    """The run is held to the rules of its most demanding product."""
    methodology = load_methodology()
    names = [each.product for each in products]
    return max(names, key=lambda name: (name in methodology.board_products, name in methodology.glued_products))


def _run_parts(type_name: str, cells: dict[str, str]) -> list[Part]:
    """A run makes one lot of all that came out, and each output is drawn from that."""
    outputs = outputs_in(cells.pop("outputs"))
    _refuse_beside(cells, "outputs", "product", "volume_m3", "byproduct_m3", "lots")
    if "from" not in cells and "from_yard" not in cells:
        if "lot" not in cells:
            raise RefusedError([missing("from", "Say what went in, with `from` or `from_yard`.")])
        cells["from"] = cells.pop("lot")
    _refuse_beside(cells, "outputs", "lot")
    products = [each for each in outputs if each.product not in BYPRODUCTS] or list(outputs)
    products_m3 = sum([each.volume_m3 for each in products], ZERO)
    cells |= {"product": _main_product(products), "volume_m3": plain(products_m3)}
    if len(outputs) == 1:
        return [Part(type_name, cells | {"lot": outputs[0].lot})]
    run = f"({outputs[0].lot[:62]})"
    if byproduct_m3 := sum([each.volume_m3 for each in outputs], ZERO) - products_m3:
        cells["byproduct_m3"] = plain(byproduct_m3)
    common = {"ref": cells["ref"]} if "ref" in cells else {}
    drawn = [{"lot": each.lot, "from": f"{run}:{plain(each.volume_m3)}", "product": each.product} for each in outputs]
    return [Part(type_name, cells | {"lot": run}), *(Part(Output.TYPE, common | each) for each in drawn)]


def parts_of(type_name: str, cells: dict[str, str]) -> list[Part]:
    """Packs still lack their numbers, and `lots` their shares of the totals: those take the ledger."""
    columns = SHORT_COLUMNS.get(type_name, {})
    if type_name == "receipt" or not any(name in cells and name in columns for name in ("outputs", "packs", "lots")):
        return [Part(type_name, cells)]
    cells = dict(cells)
    if "outputs" in cells and "outputs" in columns:
        return _run_parts(type_name, cells)
    if type_name == Packing.TYPE:
        count = int(number_in(PACKS, cells.pop("packs"), "packs"))
        return [Part(type_name, cells)] * count
    names = names_in(cells.pop("lots"), "lots")
    _refuse_beside(cells, "lots", "lot", "from", "from_yard", "input_m3")
    return [Part(type_name, cells | {"lot": name}) for name in names]
