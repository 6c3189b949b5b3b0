"""Deadlines as an iCalendar file (RFC 5545)."""

import re
from collections.abc import Iterator, Sequence

from cerna.ledger.views.due import Duty

MAX_LINE_BYTES = 75
REMINDER_DAYS = 14


def _text(value: str) -> str:
    return re.sub(r"[\\;,]", r"\\\g<0>", value)


def _folded(line: str) -> Iterator[bytes]:
    """Long lines go on after a space, and are never cut inside a character."""
    part = b""
    for character in line:
        if len(part) + len(character.encode()) > MAX_LINE_BYTES:
            yield part
            part = b" "
        part += character.encode()
    yield part


def calendar_file(duties: Sequence[Duty], origin: str, now: str) -> bytes:
    lines = ["BEGIN:VCALENDAR", "VERSION:2.0", "PRODID:-//Cerna//Deadlines//EN"]
    for duty in duties:
        summary = _text(f"{duty['project'] or duty['party']}: {duty['title']}")
        lines += [
            "BEGIN:VEVENT",
            f"UID:{duty['id']}@{_text(origin)}",
            f"DTSTAMP:{re.sub('[-:]', '', now)}",
            f"DTSTART;VALUE=DATE:{duty['due_on'].replace('-', '')}",
            f"SUMMARY:{summary}",
            f"DESCRIPTION:{_text(duty['party'])}",
            "TRANSP:TRANSPARENT",
            *("BEGIN:VALARM", "ACTION:DISPLAY", f"DESCRIPTION:{summary}", f"TRIGGER:-P{REMINDER_DAYS}D", "END:VALARM"),
            "END:VEVENT",
        ]
    if not duties:
        # A calendar must hold at least one component.
        lines += ["BEGIN:VTIMEZONE", "TZID:UTC", "BEGIN:STANDARD", "DTSTART:19700101T000000"]
        lines += ["TZOFFSETFROM:+0000", "TZOFFSETTO:+0000", "END:STANDARD", "END:VTIMEZONE"]
    return b"".join(part + b"\r\n" for line in (*lines, "END:VCALENDAR") for part in _folded(line))
