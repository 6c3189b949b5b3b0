"""A project on a terminal."""

from collections.abc import Sequence
from decimal import Decimal

from cerna.cli.doubt_tables import print_cautions, print_doubts
from cerna.cli.level_tables import print_levels
from cerna.cli.output import print_table, say
from cerna.cli.tables import print_installations, print_projects, short
from cerna.ledger.replay.issuance import CAUSES
from cerna.ledger.views.ecosoc import EcosocView
from cerna.ledger.views.estimates import EstimateView
from cerna.ledger.views.figures import ProblemView
from cerna.ledger.views.projects import ProjectView
from cerna.ledger.views.verifications import ReversalView, VerificationView


def print_blockers(heading: str, blockers: list[ProblemView]) -> None:
    if blockers:
        say(heading, "bold")
        say("".join(f"- {blocker['message']} {blocker['remedy']}\n" for blocker in blockers))


def _print_estimate(estimate: EstimateView) -> None:
    print_table(
        "Bill of quantities",
        ("Item", "Product", "Level", ">m³", ">Net t", "Counts"),
        (
            (
                each["description"],
                each["product"],
                each["level"],
                short(each["volume_m3"]),
                each["net_t"],
                "yes" if each["counts"] else "no",
            )
            for each in estimate["items"]
        ),
    )
    say(f"Estimated: {estimate['net_t']} t and {estimate['credits']} credits (CCE), which cannot be transferred.\n")


def _print_installed(project: ProjectView) -> None:
    installations = project["installations"]
    print_installations(installations, [f"{each['entry']}: {each['lot']}" for each in installations], "Entry: lot")
    print_projects([project])
    print_levels(project["levels"])
    for each in installations:
        for reason in each["reasons"]:
            say(f"Entry {each['entry']} does not count. {reason['message']}")
        if Decimal(each["reversed_m3"]):
            say(f"Entry {each['entry']}: {short(each['reversed_m3'])} m³ were lost and reversed.")
    if project["level"]:
        say(f"Level {project['level']}, {Decimal(project['uncertainty']):.0%} uncertainty, {project['methodology']}.\n")


def _print_ecosoc(ecosoc: EcosocView) -> None:
    print_table(
        f"ECOSOC needs one A and two S: it {'qualifies' if ecosoc['qualifies'] else 'does not qualify'}",
        ("", "Criterion", ">Has", ">Needs", "Met"),
        (
            (
                *(each["code"].upper(), each["title"]),
                " or ".join(short(one["value"]) if one["value"] else "–" for one in each["measures"]),
                " or ".join(f"{one['threshold']}{_unit(one['name'])}" for one in each["measures"]),
                "yes" if each["met"] else "no",
            )
            for each in ecosoc["criteria"]
        ),
    )


def _unit(measure: str) -> str:
    return {"pct": " %", "hours": " h"}.get(measure.rpartition("_")[2], "")


def _outcome(verification: VerificationView) -> str:
    parts = [f"issued {verification['issued']}"] if verification["issued"] else []
    if settled := verification["settlement"]:
        parts.append(f"settled: {settled['unsold']} unsold, {settled['pool']} pool, {settled['debt']} debt")
        parts += [f"for {CAUSES[cause]}" for cause in verification["settled_for"]]
    if sold := verification["sold_after_loss"]:
        parts.append(f"{sold} had been sold since the loss")
    if objections := verification["non_conformities"]:
        parts.append(f"non-conformities: {len(objections)}")
    return "; ".join(parts)


def _state_of(reversal: ReversalView) -> str:
    if reversal["voided"]:
        return "void"
    return "in doubt" if reversal["in_doubt"] else "settled" if reversal["settled"] else "open"


def _print_history(project: ProjectView) -> None:
    print_table(
        "Reversals",
        (">Entry", "Date", ">m³", "Cause", ">Owed", ""),
        (
            (
                *(each["entry"], each["date"], sum(Decimal(loss["volume_m3"]) for loss in each["losses"])),
                *(each["cause"], each["owed"], _state_of(each)),
            )
            for each in project["reversals"]
        ),
    )
    print_table(
        "Monitoring records",
        (">Entry", "Date", "Timber", ""),
        ((each["entry"], each["date"], each["condition"], each["summary"]) for each in project["monitoring_records"]),
    )
    for issue in project["issues"] if len(project["issues"]) > 1 else ():
        say(f"Credits {issue['first']} to {issue['last']} are monitored until {issue['monitoring_ends_on']}.")
    for each in project["successions"]:
        say(f"On {each['date']} it passed from {each['former']} to {each['successor']} (entry {each['entry']}).")
    if project["offered_to"]:
        say("It is offered to a new promoter, who takes it over by signing the same `succession`.")
    if ground := project["cancelled_for"]:
        say(f"The registry cancelled it for {ground.replace('_', ' ')} (Decree 95/2025, art. 41).", "yellow")


def print_project(project: ProjectView, cautions: Sequence[ProblemView] = ()) -> None:
    where = ", ".join(filter(None, (project["project"], project["place"], project["platform_code"])))
    say(f"{where}: {project['status'].replace('_', ' ')}.\n", "bold")
    if project["estimate"]:
        _print_estimate(project["estimate"])
    if project["installations"]:
        _print_installed(project)
    if any(each["met"] or each["evidence"] for each in project["co_benefits"]["criteria"]):
        _print_ecosoc(project["co_benefits"])
    print_table(
        "Verifications",
        (">Entry", "Date", "Kind", "Result", ""),
        (
            (each["entry"], each["date"], each["kind"], each["result"], _outcome(each))
            for each in project["verifications"]
        ),
    )
    _print_history(project)
    print_doubts(project.get("doubts", []))
    if project["status"] == "draft" and not project["installations"]:
        print_blockers("Before it can be validated and registered:", project["ex_ante_blockers"])
    elif project["status"] != "cancelled":
        print_blockers("Before a verification can issue credits:", project["blockers"])
    not_on_record = project.get("not_on_record", [])
    if project["status"] != "cancelled":
        print_cautions(list(cautions), not_on_record)
    say(f"Issued: {project['issued']}. Made good: {project['paid']}. Standing: {project['standing']}.", "bold")
    if project["outstanding"]:
        say(f"Outstanding: {project['outstanding']} credits are the promoter's debt, and nothing backs them.", "yellow")
    if project["released"]:
        say(f"{project['released']} credits lost their timber after their own monitoring had ended.")
    certified = project["certified_credits"]
    if certified < project["credits"]:
        say(f"The works certificate covers only part of the timber, which gives {certified} credits (§2.8).")
    if project["lapsed"]:
        say(f"Monitoring ended on {project['monitoring_ends_on']}, and the credits still held have lapsed.")
    elif project["owed"]:
        say(f"{project['owed']} credits are owed: an extraordinary verification settles them.", "yellow")
    elif project["standing"] < certified and not project["blockers"] and project["status"] != "cancelled":
        asked = ", which will ask about the items above" if cautions or not_on_record else ""
        say(f"Nothing stands in the way but a conforming verification{asked}.")
