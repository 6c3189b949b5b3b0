"""Whether a frozen history shows a rule: it does if the history turns out otherwise without that rule."""

from unittest import mock

from cerna.ledger.replay import act
from tests.releases.observation import Replay, as_frozen, observe

_NEVER = 1_000_000  # a revision that no ledger reaches


def depends_on(history, rule):
    # On the newest revision, the replay does not ask which rules an event's fields need.
    with mock.patch.object(rule, "revision", _NEVER), mock.patch.object(act, "NEWEST_REVISION", _NEVER):
        observed = zip(observe(history, Replay(history["origin"])), history["outcomes"], strict=True)
        return any(as_frozen(outcome, then) != then for (_, outcome), then in observed)
