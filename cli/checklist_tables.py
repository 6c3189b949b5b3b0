"""A verifier's checklist on a terminal."""

from cerna.cli.doubt_tables import print_cautions, print_doubts
from cerna.cli.output import print_table, say
from cerna.cli.project_tables import print_blockers
from cerna.ledger.views.checklist import ChecklistView, FindingGroup


def _print_findings(groups: list[FindingGroup], *, every: bool) -> None:
    """Each serious finding is listed. Of the others, the first of each kind stands for its like."""
    rows: list[tuple[object, ...]] = []
    for group in groups:
        listed = group["occurrences"] if every or group["serious"] else group["occurrences"][:1]
        alike = len(group["occurrences"]) - len(listed)
        for each in listed:
            weight = f"serious, {len(each['evidence'])} files" if each["serious"] else ""
            rows.append((each["entry"], each["lot"], each["message"], f"and {alike:,} more" if alike else weight))
    total = sum(len(group["occurrences"]) for group in groups)
    print_table(
        f"{total:,} open findings" + "; --all lists each" * (len(rows) < total), (">Entry", "Lot", "Finding", ""), rows
    )


def print_checklist(view: ChecklistView, *, every: bool) -> None:
    print_doubts(view.get("doubts", []))
    print_table(
        f"{view['project']}: checklist (§5.3.2), {view['kind']}",
        ("Item", "The ledger says", "On record", ">Entries", ">Files"),
        (
            (
                each["item"],
                each["value"],
                "yes" if each["on_record"] else "NO",
                len(each["entries"]) or "",
                len(each["evidence"]) or "",
            )
            for each in view["items"]
        ),
    )
    if every:
        files = [(each["item"], digest) for each in view["items"] for digest in each["evidence"]]
        print_table("Evidence files", ("Item", "Digest"), [*files, *(("dnsh", each) for each in view["dnsh_evidence"])])
    if sample := view.get("sample"):
        print_table(
            f"To inspect: {len(sample['installations'])} of {sample['out_of']}, picked by the log's root (§5.3.4)",
            (">Entry", "Lot", "Element", ">m³"),
            ((each["entry"], each["lot"], each["element"], each["standing_m3"]) for each in sample["installations"]),
        )
    _print_findings(view["findings"], every=every)
    print_cautions(view.get("cautions", []), view.get("not_on_record", []))
    print_blockers("Before it can be conforming:", view["blockers"])
    seen = f"--kind {view['kind']} --log-size {view['log_size']}"
    seen += f" --acknowledged {view['fingerprint']}" if view["fingerprint"] else ""
    say("To sign, with --failed ITEM for each that you answer no:", "bold")
    say(f"cerna log verification --project {view['code']} {seen} --confirmed all --result RESULT --as VERIFIER")
