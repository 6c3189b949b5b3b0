"""Adds machines' reports up, counting each piece of timber and each litre once."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import chain
from typing import NamedTuple

from cerna.ledger.events.codes import folded
from cerna.ledger.events.kinds import plain
from cerna.ledger.formats.trade.stanford import MAX_DEFINITIONS, MachineFile, Tally
from cerna.ledger.problems import Problem, refusal

ZERO = Decimal()
# Reports of the same timber differ a little; past this share, they probably cover different work.
COVERAGE_TOLERANCE = Decimal("0.1")
_TOLD_BY = {
    (False, False): "harvester's .hpr",
    (False, True): "harvester's .mom",
    (True, False): "forwarder's .fpr",
    (True, True): "forwarder's .mom",
}


class Account(NamedTuple):
    """One machine's work on one site, as one kind of record tells it."""

    machine: str
    record: str
    site: str
    forwarded: bool


@dataclass
class Totals:
    by_group_m3: dict[str, Decimal] = field(default_factory=lambda: defaultdict(Decimal))
    over_bark_m3: Decimal = ZERO
    fuel_l: Decimal | None = None
    last_day: str = ""
    counts: Counter[str] = field(default_factory=Counter)

    @property
    def volume_m3(self) -> Decimal:
        return sum(self.by_group_m3.values(), ZERO)

    def add(self, tally: Tally) -> None:
        self.counts["records"] += 1
        self.counts["felled_only"] += tally.record == "Stem" and not tally.volumes
        self.last_day = max(self.last_day, tally.day)
        if tally.fuel_l is not None:
            self.fuel_l = (self.fuel_l or ZERO) + tally.fuel_l
        for group, under_bark_m3, over_bark_m3 in tally.volumes:
            self.over_bark_m3 += over_bark_m3 or ZERO
            if under_bark_m3 is None:
                self.counts["not_under_bark"] += 1
            elif under_bark_m3:
                self.by_group_m3[group] += under_bark_m3


@dataclass
class Production:
    by_group_m3: dict[str, Decimal] = field(default_factory=lambda: defaultdict(Decimal))
    over_bark_m3: Decimal = ZERO
    fuel_l: Decimal | None = None
    last_day: str = ""
    counted: list[Account] = field(default_factory=list)  # whose volume it is
    notes: list[str] = field(default_factory=list)
    questions: list[Problem] = field(default_factory=list)


def _once_each(files: Sequence[MachineFile]) -> Iterator[Tally]:
    """Reports are cumulative, so a later one repeats an earlier one. The fuller telling of a record stands."""
    if len(files) == 1:
        yield from files[0].tallies()
        return

    def size(tally: Tally) -> tuple[Decimal, Decimal]:
        return tally.fuel_l or ZERO, sum((volume.under_bark_m3 or ZERO for volume in tally.volumes), ZERO)

    known: dict[tuple[object, ...], Tally] = {}
    for file in files:
        repeats: Counter[tuple[str, ...]] = Counter()
        for tally in file.tallies():
            name = (tally.machine, tally.record, tally.site, tally.key)
            repeats[name] += 1
            earlier = known.get((*name, repeats[name]))
            if earlier is None or size(tally) > size(earlier):
                known[*name, repeats[name]] = tally
    yield from known.values()


def _accounts(files: Sequence[MachineFile]) -> dict[Account, Totals]:
    accounts: dict[Account, Totals] = defaultdict(Totals)
    alike = ([file for file in files if file.message == message] for message in ("hpr", "fpr", "mom"))
    for tally in chain.from_iterable(map(_once_each, alike)):
        totals = accounts[Account(tally.machine, tally.record, tally.site, tally.forwarded)]
        totals.add(tally)
        if len(accounts) + len(totals.by_group_m3) > MAX_DEFINITIONS:
            message = f"The files name over {MAX_DEFINITIONS:,} sites and species groups."
            raise refusal("too_large", message, "Export one site.")
    # A machine may report the same hours both period by period and combined.
    fuel_l: dict[str, dict[str, Decimal]] = defaultdict(lambda: defaultdict(Decimal))
    for account, totals in accounts.items():
        if account.record.endswith("WorkTime"):
            fuel_l[account.machine][account.record] += totals.fuel_l or ZERO
    fullest = {machine: max(told, key=told.__getitem__) for machine, told in fuel_l.items()}
    return {
        account: totals
        for account, totals in accounts.items()
        if account.record in ("Stem", "Load", fullest.get(account.machine))
    }


def _sites(accounts: Iterable[Account]) -> list[str]:
    return sorted({account.site for account in accounts} - {""})


