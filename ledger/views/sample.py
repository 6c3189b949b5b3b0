"""The installations to inspect on site, picked by a checkpoint's root so that nobody chooses them (§5.3.4)."""

from hashlib import sha256
from math import isqrt

from typing_extensions import TypedDict

from cerna.ledger.log.canonical import to_base64
from cerna.ledger.replay.projects import counting_installations
from cerna.ledger.replay.records import Batch, Project
from cerna.ledger.replay.state import State
from cerna.ledger.views.figures import exact


class SampledInstallation(TypedDict):
    entry: int
    lot: str
    element: str
    standing_m3: str


class SampleView(TypedDict):
    root: str
    out_of: int
    installations: list[SampledInstallation]


def sample_view(state: State, project: Project, root: bytes) -> SampleView:
    """Of n installations that count and still stand, the ⌈√n⌉ with the lowest SHA-256 of root and entry number."""
    standing = [
        (step, step.installed.volume_m3 - step.reversed_m3)
        for step in counting_installations(state, project)
        if step.installed and step.installed.volume_m3 > step.reversed_m3
    ]
    standing.sort(key=lambda pair: sha256(root + str(pair[0].index).encode()).digest())
    size = isqrt(len(standing) - 1) + 1 if standing else 0
    return {
        "root": to_base64(root),
        "out_of": len(standing),
        "installations": [
            {
                "entry": step.index,
                "lot": state.need(Batch, step.batch).lot,
                "element": step.data["element"],
                "standing_m3": exact(standing_m3),
            }
            for step, standing_m3 in sorted(standing[:size], key=lambda pair: pair[0].index)
        ],
    }
