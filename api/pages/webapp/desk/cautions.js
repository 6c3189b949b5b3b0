// What stops nothing by itself and a verifier will still ask about, each with the way to supply it or who does.
import { h } from "../dom.js";
import { has, t } from "../words.js";
import { blockerList } from "./blockers.js";
import { action, badge, panel } from "./parts.js";
import { sectionOf } from "./project-details.js";

/**
 * @typedef {{code: string, status: string, own?: boolean}} Project
 * @typedef {{me: {roles: string[]}}} Company
 */

/** @type {Record<string, string>} The project's detail that puts each row of the checklist on record. */
const DETAIL_OF = {
  location: "municipality",
  works: "works",
  use: "use",
  floor_area: "floor_area_m2",
  legal_additionality: "declarations",
  financial_additionality: "cost_comparison",
  monitoring_plan: "monitoring_plan",
  risk_plan: "monitoring_plan",
};
const FROM_ORIGIN = ["forest_certificates", "legal_origin"];

/**
 * @param {string} item
 * @param {Project} project
 * @param {Company} company
 */
function supplyButton(item, { code, status, own }, { me }) {
  /** @type {(path: string, word?: string) => HTMLElement} */
  const button = (path, word = "supply.add") => action(path, t(word), "secondary.small");
  if (item === "promoter") return me.roles.includes("registry") && button("parties");
  if (!own) return null;
  if (item === "public_report") return status === "executed" && button(`act/public_report/${code}`, "reports.publish");
  return item in DETAIL_OF && button(`details/${code}/${sectionOf(DETAIL_OF[item])}/${DETAIL_OF[item]}`);
}

/**
 * @param {string} item
 * @param {Project} project
 */
function supplyText(item, { own }) {
  if (has(`supply.${item}`)) return t(`supply.${item}`);
  if (item in DETAIL_OF) return !own && t("blocker.ask_promoter");
  return t(FROM_ORIGIN.includes(item) ? "supply.from_origin" : "supply.from_timber");
}

/**
 * @param {import("./doubts.js").Checklist} checklist
 * @param {Project} project
 * @param {Company} company
 */
export function cautionsPanel({ cautions, not_on_record }, project, company) {
  const rows = not_on_record.map((item) => {
    const how = supplyText(item, project);
    const name = [t(`check.${item}`), " ", badge(t("verify.not_on_record"), "warn")];
    return h("li.item", h("span", name, how && h("small", how)), supplyButton(item, project, company));
  });
  return (
    cautions.length + rows.length > 0 &&
    panel(
      t(project.status === "executed" ? "doubt.cautions_next" : "doubt.cautions"),
      cautions.length > 0 && blockerList(cautions, project, company),
      rows.length > 0 && h("ul.plain.list.not-on-record", rows),
    )
  );
}
