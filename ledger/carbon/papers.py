"""The papers that timber needs in order to count (§2.5, §2.7)."""

import re

from msgspec.structs import replace

from cerna.ledger.carbon.findings import Finding
from cerna.ledger.carbon.timber import CERTIFIED, DUE_DILIGENCE, UNDER_EUDR_OR_MOVED, Timber
from cerna.ledger.carbon.working import Working
from cerna.ledger.events.papers import has_number_or_scheme, names_a_paper, read_due_diligence
from cerna.ledger.events.types.declarations import Declaration
from cerna.ledger.events.types.timber import Harvest
from cerna.ledger.revisions import Rule

_USUAL_CERTIFICATE = re.compile(r"(FSC|PEFC|-(FM|COC|FM/COC)-).*[0-9]", re.IGNORECASE)
_REVISION_1_REFERENCE = re.compile(r"(?!.*EUTR)[A-Z0-9]{1,14}", re.IGNORECASE)


def is_eudr_reference(stated: str) -> bool:
    return bool(_REVISION_1_REFERENCE.fullmatch(stated)) or read_due_diligence(stated).is_well_formed


def paper_traits(working: Working, event: Harvest | Declaration, felled: str) -> set[str]:
    traits = {CERTIFIED} if _is_certified(working, event) else set()
    cell = event.due_diligence
    if cell is None:
        return traits
    eutr_will_do = felled < working.methodology.eudr_applies_from
    if working.follows(Rule.REAL_PAPERS):
        return traits | _due_diligence_traits(working, cell, eutr_will_do=eutr_will_do)
    if has_number_or_scheme(cell) and (eutr_will_do or _REVISION_1_REFERENCE.fullmatch(cell)):
        traits.add(DUE_DILIGENCE)
    return traits


def _is_certified(working: Working, event: Harvest | Declaration) -> bool:
    cell = event.certificate
    if cell is None:
        return False
    if working.follows(Rule.REAL_PAPERS) and not names_a_paper(cell):
        working.findings.append(Finding("no_paper", "certificate", False, cell))
        return False
    if not (event.certificate_from or "") <= working.date <= (event.certificate_until or working.date):
        working.findings.append(Finding("outside_validity", "certificate", False, working.date))
        return False
    is_paper = has_number_or_scheme(cell)
    if not _USUAL_CERTIFICATE.search(cell):
        working.findings.append(Finding("odd_certificate", "certificate", is_paper, cell))
    return is_paper


def _due_diligence_traits(working: Working, cell: str, *, eutr_will_do: bool) -> set[str]:
    stated = read_due_diligence(cell)
    if stated.verification_numbers:
        working.findings.append(Finding("verification_number_logged", "due_diligence"))
    if not names_a_paper(cell):
        working.findings.append(Finding("no_paper", "due_diligence", False, stated.public))
        return set()
    if stated.is_well_formed:
        return {DUE_DILIGENCE, UNDER_EUDR_OR_MOVED}
    if eutr_will_do:
        return {DUE_DILIGENCE}
    if stated.is_eutr:
        working.findings.append(Finding("eutr_too_late", "due_diligence", False, stated.public))
        return set()
    working.findings.append(Finding("odd_reference", "due_diligence", True, stated.public))
    return {DUE_DILIGENCE, UNDER_EUDR_OR_MOVED}


def moved(working: Working, timber: Timber) -> Timber:
    """Timber with EUTR papers alone is noted once, if it is first moved when EUDR already applies."""
    if UNDER_EUDR_OR_MOVED in timber.traits or not working.follows(Rule.REAL_PAPERS):
        return timber
    if DUE_DILIGENCE in timber.traits and working.date >= working.methodology.eudr_applies_from:
        working.findings.append(Finding("eutr_moved_late", "due_diligence", False, working.date))
    return replace(timber, traits=timber.traits | {UNDER_EUDR_OR_MOVED})
