"""The project dossier of Annex I: ex ante (I.1), ex post (I.2), or ex post after an ex-ante registration."""

from collections import Counter
from collections.abc import Sequence
from decimal import ROUND_DOWN, Decimal

from cerna.ledger.carbon.methodology import ZERO
from cerna.ledger.events.codes import grouped
from cerna.ledger.events.types.projects import DECLARATIONS
from cerna.ledger.language.words import catalogue
from cerna.ledger.replay.basis import methodology_for
from cerna.ledger.replay.debts import outstanding
from cerna.ledger.replay.ecosoc import assess, earns_label
from cerna.ledger.replay.eligibility import blockers, ex_ante_blockers
from cerna.ledger.replay.estimates import estimate_of
from cerna.ledger.replay.monitoring import monitoring_of
from cerna.ledger.replay.projects import balance_of, counting_installations, installations_of
from cerna.ledger.replay.records import Party, Project
from cerna.ledger.replay.registry import book_of
from cerna.ledger.replay.verifications import Certificate
from cerna.ledger.reports.documents import facts
from cerna.ledger.reports.documents.document import Cell, Document, Edition
from cerna.ledger.reports.documents.lines import Line, abridged, installed_lines, planned_lines
from cerna.ledger.store.snapshot import Snapshot

DIGEST_DIGITS_SHOWN = 16
_TENTH = Decimal("0.1")  # measures are rounded down, so that none seems to reach a threshold that it misses


def _registered_ex_ante(snapshot: Snapshot, project: Project, certificates: list[Certificate]) -> bool:
    initial = (each.entry for each in certificates if (each.kind, each.result) == ("initial", "conforming"))
    statements = facts.own_statements(snapshot, project, next(initial, snapshot.size))
    return any(statement.type == "registration" for statement in statements)