def _site_question(what: str, sites: list[str]) -> Problem:
    message = f"{what} {len(sites):,} sites: {', '.join(sites[:20])}."
    return Problem("which_site", message, "Name this harvest's with --site, or several joined by +.", "site")


def production_of(files: Sequence[MachineFile], sites: Sequence[str]) -> Production:
    accounts, production = _accounts(files), Production()
    if sites:
        chosen, present = {folded(site) for site in sites}, _sites(accounts)
        if absent := chosen - {folded(site) for site in present}:
            message = f"The files have no site {min(absent)}; they have {', '.join(present[:20]) or 'none'}."
            raise refusal("bad_value", message, "Name one of those.", "site")
        everyone = {account.machine for account in accounts}
        accounts = {each: totals for each, totals in accounts.items() if folded(each.site) in chosen | {""}}
        if everyone - {account.machine for account in accounts if account.site}:
            production.notes.append("A machine has no work on that site, so its files were left out.")
    _add_volume(production, accounts)
    if not sites and len(felled := _sites(production.counted)) > 1:
        production.questions.append(_site_question("The timber comes from", felled))
    _add_fuel(production, accounts, settled=bool(sites))
    return production


def _add_volume(production: Production, accounts: dict[Account, Totals]) -> None:
    timber = {each: totals for each, totals in accounts.items() if totals.volume_m3 or totals.counts["not_under_bark"]}
    # A forwarder carries what a harvester cut, and a monitoring file repeats both: only the best account counts.
    ranks = {each: (each.forwarded, each.record.endswith("WorkTime")) for each in timber}
    best = min([rank for each, rank in ranks.items() if timber[each].volume_m3] or ranks.values(), default=None)
    production.counted = [each for each in timber if ranks[each] == best]
    counts: Counter[str] = Counter()
    for totals in map(timber.__getitem__, production.counted):
        for group, volume_m3 in totals.by_group_m3.items():
            production.by_group_m3[group] += volume_m3
        production.over_bark_m3 += totals.over_bark_m3
        production.last_day = max(production.last_day, totals.last_day)
        counts += totals.counts
    volume_m3, note = sum(production.by_group_m3.values(), ZERO), production.notes.append
    for rank in sorted(set(ranks.values())):
        if best is not None and rank != best:
            other_m3 = sum((timber[each].volume_m3 for each in timber if ranks[each] == rank), ZERO)
            note(f"The {_TOLD_BY[best]} gives the volume; the {_TOLD_BY[rank]} ({plain(other_m3)} m³) is not added.")
    if counts["felled_only"]:
        note(f"Stems felled but not cut into logs add no volume: {counts['felled_only']:,}.")
    if volume_m3 and counts["not_under_bark"]:
        note(f"Logs or loads with no volume under bark are left out: {counts['not_under_bark']:,}.")
    if volume_m3 and volume_m3 == production.over_bark_m3:
        note(
            "The volume under bark equals that over bark, so the bark was probably not deducted. "
            "If so, give the true volume with --volume-m3."
        )


def _add_fuel(production: Production, accounts: dict[Account, Totals], *, settled: bool) -> None:
    felled, note = set(_sites(production.counted)), production.notes.append
    by_machine: dict[str, list[Account]] = defaultdict(list)
    for account, totals in accounts.items():
        if totals.fuel_l is not None:
            by_machine[account.machine].append(account)
    used: list[Account] = []
    for own in by_machine.values():
        worked = _sites(own)
        if not settled and felled.intersection(worked):
            own = [account for account in own if account.site in felled or not account.site]
            if others := sorted(set(worked) - felled):
                note(f"Fuel used on other sites is left out: {', '.join(others[:20])}.")
        elif not settled and len(worked) > 1:
            production.questions.append(_site_question("The fuel was used on", worked))
        elif not settled and worked and felled:
            note(f"The fuel is from site {worked[0]} and the timber from {min(felled)}: check that they are the same.")
        used += own
    if not used:
        return
    production.fuel_l = sum((accounts[each].fuel_l or ZERO for each in used), ZERO)
    volume_m3 = sum(production.by_group_m3.values(), ZERO)
    for forwarded, machine in ((False, "harvester"), (True, "forwarder")):
        covered_m3 = sum((accounts[each].volume_m3 for each in used if each.forwarded == forwarded), ZERO)
        if covered_m3 and abs(covered_m3 - volume_m3) > volume_m3 * COVERAGE_TOLERANCE:
            note(f"The {machine}'s fuel is for {plain(covered_m3)} m³, but the harvest has {plain(volume_m3)} m³.")
    if len(by_machine) == 1:
        note("The fuel is one machine's. If others worked too, add their .mom files or give the total with --fuel-l.")
