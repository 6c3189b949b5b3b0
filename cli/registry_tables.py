"""The registry, accounts, serials and deadlines on a terminal."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from cerna.cli.days import utc_today
from cerna.cli.output import print_table, say
from cerna.cli.session import Session
from cerna.ledger.replay.handlers.registry import FREEZES
from cerna.ledger.replay.records import Project
from cerna.ledger.replay.standing import WARNINGS, standing_of
from cerna.ledger.views.due import Duty
from cerna.ledger.views.lifetime import StandingView, standing_view
from cerna.ledger.views.projects import project_summary
from cerna.ledger.views.registry import AccountView, RegistryView, SerialRange, SerialView

if TYPE_CHECKING:
    from cerna.ledger.store.snapshot import Snapshot


def serials(block: SerialRange) -> str:
    return f"{block['first_serial']} to {block['last_serial'].rpartition('-')[2]}"


def standing_sentence(standing: StandingView) -> str:
    debt = f" Unpaid: {standing['outstanding']:,} credits." if standing["outstanding"] else ""
    return f"{'; '.join(WARNINGS[name] for name in standing['warnings']) or 'in good standing'}.{debt}"


def totals_sentence(view: RegistryView) -> str:
    return (
        f"{view['issued']:,} credits issued: {view['held']:,} held, {view['retired']:,} retired, "
        f"{view['cancelled']:,} cancelled. Pool: {view['pool']['balance_t']} t."
    )


def print_registry(view: RegistryView) -> None:
    print_table(
        "Credits",
        ("Project", ">Issued", ">ECOSOC", ">Held", ">Frozen", ">Retired", ">Cancelled", ">Pool t"),
        (
            (
                each["project"],
                each["issued"],
                each["ecosoc"],
                each["held"],
                each["frozen"],
                each["retired"],
                each["cancelled"],
                each["pool_t"],
            )
            for each in view["projects"]
        ),
    )
    say(totals_sentence(view), "bold")
    if view["owed"] or view["debt"]:
        say(
            f"{view['owed']:,} credits await settlement, and promoters owe {view['debt']:,}.",
            "yellow",
        )
    if view["pool"]["shortfall_t"] != "0.000":
        say(f"The pool is {view['pool']['shortfall_t']} t short of what it has paid out.", "yellow")


def print_serial(view: SerialView) -> None:
    holder = f" by {view['holder']}" if view["holder"] and view["status"] != "cancelled" else ""
    say(f"{view['serial']}: {view['project']}, {view['sub_account']} sub-account, {view['status']}{holder}.\n")
    print_table(
        "History",
        (">Entry", "Date", "What", ">Credits", "By", "To, or for"),
        (
            (each["entry"], each["date"], each["type"], each["credits"], each["by"], each["to"] or each["beneficiary"])
            for each in view["history"]
        ),
    )
    for each in view["history"]:
        if each["project_standing"]["warnings"] and each["type"] in ("transfer", "retirement"):
            say(f"At entry {each['entry']}, {standing_sentence(each['project_standing'])}", "yellow")


def print_account(view: AccountView) -> None:
    print_table(
        "Serials held",
        ("Project", "Serials", ">Credits", "Sub-account"),
        (
            (holding["project"], serials(block), block["credits"], block["sub_account"])
            for holding in view["holdings"]
            for block in holding["serials"]
        ),
    )
    say(f"{view['party']} holds {view['held']:,} credits, {view['ecosoc']:,} of them ECOSOC.", "bold")
    for holding in view["holdings"]:
        if holding["project_standing"]["warnings"]:
            say(f"{holding['project']}: {standing_sentence(holding['project_standing'])}", "yellow")
        if why := holding["frozen_because"]:
            say(f"{holding['frozen']:,} of {holding['project']} are frozen: {'. '.join(FREEZES[why])}", "yellow")
    if view["debt"]:
        say(f"It owes {view['debt']:,}, and can move none until a `repayment` event pays them.", "yellow")


def print_duties(duties: Sequence[Duty]) -> None:
    print_table(
        "Deadlines",
        ("Due", "", "Project", "What"),
        (
            (each["due_on"], "OVERDUE" * each["overdue"], each["project"] or each["party"], each["title"])
            for each in duties
        ),
    )
    say(f"{sum(each['overdue'] for each in duties):,} of {len(duties):,} are overdue." if duties else "Nothing is due.")


def standing_today(session: Session, code: str) -> str:

    def locally(now: "Snapshot") -> StandingView:
        return standing_view(standing_of(now.state, now.state.need(Project, code), utc_today()))

    standing = session.read(f"/registry/projects/{code}/standing", locally)
    return f"The project's standing today: {standing_sentence(standing)}"


def issued_so_far(session: Session, code: str) -> str:
    summary = session.read(
        f"/projects/{code}/summary", lambda now: project_summary(now.state, now.state.need(Project, code))
    )
    return f"Credits issued to {summary['project']} so far: {summary['issued']}."
