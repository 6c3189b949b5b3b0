"""A project's data levels and its sensitivity, on a terminal."""

from decimal import Decimal

from cerna.cli.output import print_table, say
from cerna.cli.tables import short
from cerna.ledger.views.levels import LevelsView
from cerna.ledger.views.sensitivity import Sensitivity

_SOURCES = {"A": "traced", "B": "Batch Impact Statement", "C": "product EPD", "D": "sector EPD"}


def print_levels(levels: LevelsView) -> None:
    """Prints nothing for a project that is all at level A."""
    if all(each["level"] == "A" for each in levels["by_level"]):
        return
    print_table(
        "Data levels: the one with the most m³ sets the project's uncertainty",
        ("Level", ">Batches", ">m³", ">Share", ">Uncertainty", ""),
        (
            (
                f"{each['level']}, {_SOURCES[each['level']]}",
                each["batches"],
                short(each["volume_m3"]),
                f"{Decimal(each['share']):.0%}",
                f"{Decimal(each['uncertainty']):.0%}",
                "applies" if each["level"] == levels["level"] else "",
            )
            for each in levels["by_level"]
        ),
    )
    if (volume_m3 := levels["trace_over_m3"]) is not None:
        amount = f"more than {short(volume_m3)} m³" if Decimal(volume_m3) else "any"
        earned = f"{levels['credits_at_level_a']} credits ({levels['gain_at_level_a']:+})"
        say(
            f"At level A, the same net benefit would earn {earned}. Tracing {amount} of the declared timber gets there."
        )


def print_sensitivity(view: Sensitivity) -> None:
    rows: list[tuple[object, ...]] = [
        ("", "As Cerna reads it.", view["emissions_t"], view["net_t"], view["credits"], "")
    ]
    rows += [
        (
            each["section"],
            each["other"],
            each["emissions_t"],
            each["net_t"],
            each["credits"],
            f"{each['credits_change']:+}",
        )
        for each in view["readings"]
    ]
    title = f"{view['project']}: credits under each other reading of {view['methodology']}"
    print_table(title, ("Place", "Reading", ">Emitted t", ">Net t", ">Credits", ">Change"), rows)
    say("Each reading is changed alone, and only the first row is ever issued. Declared figures stay as declared.")
