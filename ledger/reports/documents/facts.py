"""What several documents say about a project."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any

from cerna.ledger.carbon.credits import Balance
from cerna.ledger.carbon.methodology import ZERO, Methodology
from cerna.ledger.events.identifiers import PROVINCES
from cerna.ledger.events.municipalities import place_of
from cerna.ledger.events.papers import open_reference
from cerna.ledger.log.entry import read_entry
from cerna.ledger.log.statement import Statement, read_statement
from cerna.ledger.replay.incidents import Incident
from cerna.ledger.replay.issues import issues_of
from cerna.ledger.replay.lineage import lineage
from cerna.ledger.replay.monitoring import Listing, has_ended, is_overdue, is_plan_overdue, monitoring_of
from cerna.ledger.replay.records import Party, Project, Step
from cerna.ledger.replay.standing import Standing, standing_of
from cerna.ledger.replay.state import State
from cerna.ledger.replay.verifications import Certificate
from cerna.ledger.reports.documents.document import Cell, Code, Document
from cerna.ledger.reports.documents.past import party_at
from cerna.ledger.store.snapshot import Snapshot
from cerna.ledger.views.access import ANYONE, Reader
from cerna.ledger.views.registry import SerialRange

Details = dict[str, Any]


def project_path(state: State, project: Project) -> str:
    """The portal has no page for a project that was never registered."""
    listed = state.get(Listing, project.key)
    return f"/registry/projects/{project.key}" if listed else f"/api/v1/projects/{project.key}/summary"


def own_statements(snapshot: Snapshot, project: Project, size: int) -> list[Statement]:
    """The project's hash chain in the log's first `size` entries, without its installations."""
    leaves = snapshot.leaves_at(index for index in set(project.entries) - set(project.installations) if index < size)
    return [read_statement(read_entry(leaf).signed.statement) for _, leaf in sorted(leaves.items())]


def named(document: Document, party: Party, reader: Reader = ANYONE) -> str:
    tax_id = reader.tax_id(party)
    if tax_id is None and "tax_id" in party.details:
        return party.name
    return f"{party.name}\n{document.say('tax_id')}: {tax_id or document.say('not_stated')}"


def location(details: Details) -> str | None:
    code = details.get("municipality", "")
    town = " ".join(filter(None, (place_of(details), code and f"(INE {code})")))
    return ", ".join(filter(None, (town, PROVINCES.get(code[:2])))) or None


def floor_area(document: Document, details: Details) -> str | None:
    buildings = details.get("buildings", ())
    total_m2 = details.get("floor_area_m2") or sum(Decimal(each["floor_area_m2"]) for each in buildings) or None
    parts = [
        f"{each['name']}: {document.number(each['floor_area_m2'], unit='m²')}, {document.term('use', each['use'])}"
        for each in buildings
    ]
    return document.listed([document.number(total_m2, unit="m²"), *parts], "\n")


def span(first: str | None, last: str | None) -> str | None:
    return first if first == last else f"{first} – {last}"


def service_life(document: Document, years: Sequence[int]) -> str | None:
    return document.say("years", count=span(str(min(years)), str(max(years)))) if years else None


def volume_m3(balance: Balance) -> Decimal:
    return sum(balance.volume_by_level_m3.values(), ZERO)


def data_sources(document: Document, balance: Balance) -> str | None:
    return document.listed(
        [
            f"{document.say(f'level.{level}')}: {document.number(level_m3, unit='m³')}"
            for level, level_m3 in sorted(balance.volume_by_level_m3.items())
        ],
        "\n",
    )


def methodology_name(version: str) -> str:
    number = version.rpartition("-")[2]
    return f"v{number} ({version})" if number != version and number[:1].isdigit() else version


def papers(document: Document, state: State, installations: Iterable[Step]) -> dict[str, str | None]:
    """The certificates and references behind some installed timber."""
    steps = lineage(state, [step.index for step in installations])
    last_milled_at = {step.holder: step.index for step in steps if step.type in ("processing", "drying")}
    mills = [party_at(document.snapshot, *each, fill_blanks=True) for each in sorted(last_milled_at.items())]
    return {
        "forest": document.listed(step.data.get("certificate") for step in steps),
        "custody": document.listed(mill.details.get("custody_certificate") for mill in mills),
        "legal": document.listed(open_reference(step.data) for step in steps),
    }


def captioned(document: Document, values: dict[str, str | None]) -> str | None:
    """One line for each value that there is, after its caption."""
    return "\n".join(f"{document.say(f'caption.{key}')}: {value}" for key, value in values.items() if value) or None


def results_table(
    document: Document, balances: dict[str, Balance], methodology: Methodology, *last_rows: tuple[str, int]
) -> None:
    """Annex IV's climate results, with a column for each titled balance. `last_rows` are counts of credits."""
    pool_pct = 100 * methodology.factors["guarantee_pool"].value
    tonnes, credits, number = document.say("unit.t"), document.say("unit.credits"), document.number

    def figures(balance: Balance) -> list[Cell]:
        if balance.level is None:  # no timber counts, and a 0 would look like a result
            return [None, None, None, None, number(pool_pct), None, None]
        return [
            *(number(total_t, 3) for total_t in (balance.stored_t, balance.emissions_t, balance.net_t)),
            *(number(100 * balance.uncertainty), number(pool_pct), number(balance.pool_t, 3), number(balance.credits)),
        ]

    units = {"stored": tonnes, "emissions": tonnes, "net": tonnes, "uncertainty": "%", "pool": "%"}
    units |= {"pool_t": tonnes, "credits_calculated": credits}
    rows: list[Sequence[Cell]] = [
        (document.say(f"field.{key}"), *values, unit)
        for (key, unit), *values in zip(units.items(), *map(figures, balances.values()), strict=True)
    ]
    gap = [""] * (len(balances) - 1)
    rows += [(document.say(f"field.{key}"), number(count), *gap, credits) for key, count in last_rows]
    values = [(f">{title}", 22) for title in balances]
    columns = [*document.columns(("field", 46)), *values, *document.columns(("unit", 13))]
    document.table(columns, rows, strong=(2, len(units) if last_rows else -1))


