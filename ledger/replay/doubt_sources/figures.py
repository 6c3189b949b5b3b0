"""Findings that are too unlikely for a file to answer."""

from collections.abc import Iterator

from cerna.ledger.carbon.findings import DOUBTS
from cerna.ledger.replay.records import Project, Step
from cerna.ledger.replay.rulings import Doubt, doubt_on, raises_doubts
from cerna.ledger.replay.state import State


@raises_doubts
def unlikely_figures(_state: State, _project: Project, steps: list[Step]) -> Iterator[Doubt]:
    for step in steps:
        for finding in step.findings:
            if finding.code in DOUBTS:
                yield doubt_on(step, finding.code, fields=[finding.field])
