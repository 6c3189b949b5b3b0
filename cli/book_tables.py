"""How found lots, a trace and a balance are laid out on a terminal."""

from collections.abc import Mapping, Sequence
from decimal import Decimal

from cerna.cli.output import print_table, say
from cerna.cli.tables import short
from cerna.ledger.events.codes import grouped
from cerna.ledger.views.batches import BatchSummary
from cerna.ledger.views.books.balance import FIGURES, Balance
from cerna.ledger.views.books.trace import Trace

MAX_SOURCES_NAMED = 3


def print_lots(lots: Sequence[BatchSummary]) -> None:
    rows = (
        (
            lot["lot"],
            grouped(lot["code"]),
            lot["holder"],
            ", ".join(lot["products"]),
            lot["left_m3"] and short(lot["left_m3"]),
            lot["date"],
        )
        for lot in lots
    )
    print_table("Lots", ("Lot", "Code", "Holder", "Product", ">m³ left", "Since"), rows)


def _named(names: Sequence[str]) -> str | None:
    more = len(names) - MAX_SOURCES_NAMED
    return " + ".join(names[:MAX_SOURCES_NAMED]) + (f" and {more} more" if more > 0 else "") or None


def print_trace(traced: Trace) -> None:
    print_table(
        f"Where {traced['lot']} went",
        ("Lot", "From", "Product", ">m³ made", f">% from {traced['lot']}", "Holder", ">m³ left"),
        (
            (
                *(lot["lot"], _named([source["lot"] for source in lot["sources"]]), lot["product"]),
                *(short(lot["volume_m3"]), f"{100 * Decimal(lot['share']):.1f}", lot["holder"], short(lot["left_m3"])),
            )
            for lot in traced["lots"]
        ),
    )
    print_table(
        "Projects",
        ("Project", "Lots", ">m³ installed"),
        (
            (each["project"], _named([lot["lot"] for lot in each["lots"]]), short(each["volume_m3"]))
            for each in traced["projects"]
        ),
    )
    for lot in traced["lots"]:
        if Decimal(lot["disposed_m3"]):
            say(f"{short(lot['disposed_m3'])} m³ of {lot['lot']} were written off.")
    if not traced["complete"]:
        say("This stops at your customers. The registry and verifiers can follow it further.")


def _volumes(record: Mapping[str, object], names: Sequence[str]) -> list[str]:
    return [short(str(record[name])) for name in names]


def print_balance(balance: Balance) -> None:
    period = f"{balance['party']}, {balance['period_from']} to {balance['period_to']}"
    if not balance["groups"]:
        say(f"{period}: no timber was held or moved.")
    print_table(
        f"{period}, in m³",
        ("Product", "Claim", *(f">{name.removesuffix('_m3').capitalize()}" for name in FIGURES)),
        ((group["product"], group["claim"], *_volumes(group, FIGURES)) for group in balance["groups"]),
    )
    print_table(
        "Yields",
        ("Work", "From", "To", ">Runs", ">m³ in", ">Products", ">By-products", ">Yield, %"),
        (
            (
                *(each["type"], each["input_product"], each["product"], each["runs"]),
                *_volumes(each, ("input_m3", "output_m3", "byproduct_m3")),
                f"{Decimal(each['yield_pct']):.1f}",
            )
            for each in balance["yields"]
        ),
    )
