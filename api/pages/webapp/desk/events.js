// The events behind a project: its timber tab, and one event with its data, findings, formulas, factors and files.
import { get } from "../api.js";
import { fill, h } from "../dom.js";
import { findingText } from "../problems.js";
import { types } from "../stock.js";
import { cubic, day, fieldName, has, number, t, term } from "../words.js";
import { fileList } from "./files.js";
import { formulaText, inOwnWords } from "./formula-words.js";
import { lineageGraph } from "./graph.js";
import { action, badge, empty, facts, inParts, panel, table, worded } from "./parts.js";
import { fieldRows, isFile } from "./values.js";

const SHOWN_ELSEWHERE = ["batch", "lot", "from", "project", "to"];

// `behind(entries)` gives those events and all that shaped their timber, in order.
export async function readLineage(project) {
  const events = await get(`/projects/${project.code}/lineage`);
  const byEntry = new Map(events.map((event) => [event.entry, event]));
  function behind(entries) {
    const found = new Set(entries);
    for (const entry of found) for (const take of byEntry.get(entry)?.takes ?? []) found.add(take.parent);
    return events.filter((event) => found.has(event.entry));
  }
  return { events, byEntry, behind };
}

export const eventTitle = (event) => `${term("type", event.type)} · ${event.lot}`;
export const anyFindingText = (finding) =>
  finding.code === "reading" && has(`findings.reading.${finding.field}`)
    ? t(`findings.reading.${finding.field}`)
    : findingText(finding);
export const reasonsOf = ({ counts, reasons }) =>
  !counts && [
    badge(t("timber.not_counting"), "warn"),
    reasons.map(({ code, message }) => h("small", worded(`findings.reason.${code}`, message))),
  ];
const seriousBadge = (findings) => findings.some((finding) => finding.serious) && badge(t("serious"), "bad");

function working({ terms, factors }) {
  const termRow = (each) => [
    [h("b", inOwnWords(each.figure)), h("small", inOwnWords(each.section))],
    h("code", formulaText(each.formula)),
    number(each.value),
  ];
  const factorRow = (each) => [
    h("code", each.name),
    [number(each.value), " ", inOwnWords(each.unit)],
    inOwnWords(each.section),
  ];
  return [
    terms.length > 0 && [
      h("h3", t("event.formulas")),
      table(t("event.formulas"), [t("event.figure"), t("event.formula"), `#${t("event.per_m3")}`], terms.map(termRow)),
    ],
    factors.length > 0 && [
      h("h3", t("event.factors")),
      table(t("event.factors"), [t("event.factor"), t("event.value"), t("event.source")], factors.map(factorRow)),
    ],
  ];
}

export function eventDetail(event, company, project, concerns = () => true) {
  const { data, type } = event;
  const erasable = company.me.roles.includes("registry") || event.author === company.me.name;
  const files = Object.entries(types[type].fields)
    .filter(([name, spec]) => isFile(spec) && name !== "evidence" && data[name])
    .map(([name]) => [fieldName(name, type), fileList(data[name], { erasable })]);
  const sources = event.takes
    .filter((take) => take.batch !== event.batch)
    .map((take) => `${take.lot} (${cubic(take.volume_m3)})`);
  const before = (each) =>
    fieldRows(
      type,
      Object.fromEntries(Object.entries(each.before).filter(([, value]) => value !== null)),
      company.nameOf,
      (name) => name !== "from",
    )
      .map((row) => row.join(": "))
      .join(", ");
  const correction = (each) =>
    h(
      "li",
      `${day(each.date)} · ${each.author}: ${each.reason}`,
      before(each) && h("small", t("event.before", { values: before(each) })),
    );
  const installation = project.installations.find(({ entry }) => entry === event.entry);
  return h(
    "div.event-detail",
    installation && !installation.counts && h("p", reasonsOf(installation)),
    facts([
      [fieldName("date"), `${day(event.date)} · ${t("desk.entry", event)}`],
      [t("act.signer"), event.author],
      [fieldName("to"), event.to && [event.to, " ", event.received_on && badge(t("lot.received"), "good")]],
      [fieldName("from"), sources.join(", ")],
      ...fieldRows(type, data, company.nameOf, (name, spec) => !isFile(spec) && !SHOWN_ELSEWHERE.includes(name)),
      [t("lot.corrected"), event.corrections.length > 0 && h("ul.plain", event.corrections.map(correction))],
      [term("type", "evidence"), fileList(event.evidence, { erasable }) || t("event.no_evidence")],
      ...files,
    ]),
    event.findings.length > 0 && [
      h("h3", t("verify.findings")),
      h(
        "ul.plain.findings",
        event.findings.map((finding) => h("li", seriousBadge([finding]), " ", anyFindingText(finding))),
      ),
    ],
    working({ ...event, terms: event.terms.filter(concerns) }),
    h(
      "p.row.ends",
      project.own && action(`answer/${project.code}/${event.entry}`, t("action.evidence"), "secondary.small"),
      company.may("quality_review") &&
        action(`quality/${event.batch}/${project.code}`, t("quality.title"), "secondary.small"),
      h("a", { href: `/b/${event.batch}?lang=${document.documentElement.lang}` }, t("lot.public_page")),
    ),
  );
}

// A line that opens into the event, which is only drawn then.
// With a `figure`, it shows only the terms that `concerns` picks, and that figure as the event left it.
export function eventFold(event, company, project, figure, concerns) {
  const result = event.per_m3[figure];
  const fold = h(
    "details.fold",
    h(
      "summary",
      h(
        "span",
        eventTitle(event),
        " ",
        seriousBadge(event.findings),
        h("small", `${day(event.date)} · ${event.author}`),
      ),
      h("span.num", result ? [number(result), h("small", "kg CO₂e/m³")] : cubic(event.volume_m3)),
    ),
  );
  fold.addEventListener("toggle", () => fold.append(eventDetail(event, company, project, concerns)), { once: true });
  return fold;
}

export function eventFolds(events, company, project) {
  const list = h("div.folds");
  return [list, inParts(list, events, (event) => eventFold(event, company, project))];
}

export async function timberTab(company, project, entry) {
  if (!project.installations.length) return empty(t("timber.none"));
  const { events, byEntry } = await readLineage(project);
  const side = h("section.card.panel.chosen", { tabindex: -1 });
  const showEvent = (event) => fill(side, h("h2", eventTitle(event)), eventDetail(event, company, project));
  function show(members) {
    if (members.length === 1) showEvent(members[0]);
    else
      fill(
        side,
        h("h2", `${number(members.length)} × ${term("type", members[0].type)}`),
        eventFolds(members, company, project),
      );
    side.scrollTop = 0;
  }
  const reveal = () => (side.focus({ preventScroll: true }), side.scrollIntoView({ block: "nearest" }));
  const first = byEntry.get(Number(entry)) ?? byEntry.get(project.installations[0].entry);
  const graph = lineageGraph(events, { first, show, reveal });
  showEvent(first);
  const idle = project.installations.filter((each) => !each.counts);
  const idleRow = (each) =>
    h(
      "li",
      h(
        "button.quiet.small",
        { type: "button", onclick: () => (showEvent(byEntry.get(each.entry)), reveal()) },
        `${each.lot} · ${cubic(each.volume_m3)}`,
      ),
      " ",
      reasonsOf(each),
    );
  return [
    h(
      "div.columns.lineage",
      h(
        "div",
        panel(t("timber.graph"), h("p.hint", t("timber.help")), graph),
        idle.length > 0 && panel(t("timber.idle"), h("ul.plain", idle.map(idleRow))),
      ),
      h("div", side),
    ),
  ];
}
