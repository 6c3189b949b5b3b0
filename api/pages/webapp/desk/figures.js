// A project's figures, and each one opened into the events that make it.
import { get } from "../api.js";
import { h } from "../dom.js";
import { notice } from "../problems.js";
import { cubic, day, fieldName, number, t, term } from "../words.js";
import { eventFold, readLineage, reasonsOf } from "./events.js";
import { fileList } from "./files.js";
import {
  action,
  badge,
  columns,
  empty,
  inParts,
  link,
  panel,
  percent,
  signedNumber,
  table,
  tonnes,
  worded,
} from "./parts.js";

const MODULES = ["a1", "a2", "a3", "a1_a3", "a4", "a5", "a1_a5"];
// The terms of an event's working that go into each figure.
const TERMS = {
  stored: /^(Stored|Dry.wood|Units)/,
  emissions: /^(A\d|Floor|Units)/,
  net: /./,
  a1_a3: /^(A1–A3|Units)/,
  a1_a5: /^(A1–A5|Floor)/,
  ...Object.fromEntries([1, 2, 3, 4, 5].map((module) => [`a${module}`, new RegExp(`^A${module}(?!–)`)])),
};

const BALANCE = {
  stored: (each) => tonnes(each.stored_t),
  emissions: (each) => tonnes(each.emissions_t),
  net: (each) => tonnes(each.net_t),
  uncertainty: (each) => (each.level ? `${percent(each.uncertainty)} (${each.level})` : "—"),
  pool: (each) => tonnes(each.pool_t),
  credits: (each) => h("b", number(each.credits)),
};
export const balanceRows = (figures) =>
  Object.entries(BALANCE).map(([name, show]) => [t(`figure.${name}`), show(figures)]);

// Ex ante, as last verified, and as the ledger works it out today.
export function balanceTable(project) {
  const verified = project.verifications.find(({ entry }) => entry === project.verified_at)?.figures;
  const sides = [
    ["figures.ex_ante", project.estimate],
    ["figures.verified", verified],
    ["figures.today", project],
  ].filter(([, figures]) => figures);
  const opened = (name) =>
    TERMS[name] && project.installations.length
      ? link(`project/${project.code}/figures/${name}`, t(`figure.${name}`))
      : t(`figure.${name}`);
  const rows = Object.entries(BALANCE).map(([name, show]) => [
    opened(name),
    ...sides.map(([, figures]) => show(figures)),
  ]);
  return [
    table(t("figures.balance"), ["t CO₂e", ...sides.map(([word]) => `#${t(word)}`)], rows),
    h("p.hint", t("figures.formula")),
  ];
}

// For reading only: floats are good for three decimals, and nothing that is signed comes from here.
function shareOf(installation, figure) {
  const { volume_m3, reversed_m3, per_m3 } = installation;
  if (figure === "net") return shareOf(installation, "stored") - shareOf(installation, "emissions");
  return ((figure === "stored" ? volume_m3 - reversed_m3 : volume_m3) * (per_m3[figure] ?? 0)) / 1000;
}
const counting = (project) => project.installations.filter((each) => each.counts);
const totalOf = (project, figure) => counting(project).reduce((total, each) => total + shareOf(each, figure), 0);

function modulesPanel(project) {
  const totals = MODULES.map((name) => [name, totalOf(project, name)]).filter(([, total]) => total);
  const largest = Math.max(...totals.map(([, total]) => total));
  const row = ([name, total]) => [
    link(`project/${project.code}/figures/${name}`, t(`figure.${name}`)),
    h("meter", { value: total, max: largest, "aria-hidden": "true" }),
    tonnes(total.toFixed(3)),
  ];
  return (
    totals.length > 0 &&
    panel(
      t("figure.emissions"),
      table(t("figure.emissions"), [t("figures.module"), t("figures.share"), "#t CO₂e"], totals.map(row)),
    )
  );
}

function levelsPanel({ levels }) {
  const rows = levels.by_level.map((each) => [
    [h("b", each.level), ` · ${t(`level.${each.level}`)}`],
    cubic(each.volume_m3),
    percent(each.share),
    percent(each.uncertainty),
  ]);
  const gain = {
    credits: number(levels.credits_at_level_a),
    gain: signedNumber(levels.gain_at_level_a),
    volume: cubic(levels.trace_over_m3 ?? 0),
  };
  return (
    rows.length > 0 &&
    panel(
      t("levels.title"),
      table(
        t("levels.title"),
        [t("levels.level"), "#m³", `#${t("figures.share")}`, `#${t("figure.uncertainty")}`],
        rows,
      ),
      levels.trace_over_m3 === null
        ? notice("good", null, t("levels.at_a"))
        : notice("info", null, t("levels.gain", gain)),
    )
  );
}