def verifier_name(document: Document, certificate: Certificate) -> str:
    return party_at(document.snapshot, certificate.accreditation.key, certificate.entry).name


def verifier_named(document: Document, certificate: Certificate) -> str:
    accredited = certificate.accreditation
    return f"{verifier_name(document, certificate)}\n{accredited.body}, {accredited.number}"


def serials_table(document: Document, ranges: Sequence[SerialRange]) -> None:
    document.table(
        document.columns(("first_serial", 35), ("last_serial", 35), ("sub_account", 16), (">credits", 14)),
        [
            (
                Code(each["first_serial"]),
                Code(each["last_serial"]),
                document.term("sub_account", each["sub_account"]),
                document.number(each["credits"]),
            )
            for each in ranges
        ],
    )


def standing_notices(document: Document, state: State, project: Project) -> None:
    """Says, before anything else, whatever keeps the figures from being taken at face value."""
    monitoring = monitoring_of(state, project)
    document.is_draft = project.status == "draft"
    if document.is_draft:
        document.notice(document.say("notice.draft"))
    if project.status == "cancelled":
        document.notice(document.say("notice.cancelled"), "bad")
        if monitoring.cancelled_for:
            ground = document.say_shared(f"choice.ground.{monitoring.cancelled_for}")
            document.remark(document.say_shared("life.cancelled_for", ground=ground))
    elif has_ended(monitoring, document.today):
        document.notice(document.say("notice.ended", day=document.day(monitoring.ends_on)))
    elif is_overdue(monitoring, document.today):
        document.notice(document.say("notice.overdue", day=document.day(monitoring.verification_due)), "bad")
    elif is_plan_overdue(monitoring, document.today):
        document.notice(document.say("notice.plan_overdue", day=document.day(monitoring.plan_due)), "bad")
    standing = standing_of(state, project, document.today)
    if standing.outstanding:
        document.notice(document.say_shared("standing.in_debt", count=document.number(standing.outstanding)), "bad")
    if "suspended" in standing.warnings:
        document.notice(document.say("notice.suspended"), "bad")
    if monitoring.unsettled_since:
        document.notice(document.say("notice.unsettled", day=document.day(monitoring.unsettled_since)), "bad")


def standing_words(document: Document, standing: Standing) -> str:
    count = document.number(standing.outstanding)
    return " ".join(document.say_shared(f"standing.{name}", count=count) for name in standing.warnings or ["good"])


def past_standing_notices(document: Document, state: State, project: Project, then: Standing) -> None:
    """Any warning of the day of a certificate, and any that is new today."""
    today = standing_of(state, project, document.today)
    has_changed = (today.warnings, today.outstanding) != (then.warnings, then.outstanding)
    if then.warnings:
        document.notice(f"{document.say_shared('standing.that_day')} {standing_words(document, then)}", "bad")
    if has_changed:
        words = f"{document.say_shared('standing.today')} {standing_words(document, today)}"
        document.notice(words, "warning" if today.warnings else "good")


def monitored_until(document: Document, state: State, project: Project, serials: Sequence[range] = ()) -> str | None:
    """The end of monitoring: one day, or one for each issue. `serials` keeps to the issues that hold those."""
    lines, first = {}, 1
    for issue in issues_of(state, project.key).issues:
        if not serials or any(each.start <= issue.last_serial and first < each.stop for each in serials):
            day = document.day(issue.ends_on)
            lines[document.say_shared("life.issue", first=first, last=issue.last_serial, day=day)] = day
        first = issue.last_serial + 1
    return document.listed(lines if len(set(lines.values())) > 1 else lines.values(), "\n")


def contact(details: Details) -> str | None:
    return "\n".join(filter(None, map(details.get, ("contact_office", "public_contact", "contact_phone")))) or None


def risks(document: Document, details: Details) -> list[str]:
    return [
        f"{document.say('risk.' + risk['kind'])}, {document.say('risk.' + risk['likelihood'])}: {risk['measure']}"
        for risk in details.get("risks", ())
    ]


def lost_m3(incident: Incident) -> Decimal:
    return sum([Decimal(loss_m3) for _, loss_m3 in incident.losses], ZERO)


def objections(document: Document, certificate: Certificate) -> list[str]:
    return [f"{document.term('severity', each.severity)}: {each.text}" for each in certificate.non_conformities]


def criterion_name(document: Document, code: str) -> str:
    return f"{document.say('ecosoc.environmental' if code.startswith('a') else 'ecosoc.social')} {code.upper()}"