class _Dossier:
    def __init__(self, edition: Edition, project: Project) -> None:
        self.state = state = edition.snapshot.state
        self.reader = edition.reader
        self.project, self.details, self.monitoring = project, project.details, monitoring_of(state, project)
        self.methodology = methodology_for(state, project)
        self.promoter, self.certificates = state.need(Party, project.promoter), state.scan(Certificate, project.key)
        installed = any(step.installed for step in installations_of(state, project))
        self.is_ex_post = installed or project.status == "executed"
        self.stage = "ex_post" if self.is_ex_post else "ex_ante"
        self.is_short = self.is_ex_post and _registered_ex_ante(edition.snapshot, project, self.certificates)
        subject, path = self.details.get("title", project.name), facts.project_path(state, project)
        self.document = Document(edition, f"dossier.title_{self.stage}", f"dossier.basis_{self.stage}", subject, path)
        self.balance = (balance_of if self.is_ex_post else estimate_of)(state, project)
        self.lines = (installed_lines if self.is_ex_post else planned_lines)(self.document, state, project)
        self.counting = [line for line in self.lines if not line.why_not]

    def write(self) -> Document:
        document = self.document
        facts.standing_notices(document, self.state, self.project)
        document.remark(document.say("dossier.not_public"))
        sections = [self._general, self._eligible, self._carbon, self._additionality, self._credits, self._plans]
        if self.is_short:
            sections = [self._registered, self._carbon, self._credits]
        for number, section in enumerate([*sections, self._ecosoc, self._request], 1):
            section(f"{number}.")
        return document

    def _file(self, *digests: str | None) -> str | None:
        return self.document.listed(
            [self.document.say("dossier.file", digest=each[:DIGEST_DIGITS_SHOWN]) for each in digests if each], "\n"
        )

    def _joined(self, *values: str | None) -> str | None:
        return "\n".join(filter(None, values)) or None

    def _declared(self, name: str) -> str | None:
        return self.document.say("declared") if name in self.details.get("declarations", ()) else None

    def _operator(self) -> str | None:
        address = self.promoter.details.get("address") or self.document.say("not_stated")
        return self._joined(
            facts.named(self.document, self.promoter, self.reader),
            f"{self.document.say('field.address')}: {address}",
            facts.contact(self.details),
        )

    def _general(self, number: str) -> None:
        document, details = self.document, self.details
        firms = {name: details.get(name) for name in ("designer", "site_management")}
        dates = {name: document.day(details.get(name)) for name in ("works_began", "works_end")}
        fields: dict[str, Cell] = {
            "full_title": document.subject,
            "plot": self._joined(facts.location(details), details.get("coordinates")),
            "operator": self._operator(),
            **({"designers": facts.captioned(document, firms)} if self.is_ex_post else {"designer": firms["designer"]}),
            "typology": document.term("works", details.get("works")),
            "building_use": document.term("use", details.get("use")),
            "built_area": facts.floor_area(document, details),
            **({} if self.is_ex_post else {"planned_dates": facts.captioned(document, dates)}),
        }
        document.heading("dossier.general", number)
        document.fields(fields, number)

    def _registered(self, number: str) -> None:
        self.document.heading("dossier.general", number)
        code, title = self.monitoring.platform_code, self.document.subject
        self.document.fields({"registered_code": code, "full_title": title, "operator": self._operator()}, number)

    def _unmet(self) -> str | None:
        """The conditions that stand in the way, by their codes, since the replay's own messages are in English."""
        problems = (blockers if self.is_ex_post else ex_ante_blockers)(self.state, self.project)
        words = catalogue("documents", self.document.language)
        unmet = Counter(words.get(f"unmet.{problem.code}", problem.message) for problem in problems)
        return self.document.listed(
            [f"– {each}" + f" (× {count})" * (count > 1) for each, count in unmet.items()], "\n"
        )

    def _eligible(self, number: str) -> None:
        document, unmet = self.document, self._unmet()
        papers = facts.papers(document, self.state, counting_installations(self.state, self.project))
        volumes: dict[str, Decimal] = {}
        for line in self.counting:
            name = f"{document.term('element', line.element)}, {self._products(line)}"
            volumes[name] = volumes.get(name, ZERO) + line.volume_m3
        elements = [f"{name}: {document.number(total_m3, unit='m³')}" for name, total_m3 in volumes.items()]
        document.heading("dossier.eligible", number)
        fields: dict[str, Cell] = {
            "eligibility": self._joined(document.say("dossier.unmet" if unmet else "dossier.all_met"), unmet),
            "elements": document.listed(elements, "\n"),
            "products_life": facts.service_life(document, [line.service_life_years for line in self.counting]),
            "certifications": facts.captioned(document, papers | {"legal": None}) or self._planned("certification"),
            "regulation": papers["legal"] or self._planned("legal_origin"),
        }
        document.fields(fields, number, least_years=self.methodology.least_service_life_years)

    def _planned(self, what: str) -> str | None:
        """Before any timber is installed, there are no papers yet, only the promoter's commitment."""
        return None if self.is_ex_post else self.details.get(f"planned_{what}")

    def _tonnes(self, total_t: Decimal) -> str | None:
        if self.balance.level is None:
            return None
        per_m3 = self.document.number(1000 * total_t / facts.volume_m3(self.balance), 1, "kg CO₂ eq/m³")
        return f"{self.document.number(total_t, 3, 't CO₂ eq')} ({per_m3})"

    def _carbon(self, number: str) -> None:
        document, balance = self.document, self.balance
        document.heading(f"dossier.carbon_{self.stage}", number)
        fields: dict[str, Cell] = {
            "standards": f"EN 15804+A2, EN 16449\n{facts.methodology_name(self.methodology.version)}",
            "stored_calculation": self._tonnes(balance.stored_t),
            "data_sources": facts.data_sources(document, balance),
            f"emissions_{self.stage}": self._tonnes(balance.emissions_t),
            "benefit": self._tonnes(balance.net_t),
        }
        document.fields(fields, number)

    def _additionality(self, number: str) -> None:
        document, details, declared = self.document, self.details, self._declared("additionality")
        costs = {
            name: document.number(details.get(f"{name}_eur_m2"), 2, "€/m²") for name in ("timber_cost", "baseline_cost")
        }
        document.heading("dossier.additionality", number)
        financial = self._joined(declared, facts.captioned(document, costs), self._file(details.get("cost_comparison")))
        document.fields({"baseline": details.get("baseline"), "legal": declared, "financial": financial}, number)

    def _products(self, line: Line) -> str | None:
        return self.document.listed(self.document.term("product", product) for product in line.products)

    def _credit_table(self) -> None:
        document, total_m3 = self.document, facts.volume_m3(self.balance)
        factors = self.methodology.factors
        rows: list[Sequence[Cell]] = [
            (
                *(line.name, self._products(line), document.listed(line.species)),
                *(document.number(line.volume_m3, 3), document.number(100 * line.volume_m3 / total_m3, 1)),
                *(document.number(line.net_t, 3), document.say(f"source_of.{line.level}")),
                document.number(100 * factors[f"uncertainty.{line.level}"].value),
            )
            for line in abridged(document, self.counting)
        ]
        net_t = sum([line.net_t for line in self.counting], ZERO)
        totals = (document.number(total_m3, 3), document.number(100, 1), document.number(net_t, 3))
        rows.append((document.say("total"), "", "", *totals, "", document.number(100 * self.balance.uncertainty)))
        columns = document.columns(
            *(("item", 22), ("product", 17), ("species", 17), (">volume", 11)),
            *((">weight", 10), (">net", 11), ("data_source", 10), (">uncertainty", 7)),
        )
        document.table(columns, rows, strong=[-1])
        document.remark(document.say("dossier.sources"))
        if reversed_m3 := sum([line.reversed_m3 for line in self.counting], ZERO):
            document.remark(document.say("dossier.reversed", volume=document.number(reversed_m3, unit="m³")))

    def _credits(self, number: str) -> None:
        document, details, balance = self.document, self.details, self.balance
        measured = {
            "counting": document.number(facts.volume_m3(balance) or None, unit="m³"),
            "certified": document.number(details.get("certified_m3"), unit="m³"),
            "works_certificate": self._file(details.get("works_certificate")),
        }
        document.heading(f"dossier.credits_{self.stage}", number)
        document.heading(f"dossier.measurements_{self.stage}", f"{number}1.", 3)
        document.paragraph(facts.captioned(document, measured))
        if left_out := [line for line in self.lines if line.why_not]:
            document.table(
                document.columns(("left_out", 30), (">volume", 12), ("reason", 58)),
                [
                    (line.name, document.number(line.volume_m3, 3), line.why_not)
                    for line in abridged(document, left_out)
                ],
            )
        document.heading(f"dossier.table_{self.stage}", f"{number}2.", 3)
        if self.counting:
            self._credit_table()
        else:
            document.paragraph(None)
        document.heading("dossier.deductions", f"{number}3.", 3)
        facts.results_table(document, {document.say("column.value"): balance}, self.methodology)
        document.heading(f"dossier.count_{self.stage}", f"{number}4.", 3)
        counts = {"calculated": document.number(balance.credits if balance.level else None)}
        if self.is_ex_post:
            estimate = estimate_of(self.state, self.project)
            counts["issued"] = document.number(self.project.issued)
            debt = outstanding(self.state, self.project)
            counts["made_good"] = document.number(self.project.made_good - debt or None)
            counts["outstanding"] = document.number(debt or None)
            counts["estimated"] = document.number(estimate.credits if estimate.level else None)
        document.paragraph(facts.captioned(document, counts))
        document.remark(document.say("credit_formula" if self.is_ex_post else "estimates_not_tradable"))

    def _plans(self, number: str) -> None:
        details, plan = self.details, self._file(self.details.get("monitoring_plan"))
        self.document.heading("dossier.plans", number)
        monitoring = self._joined(details.get("monitoring"), plan)
        risks = self._joined(*facts.risks(self.document, details), plan)
        self.document.fields({"monitoring_plan": monitoring, "risk_plan": risks}, number)

    def _ecosoc(self, number: str) -> None:
        document, criteria = self.document, assess(self.state, self.project)
        met = [each.code for each in criteria if each.met]
        rows = []
        for each in criteria:
            measures = [
                document.say(f"measure.{name}", value=document.number(value.quantize(_TENTH, ROUND_DOWN)))
                + f" (≥\xa0{each.thresholds[name]})"
                for name, value in each.measures.items()
            ]
            proof = self._joined(*measures, self._file(each.evidence))
            rows.append((each.code.upper(), document.say(f"ecosoc.{each.code}"), proof, document.yes_no(each.met)))
        document.heading(f"dossier.ecosoc_{self.stage}", number)
        document.heading("dossier.co_benefits", f"{number}1.", 3)
        document.paragraph(
            document.listed(facts.criterion_name(document, code) for code in met) or document.say("none")
        )
        document.heading("dossier.assessment", f"{number}2.", 3)
        document.table(document.columns(("code", 9), ("co_benefit", 36), ("proof", 39), ("compliance", 16)), rows)
        document.heading("dossier.ecosoc_result", f"{number}3.", 3)
        credits, issued = document.number(self.balance.credits), book_of(self.state, self.project.key).ecosoc
        verdict = "dossier.qualifies" if earns_label(met, self.methodology) else "dossier.does_not_qualify"
        document.paragraph(document.say(verdict, count=credits, issued=document.number(issued)))

    def _request(self, number: str) -> None:
        document, declared, reports = self.document, self.details.get("declarations", ()), self.monitoring.reports
        audits = [
            f"{document.day(each.date)}: {document.term('kind', each.kind)}, {document.term('result', each.result)}. "
            f"{facts.verifier_name(document, each)} (#{each.entry})"
            for each in reversed(self.certificates)
        ]
        published = [
            document.say("dossier.version", number=len(reports), day=document.day(last.recorded_on), entry=last.entry)
            for last in reports[-1:]
        ]
        answers = [f"{document.say(f'declares.{name}')}: {document.yes_no(name in declared)}" for name in DECLARATIONS]
        document.heading(f"dossier.request_{self.stage}", number)
        fields: dict[str, Cell] = {
            "declarations": self._joined(*answers, self._file(*self.details.get("dnsh_evidence", ()))),
            "follow_up_audit" if self.is_short else "audit": document.listed(audits, "\n"),
            "ipp": self._joined(*published),
            f"request_{self.stage}": facts.captioned(
                document,
                {
                    "status": document.term("project_status", self.project.status),
                    "registered_on": document.day(self.monitoring.registered_on),
                    "platform_code": self.monitoring.platform_code,
                    "ledger_code": grouped(self.project.key),
                },
            ),
        }
        document.fields(fields, number)
        if lacking := [document.say(f"declares.{name}") for name in DECLARATIONS if name not in declared]:
            document.notice(document.say("dossier.undeclared", names="; ".join(lacking)))
        document.declaration("dossier.declaration", self.promoter.name)


def dossier(edition: Edition, project: Project) -> Document:
    return _Dossier(edition, project).write()
