"""An audit that is killed when it has written much and committed nothing."""

import os
import signal

from cerna.ledger.audit import places, scratch, state_folder, verify


def audit_until_killed(export, key, state, at_commit):
    def die(*_):
        os.kill(os.getpid(), signal.SIGKILL)

    places.MAX_WAITING_KEYS = 1
    scratch.INDEX_CACHE_KIB = 1  # so that changed pages reach the file
    setattr(*((state_folder, "sync_folder") if at_commit else (verify, "_report")), die)
    verify.audit(export, key, state_folder=state)
