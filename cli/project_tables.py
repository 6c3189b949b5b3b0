"""A project on a terminal."""

from decimal import Decimal

from cerna.cli.output import say
from cerna.cli.tables import print_installations, print_projects, short
from cerna.ledger.views.projects import ProjectView


def print_project(project: ProjectView) -> None:
    installations = project["installations"]
    print_installations(installations, [f"{each['entry']}: {each['lot']}" for each in installations], "Entry: lot")
    print_projects([project])
    for each in installations:
        for reason in each["reasons"]:
            say(f"Entry {each['entry']} does not count. {reason['message']}")
        if Decimal(each["reversed_m3"]):
            say(f"Entry {each['entry']}: {short(each['reversed_m3'])} m³ were lost and reversed.")
    if project["level"]:
        say(f"Level {project['level']}, {Decimal(project['uncertainty']):.0%} uncertainty, {project['methodology']}.")
    say(f"Issued: {project['issued']}. Taken back: {project['made_good']}. Standing: {project['standing']}.", "bold")
    if project["blockers"]:
        say("\nBefore a verification can issue credits:", "bold")
    elif project["standing"] < project["credits"]:
        say("Nothing stands in the way but a conforming verification.")
    for blocker in project["blockers"]:
        say(f"- {blocker['message']} {blocker['remedy']}")
