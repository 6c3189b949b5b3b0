"""The registry suspends a certificate, ends that suspension, or takes it back."""

from cerna.ledger.events.papers import bare_certificate, quotes_certificate
from cerna.ledger.events.types.suspensions import Suspension
from cerna.ledger.problems import refusal
from cerna.ledger.replay.act import Act, handles
from cerna.ledger.replay.credited import credited_certificates, projects_resting_on
from cerna.ledger.replay.issuance import figures_changed
from cerna.ledger.replay.records import SETTINGS_KEY
from cerna.ledger.replay.validity import FOR_EVER, Period, Restrictions, restrictions_of

MAX_SUSPENDED_CERTIFICATES = 5_000


@handles(Suspension, stands_alone=True)
def suspension(act: Act, event: Suspension) -> None:
    state, code = act.state, bare_certificate(event.certificate)
    known = restrictions_of(state) or Restrictions(SETTINGS_KEY)
    if code not in known.suspensions and len(known.suspensions) >= MAX_SUSPENDED_CERTIFICATES:
        message = f"This ledger already has suspensions of {MAX_SUSPENDED_CERTIFICATES:,} certificates."
        raise refusal("too_many_events", message, "No more can be added.", "certificate")
    periods = _restated(known.suspensions.get(code, ()), event, act.date)
    entries = (*known.entries.get(code, ()), act.index)
    state.put(Restrictions(SETTINGS_KEY, known.suspensions | {code: periods}, known.entries | {code: entries}))
    cells = [cell for cell in credited_certificates(state) if quotes_certificate(cell, code)]
    for project in projects_resting_on(state, cells):
        figures_changed(act, project)


def _restated(periods: tuple[Period, ...], event: Suspension, today: str) -> tuple[Period, ...]:
    """A suspension is known by its first day, so stating that day again replaces it."""
    if event.withdrawn:
        mistaken = event.suspended_from or (periods[-1].first_day if periods else None)
        kept = tuple(period for period in periods if period.first_day != mistaken)
        if kept == periods:
            days = ", ".join(period.first_day for period in periods)
            remedy = f"Its suspensions began on {days}." if days else "Check the code."
            raise refusal("not_suspended", f"{event.certificate} has no such suspension.", remedy, "certificate")
        return kept
    still_open = next((period.first_day for period in periods if period.last_day == FOR_EVER), None)
    stated = Period(event.certificate, event.suspended_from or still_open or today, event.suspended_until or FOR_EVER)
    if stated.last_day < stated.first_day:
        message = f"It would end before it begins, on {stated.first_day}."
        raise refusal("date_order", message, "State its first day as `suspended_from`.", "suspended_until")
    return (*(period for period in periods if period.first_day != stated.first_day), stated)
