"""Runs the demo and says what to look at."""

from cerna.cli.output import say
from cerna.cli.serving import listen, serve_forever
from cerna.cli.tables import print_passed_audit
from cerna.ledger.audit.export_files import write_export
from cerna.ledger.audit.verify import audit
from cerna.ledger.demo.story import LABELLED_LOTS, fill_home
from cerna.ledger.files import replacing
from cerna.ledger.home import Home
from cerna.ledger.log.checkpoint import VerifierKey
from cerna.ledger.problems import refusal
from cerna.ledger.reports.labels import batch_url, render_labels
from cerna.ledger.views.batches import batch_summary
from cerna.ledger.views.search import find_batch

LOOPBACK = "127.0.0.1"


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
    for batch in batches:
        with replacing(labels / f"{batch['lot']}.png") as file:
            file.write(render_labels([batch], home.base_url, "png"))
    report = audit(export, key)
    if report.failure:
        raise refusal(report.failure.kind, report.failure.message, f"Delete {home.path} and run the demo again.")

    say("Fictional companies took two Galician harvests through a sawmill and a laminator into a school.")
    say("A haulier corrected a distance, a verifier issued the credits, and a storm reversed some.\n")
    print_passed_audit(report)
    say(f"\nLabels:  {labels}\nExport:  {export}\nTry:     cerna show {batches[0]['lot']} --explain")
    say(f"Open:    {batch_url(home.base_url, batches[0]['code'])}", "bold")
    if listener:
        say("Serving. Ctrl+C stops it.")
        serve_forever(ledger, home.base_url, listener)
    else:
        say(f"         after: CERNA_HOME={home.path} cerna serve --port {port}")
    ledger.close()
