// A project over its years: its standing, its history, and offers to take it over.
import { get } from "../api.js";
import { h } from "../dom.js";
import { notice } from "../problems.js";
import { cubic, day, number, t, term } from "../words.js";
import { actButton } from "./act.js";
import { fileList } from "./files.js";
import { badge, facts, link, panel } from "./parts.js";

/**
 * @typedef {{ warnings: string[], outstanding: number }} Standing
 * @typedef {{ me: { code: string, roles: string[] }, nameOf: (code: string) => string }} Company
 * @typedef {{ code: string, project: string, promoter: string, outstanding: number, owed: number }} Summary
 * @typedef {{ first: number, last: number, monitoring_ends_on: string }} Issue
 * @typedef {{ date: string, condition: string, summary: string, files: string[] }} Inspection
 * @typedef {{ date: string, former: string, successor: string }} Succession
 * @typedef {Summary & { own: boolean, offered_to: string | null, issues: Issue[], successions: Succession[] }} Project
 */

/** @param {Standing} standing */
export const standingText = ({ warnings, outstanding }) =>
  warnings.map((name) => t(`standing.${name}`, { count: number(outstanding) })).join(" ");

/** @param {Standing} standing */
export const standingNotice = (standing) =>
  standing.warnings.length > 0 && notice("bad", t("standing.title"), standingText(standing));

/** @param {string[]} lines */
const listed = (lines) =>
  lines.length > 0 &&
  h(
    "ul.plain",
    lines.map((line) => h("li", line)),
  );

/**
 * Its issues and former promoters, and any offer that is waiting.
 * @param {Company} company
 * @param {Project} project
 */
export function lifePanel(company, project) {
  const issues = project.issues.map((each) => t("life.issue", { ...each, day: day(each.monitoring_ends_on) }));
  const passed = project.successions.map((each) => t("life.passed", { ...each, day: day(each.date) }));
  if (!issues.length && !passed.length && !project.offered_to) return null;
  const outlet = h("div");
  const takeBack = {
    type: "succession",
    data: { project: project.code, to: company.me.code },
    names: { [project.code]: project.project },
    next: `project/${project.code}`,
    outlet,
  };
  return panel(
    t("life.title"),
    facts([
      [t("life.issues"), listed(issues)],
      [t("life.successions"), listed(passed)],
    ]),
    project.offered_to && h("p", t("life.offered", { name: company.nameOf(project.offered_to) })),
    project.offered_to && project.own && actButton(company, t("life.take_back"), takeBack),
    outlet,
  );
}

/** @param {Inspection} record */
export const inspectionPanel = (record) =>
  panel(
    [
      `${term("type", "monitoring_record")} · ${day(record.date)}`,
      badge(term("condition", record.condition), record.condition === "damaged" ? "warn" : "good"),
    ],
    h("p.says", record.summary),
    fileList(record.files),
  );

/**
 * @param {{ out_of: number, installations: { entry: number, lot: string, element: string, standing_m3: string }[] }} sample
 * @param {string} code the project's
 */
export function samplePanel({ out_of, installations }, code) {
  const rows = installations.map((each) =>
    h(
      "li",
      link(`project/${code}/timber/${each.entry}`, each.lot),
      ` · ${term("element", each.element)} · ${cubic(each.standing_m3)}`,
    ),
  );
  const about = h("p.muted", t("life.sample_is", { count: rows.length, total: out_of }));
  return rows.length > 0 && panel(t("life.sample"), about, h("ul.plain", rows));
}

/** @param {Company} company */
export async function offersPanel(company) {
  /** @type {Summary[]} */
  const offers = company.me.roles.includes("promoter") ? await get("/offers") : [];
  const outlet = h("div");
  const rows = offers.map((offer) => {
    const acceptance = {
      type: "succession",
      data: { project: offer.code, to: company.me.code },
      names: { [offer.code]: offer.project },
      says: t("life.accepts", { project: offer.project, debt: number(offer.outstanding), owed: number(offer.owed) }),
      final: true,
      next: `project/${offer.code}`,
      outlet,
    };
    const name = h("span", h("b", offer.project), h("small", offer.promoter));
    return h("li.item", name, actButton(company, t("life.accept"), acceptance));
  });
  return rows.length > 0 && panel(t("life.offers"), h("ul.plain.list", rows), outlet);
}
