"""How figures are laid out on a terminal."""

from collections.abc import Sequence
from decimal import Decimal

from cerna.cli.output import print_table, say
from cerna.cli.registry_tables import totals_sentence
from cerna.ledger.audit.verify import AuditReport
from cerna.ledger.events.kinds import plain
from cerna.ledger.views.figures import PerCubicMetre, shown_modules
from cerna.ledger.views.installations import InstallationFigures
from cerna.ledger.views.projects import ProjectFigures

FIGURE_HEADERS = (">A1", ">A2", ">A3", ">A4", ">A5", ">Emitted", ">Stored", ">Net")


def short(quantity: str) -> str:
    return plain(Decimal(quantity))


def figure_cells(per_m3: PerCubicMetre) -> list[str | None]:
    """A module that a supplier's document does not divide is blank, rather than 0."""
    shown = shown_modules(per_m3)
    modules = [*(shown.get(name) for name in ("a1", "a2", "a3", "a4", "a5")), per_m3["emissions"]]
    return [figure and f"{Decimal(figure):.1f}" for figure in (*modules, per_m3["stored"], per_m3["net"])]


def print_installations(installations: Sequence[InstallationFigures], names: Sequence[str], heading: str) -> None:
    """`names` fills the first column, so that the table fits 80 characters."""
    print_table(
        "Installations, kg CO₂e per m³ installed",
        (heading, ">m³", *FIGURE_HEADERS, "Counts"),
        (
            (name, short(each["volume_m3"]), *figure_cells(each["per_m3"]), "yes" if each["counts"] else "no")
            for name, each in zip(names, installations, strict=True)
        ),
    )


def print_projects(projects: Sequence[ProjectFigures]) -> None:
    print_table(
        "Projects, t CO₂e",
        ("Project", ">Stored", ">Emitted", ">Net", ">Pool", ">Credits"),
        (
            (each["project"], each["stored_t"], each["emissions_t"], each["net_t"], each["pool_t"], each["credits"])
            for each in projects
        ),
    )


def print_passed_audit(report: AuditReport) -> None:
    print_projects(report.projects)
    print_table(
        "Credits issued, recomputed from the log",
        ("Project", ">Issued", ">Made good", ">Unpaid debt", ">Owed", ">Standing"),
        (
            (each["project"], each["issued"], each["paid"], each["outstanding"], each["owed"], each["standing"])
            for each in report.issuance
            if each["issued"]
        ),
    )
    if report.registry and report.registry["issued"]:
        say(totals_sentence(report.registry))
    for caution in report.cautions:
        say(caution, "yellow")
    say(f"Audit passed: {report.size:,} entries of {report.origin}.", "bold green")
    say("Signatures, chains, tree, checkpoint, permissions, mass balance and credits all hold.")
