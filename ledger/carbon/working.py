"""The worksheet of one event: it hands out factors, and collects findings and, on request, each formula used."""

from collections.abc import Callable
from decimal import Decimal
from typing import Any, TypeVar

import msgspec
from msgspec import Struct

from cerna.ledger.carbon.findings import Finding, brief
from cerna.ledger.carbon.methodology import Methodology
from cerna.ledger.carbon.timber import Modules, Timber
from cerna.ledger.events.types.timber import TimberEvent
from cerna.ledger.problems import RefusedError, refusal
from cerna.ledger.revisions import NEWEST_REVISION, Rule


class Term(Struct, frozen=True):
    """One line of arithmetic, with its numbers filled in."""

    figure: str
    formula: str
    value: Decimal
    section: str


class Installed(Struct, frozen=True, array_like=True, gc=False):
    """An installation's result, per m³ installed."""

    project: str
    volume_m3: Decimal
    per_m3: Modules
    level: str | None
    reasons: tuple[str, ...]  # why it does not count; none if it does


class Working(Struct, gc=False):
    methodology: Methodology
    event: TimberEvent
    date: str
    revision: int = NEWEST_REVISION
    accepted: bool = False  # already in the log, perhaps under other rules or factors
    explain: bool = False
    findings: list[Finding] = msgspec.field(default_factory=list)
    terms: list[Term] = msgspec.field(default_factory=list)
    factors_used: list[str] = msgspec.field(default_factory=list)
    installed: Installed | None = None

    def follows(self, rule: Rule) -> bool:
        return rule.holds_in(self.revision)

    def refuse(self, error: RefusedError) -> None:
        """For a refusal that hangs on a factor or a rule. An event that the log has accepted gets a finding instead."""
        if not self.accepted:
            raise error
        self.findings += [Finding("now_refused", each.field or "", True, each.code) for each in error.problems]

    def factor(self, name: str) -> Decimal:
        self.factors_used.append(name)
        return self.methodology.factors[name].value

    def ranged_factor(self, name: str, stated: Decimal | None, field: str) -> Decimal:
        """The cautious end of a factor's range, or the author's own value inside it."""
        factor = self.methodology.factors[name]
        if stated is None:
            if factor.lowest is not None:
                self.note_default(field, str(factor.value), "cautious_end")
            return self.factor(name)
        lowest = factor.value if factor.lowest is None else factor.lowest
        if not lowest <= stated <= factor.value:
            message = f"{stated} is outside {lowest}–{factor.value}, the range for {name} ({factor.source})."
            self.refuse(refusal("factor_out_of_range", message, "State a factor inside it, or none.", field))
            return self.factor(name)
        if not self.event.evidence:
            raise refusal("missing", f"{field} needs an evidence file.", "Attach one, or leave it out.", "evidence")
        self.findings.append(Finding("stated_factor", field, stated < factor.value, str(stated), str(factor.value)))
        return stated

    def note_default(self, field: str, value: str, basis: str = "", *, unit: str = "") -> None:
        self.findings.append(Finding("default_used", field, False, value, basis, unit))

    def note_reading(self, reading: str) -> None:
        self.findings.append(Finding("reading", reading))

    def note_unused(self, *fields: str) -> None:
        for field in fields:
            if getattr(self.event, field) is not None:
                self.findings.append(Finding("unused_value", field))

    def check_range(self, name: str, field: str, value: Decimal, *, above_only: bool = False) -> None:
        limits = self.methodology.ranges[name]
        if value > limits.high or (value < limits.low and not above_only):
            serious = ("high" if value > limits.high else "low") == limits.serious
            expected = f"{limits.low}–{limits.high} ({limits.source})"
            self.findings.append(Finding("out_of_range", field, serious, brief(value), expected, limits.unit, name))

    def show(self, figure: str, value: Decimal, section: str, formula: str, *numbers: Decimal) -> Decimal:
        """Returns `value`, recording how it was reached when explaining. `formula` has a {} for each number."""
        if self.explain:
            filled = formula.format(*(f"{number:.6f}".rstrip("0").rstrip(".") for number in numbers))
            self.terms.append(Term(figure, filled, value, section))
        return value


F = TypeVar("F", bound=Callable[..., Timber])

FORMULAS: dict[type[TimberEvent], Callable[..., Timber]] = {}


def formula(*event_types: type[Any]) -> Callable[[F], F]:
    """Registers `f(working, event)` for an origin, or `f(working, event, timber, volume_m3)` for any other event."""

    def register(function: F) -> F:
        FORMULAS.update(dict.fromkeys(event_types, function))
        return function

    return register
