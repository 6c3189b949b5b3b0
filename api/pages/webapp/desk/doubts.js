// A project's doubts, each with its records side by side and its ruling.
import { h } from "../dom.js";
import { notice } from "../problems.js";
import { types } from "../stock.js";
import { day, fieldName, t, term } from "../words.js";
import { actForm } from "./act.js";
import { fileList } from "./files.js";
import { badge, panel, table } from "./parts.js";
import { valueText } from "./values.js";

/**
 * @typedef {{entry: number, type: string, date: ?string, party: ?string, lot: ?string,
 *   data: Record<string, unknown>, evidence: string[], corrected: boolean}} ComparedRecord
 * @typedef {{decision: string, reason: string, verifier: string, date: string}} Ruling
 * @typedef {{name: string, code: string, fields: string[], record: ComparedRecord, others: ComparedRecord[],
 *   other_count: number, ruling: ?Ruling}} Doubt
 * @typedef {{log_size: number, kind: string, doubts: Doubt[], cautions: object[], not_on_record: string[]}} Checklist
 * @typedef {{code: string, project: string}} Project
 * @typedef {{nameOf: (code: string) => string}} Company
 */

/**
 * One row for each field that any of the records has. Those that raised the doubt are marked.
 * @param {Doubt} doubt
 * @param {Company} company
 */
function sideBySide({ name, record, others, fields }, company) {
  const records = [record, ...others];
  /** @type {(field: string, label: string, valueOf: (each: ComparedRecord) => unknown) => unknown[] | null} */
  const row = (field, label, valueOf) => {
    const values = records.map(valueOf);
    const shown = values.map((value) => (value && fields.includes(field) ? h("mark", value) : value || "—"));
    return values.some(Boolean) ? [label, ...shown] : null;
  };
  /** @param {string} field */
  const stated = (field) =>
    row(field, fieldName(field, record.type), ({ type, data }) =>
      field in data ? valueText(field, types[type].fields[field], data[field], company.nameOf) : null,
    );
  const rows = [
    row("type", t("doubt.event"), (each) => term("type", each.type)),
    row("party", t("doubt.party"), (each) => each.party),
    row("date", fieldName("date"), (each) => each.date && day(each.date)),
    row("lot", fieldName("lot"), (each) => each.lot),
    ...[...new Set(records.flatMap((each) => Object.keys(each.data)))].map(stated),
    row("corrected", t("life.corrected"), (each) => each.corrected && t("doubt.see_history")),
    row("evidence", fieldName("evidence"), (each) => fileList(each.evidence)),
  ];
  const heads = records.map((each, place) => t(place ? "doubt.other" : "doubt.this", { entry: each.entry }));
  return table(name, [t("doubt.field"), ...heads], rows.filter(Boolean));
}

/**
 * @param {Doubt} doubt
 * @param {Checklist} checklist
 * @param {Project} project
 * @param {Company} company
 */
function rulingForm(doubt, { log_size, kind }, project, company) {
  const asked = ["decision", "reason", "evidence"];
  const form = actForm(company, "ruling", {
    fields: asked,
    fixed: { project: project.code, doubt: doubt.name, log_size },
    names: { [project.code]: project.project },
    next: `verify/${project.code}/${kind}`,
    mendable: false,
    button: t("doubt.sign"),
    /** @param {{controls: Record<string, {node: Node}>}} made */
    layout: (made) => asked.map((name) => made.controls[name].node),
  });
  return doubt.ruling ? h("details", h("summary", t("doubt.rule_again")), form.node) : form.node;
}

/** @param {Ruling} ruling */
export const rulingText = ({ decision, reason, verifier, date }) => [
  h("p", badge(term("decision", decision), decision === "accept" ? "good" : "bad"), ` ${verifier} · ${day(date)}`),
  h("p", reason),
];

/**
 * @param {Checklist} checklist
 * @param {Project} project
 * @param {Company} company
 * @param {boolean} mayRule
 */
export function doubtsPanel(checklist, project, company, mayRule) {
  const open = checklist.doubts.filter((doubt) => !doubt.ruling).length;
  /** @param {Doubt} doubt */
  const item = (doubt) =>
    h(
      "li.doubt",
      h("h3", t(`findings.doubt.${doubt.code}`)),
      h("p", !doubt.ruling && [badge(t("doubt.open"), "warn"), " "], h("code", doubt.name)),
      sideBySide(doubt, company),
      doubt.other_count > doubt.others.length &&
        h("p.muted", t("doubt.more", { count: doubt.other_count - doubt.others.length })),
      doubt.ruling && rulingText(doubt.ruling),
      mayRule && rulingForm(doubt, checklist, project, company),
    );
  return (
    checklist.doubts.length > 0 &&
    panel(
      t("doubt.title"),
      open > 0 && notice("warn", null, t(mayRule ? "doubt.to_rule" : "doubt.to_wait")),
      h("ul.plain.list", checklist.doubts.map(item)),
    )
  );
}
