"""Today, as the user's calendar has it and as the ledger's does."""

import datetime


def local_today() -> str:
    return datetime.datetime.now().astimezone().date().isoformat()


def utc_today() -> str:
    return datetime.datetime.now(datetime.UTC).date().isoformat()