function sensitivityPanel({ readings }) {
  const rows = readings.map((each) => [
    [worded(`other_reading.${each.reading}`, each.other), h("small", each.section)],
    tonnes(each.net_t),
    number(each.credits),
    signedNumber(each.credits_change),
  ]);
  return panel(
    t("sensitivity.title"),
    h("p.muted", t("sensitivity.text")),
    table(
      t("sensitivity.title"),
      [t("sensitivity.reading"), `#${t("figure.net")}`, `#${t("figure.credits")}`, `#${t("sensitivity.change")}`],
      rows,
    ),
  );
}

export function billPanel(project) {
  const row = (item) => [
    [
      item.description ?? term("product", item.product),
      h(
        "small",
        [term("product", item.product), term("element", item.element), item.species].filter(Boolean).join(" · "),
      ),
      !item.counts && badge(t("timber.not_counting"), "warn"),
    ],
    item.level,
    cubic(item.volume_m3),
    number(item.stored_kg_m3),
    number(item.emissions_kg_m3),
    tonnes(item.net_t),
  ];
  const heads = [
    t("bill.item"),
    t("levels.level"),
    "#m³",
    `#${t("figure.stored")}, kg/m³`,
    `#${t("figure.emissions")}, kg/m³`,
    `#${t("figure.net")}`,
  ];
  const editable = project.own && ["draft", "in_development"].includes(project.status);
  return (
    (project.estimate || editable) &&
    panel(
      [t("bill.title"), editable && action(`act/estimate/${project.code}`, t("desk.edit"), "secondary.small")],
      project.estimate
        ? table(t("bill.title"), heads, project.estimate.items.map(row))
        : h("p.muted", t("project.nothing_stated")),
    )
  );
}

export function ecosocPanel(project) {
  const { qualifies, criteria } = project.co_benefits;
  const measure = ({ name, value, threshold }) =>
    h("small", `${t(`measure.${name}`)}: ${value === null ? "—" : number(value)} (≥ ${threshold})`);
  const row = (each) =>
    h(
      "li.item",
      h("div", h("b", t(`check.${each.code}`)), each.measures.map(measure), fileList(each.evidence)),
      badge(t(each.met ? "ecosoc.met" : "ecosoc.unmet"), each.met && "good"),
    );
  return panel(
    [
      "ECOSOC",
      project.own &&
        project.status !== "cancelled" &&
        action(`act/co_benefits/${project.code}`, t("ecosoc.claim"), "secondary.small"),
    ],
    h("p.muted", t(project.ecosoc ? "ecosoc.granted" : qualifies ? "ecosoc.qualifies" : "ecosoc.needs")),
    h("ul.plain.list.criteria", criteria.map(row)),
  );
}

export async function figuresTab(_company, project) {
  const sensitivity = counting(project).length > 0 && (await get(`/projects/${project.code}/sensitivity`));
  return columns(
    [panel(t("figures.balance"), balanceTable(project)), modulesPanel(project)],
    [levelsPanel(project), sensitivity && sensitivityPanel(sensitivity)],
  );
}

export async function figureTab(company, project, figure) {
  if (!Object.hasOwn(TERMS, figure)) return figuresTab(company, project);
  if (!project.installations.length) return empty(t("timber.none"));
  const { behind } = await readLineage(project);
  const concerns = (each) => TERMS[figure].test(each.figure);
  const events = behind(counting(project).map(({ entry }) => entry)).filter((event) => event.terms.some(concerns));
  const row = (each) => [
    [
      link(`project/${project.code}/timber/${each.entry}`, each.lot),
      h("small", `${term("element", each.element)} · ${day(each.date)}`),
      reasonsOf(each),
    ],
    [
      cubic(each.volume_m3),
      Number(each.reversed_m3) > 0 && h("small", t("timber.lost", { volume: cubic(each.reversed_m3) })),
    ],
    each.per_m3[figure] ? number(each.per_m3[figure]) : "—",
    each.counts ? tonnes(shareOf(each, figure).toFixed(3)) : "—",
  ];
  const list = h("div.folds");
  return [
    panel(
      [t(`figure.${figure}`), h("span.figure", tonnes(project[`${figure}_t`] ?? totalOf(project, figure).toFixed(3)))],
      table(
        t(`figure.${figure}`),
        [fieldName("batch"), "#m³", "#kg CO₂e/m³", "#t CO₂e"],
        project.installations.map(row),
      ),
      h("p.hint", t("figures.rounding")),
    ),
    panel(
      t("figures.events", { count: events.length }),
      h("p.hint", t("figures.running")),
      list,
      inParts(list, events, (event) => eventFold(event, company, project, figure, concerns)),
    ),
  ];
}
