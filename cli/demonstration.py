"""Runs the demo and says what to look at."""

from cerna.cli.inviting import invite_party
from cerna.cli.output import print_table, say
from cerna.cli.registry_tables import totals_sentence
from cerna.cli.serving import listen, serve_forever
from cerna.ledger.audit.export_files import write_export
from cerna.ledger.audit.verify import audit
from cerna.ledger.demo.cast import SAWMILL
from cerna.ledger.demo.story import LABELLED_LOTS, PROJECTS, fill_home
from cerna.ledger.files import replacing
from cerna.ledger.home import Home
from cerna.ledger.log.checkpoint import VerifierKey
from cerna.ledger.problems import refusal
from cerna.ledger.replay.records import Key, Party
from cerna.ledger.reports.labels import batch_url, render_labels
from cerna.ledger.store.ledger import Ledger
from cerna.ledger.views.batches import batch_summary
from cerna.ledger.views.projects import ProjectSummary, project_summary
from cerna.ledger.views.registry import RegistryView, registry_view
from cerna.ledger.views.search import find_batch, find_project

LOOPBACK = "127.0.0.1"


def _print_outcome(projects: list[ProjectSummary], registry: RegistryView) -> None:
    print_table(
        "Projects",
        ("Project", "Status", "Level", ">Estimated", ">Issued", ">Reversed", "Label"),
        (
            (
                *(each["project"], each["status"].replace("_", " "), each["level"], each["estimated_credits"]),
                *(each["issued"], each["issued"] - each["standing"], "ECOSOC" if each["ecosoc"] else None),
            )
            for each in projects
        ),
    )
    say(totals_sentence(registry))


def entry_links(home: Home, ledger: Ledger, port: int) -> dict[str, str]:
    """An invitation for each party whose key is here. A browser holds one key a host name, so each gets a name."""
    with ledger.read() as snapshot:
        state, origin = snapshot.state, snapshot.settings.origin
        known = [(state.get(Key, key.public), key) for key in home.all_keys()]
        keys = {record.party: key for record, key in known if record and record.revoked_at is None}
        parties = sorted(state.need_all(Party, list(keys)), key=lambda party: (party.roles, party.name))
    invitations = [(party, invite_party(keys[party.key], origin, party.key)) for party in parties]
    ledger.append([invitation.signed for _, invitation in invitations], [])
    return {
        f"{party.name} ({', '.join(party.roles)})": invitation.link(f"http://{party.key[:6].lower()}.localhost:{port}")
        for party, invitation in invitations
    }


def run_demo(port: int, *, serve: bool) -> None:
    home = Home()
    listener = listen(LOOPBACK, port) if serve else None
    port = listener.getsockname()[1] if listener else port
    base_url = f"http://{LOOPBACK}:{port}"
    ledger = home.open() if home.has_ledger and home.settings.get("demo") else fill_home(home, base_url)
    home.save_settings(demo=True, base_url=base_url)

    export, labels = home.path / "export", home.path / "labels"
    with ledger.read() as snapshot:
        write_export(export, snapshot.checkpoint(), snapshot.leaves())
        key = VerifierKey.parse(snapshot.settings.ledger_key)
        batches = [batch_summary(snapshot.state, find_batch(snapshot.state, lot, None)) for lot in LABELLED_LOTS]
        projects = [project_summary(snapshot.state, find_project(snapshot.state, name, None)) for name in PROJECTS]
        registry = registry_view(snapshot.state, ledger.now()[:10])
    tokens = {batch["code"]: ledger.label_token(batch["code"]) for batch in batches}
    for batch in batches:
        with replacing(labels / f"{batch['lot']}.png") as file:
            file.write(render_labels([batch], home.base_url, "png", tokens=tokens))
    report = audit(export, key)
    if report.failure:
        raise refusal(report.failure.kind, report.failure.message, f"Delete {home.path} and run the demo again.")

    say("Fictional companies felled, sawed and installed Galician timber, and signed every step.\n")
    _print_outcome(projects, registry)
    say(f"Audit passed: {report.size:,} entries, checked with nothing but the ledger's public key.", "bold green")
    say(f"\nLabels:  {labels}\nExport:  {export}\nTry:     cerna show {batches[0]['lot']} --explain")
    say(f'         cerna trace MONTE-SAMOS\n         cerna balance --as "{SAWMILL}" --from 2026-01-01 --to 2026-02-28')
    say(f'         cerna credits "{PROJECTS[0]}"\n         cerna registry\n         cerna due')
    say(f"Open:    {batch_url(home.base_url, batches[0]['code'], tokens[batches[0]['code']])}", "bold")
    if listener:
        say("\nEnter the app as any of them. Each link works once, and your browser keeps each address apart:")
        for name, link in entry_links(home, ledger, port).items():
            print(f"  {name}\n    {link}")
        say("Serving. Ctrl+C stops it.")
        serve_forever(ledger, home.base_url, listener)
    else:
        say(f"         after: CERNA_HOME={home.path} cerna serve --port {port}")
    ledger.close()
