// Whether a lot is on its way to earning credits. The ledger gives each lot's gaps; for events that are still in the
// phone they are worked out here, from the ledger's own patterns and lists.
import { h } from "./dom.js";
import { namesPaper, readDueDiligence } from "./papers.js";
import { CHECKS } from "./stock.js";
import { t } from "./words.js";

/** @typedef {import("./records.js").Event} Event */
/** @typedef {import("./records.js").Lot} Lot */

const PAPERS = ["no_certificate", "no_due_diligence", "other_scheme", "epd_expired"];
const TONES = { on_course: "good", to_dry: "calm", to_measure: "warn", blocked: "bad", other_use: "calm" };

/**
 * The papers that a harvest or a declaration lacks.
 * @param {Event} event
 * @returns {string[]}
 */
export function paperGaps({ date, data }) {
  const isEutrOnly = readDueDiligence(data.due_diligence).isEutr;
  const isTooLate = isEutrOnly && (data.felled_by ?? date) >= CHECKS.eudr_applies_from;
  const isDiligent = namesPaper(data.due_diligence) && !isTooLate;
  const isInForce = (data.certificate_from ?? date) <= date && date <= (data.certificate_until ?? date);
  return [
    ...(namesPaper(data.certificate) && isInForce ? [] : ["no_certificate"]),
    ...(isDiligent ? [] : ["no_due_diligence"]),
    ...(data.other_scheme ? ["other_scheme"] : []),
  ];
}

/**
 * The gaps of a lot that an event makes from `sources`.
 * @param {Event} event
 * @param {Lot[]} sources
 * @param {string[]} products
 * @returns {string[]}
 */
export function gapsAfter(event, sources, products) {
  const { type, data } = event;
  const isRoundwood = products.includes("roundwood");
  const gaps = new Set(sources.flatMap((lot) => lot.gaps ?? []));
  if (type === "harvest") for (const gap of ["no_transport", "no_drying", "no_delivery"]) gaps.add(gap);
  if (type === "harvest" || type === "declaration") for (const gap of paperGaps(event)) gaps.add(gap);
  if (type === "transport" && isRoundwood) gaps.delete("no_transport");
  if (type === "drying" || type === "processing") gaps.add("no_delivery");
  if (type === "drying") gaps.delete("no_drying");
  if (type === "delivery") for (const gap of ["no_delivery", "no_a4"]) gaps.delete(gap);
  if (data.density_kg_m3 && data.moisture_pct) gaps.delete("no_dry_density");
  gaps.delete("ineligible_product");
  if (!isRoundwood && products.some((each) => !CHECKS.eligible_products.includes(each))) gaps.add("ineligible_product");
  return [...gaps];
}

/**
 * The gaps that the lot's ordinary next steps will not close.
 * @param {Pick<Lot, "gaps" | "products">} lot
 */
export function barriers({ gaps = [], products }) {
  return gaps.filter(
    (gap) =>
      PAPERS.includes(gap) ||
      (gap === "no_transport" && !products.includes("roundwood")) ||
      (gap === "no_drying" && !gaps.includes("no_delivery")),
  );
}

/**
 * @param {Lot} lot
 * @returns {keyof typeof TONES | undefined}
 */
export function standingOf(lot) {
  if (!lot.gaps) return undefined;
  if (lot.gaps.includes("ineligible_product")) return "other_use";
  if (barriers(lot).length) return "blocked";
  if (lot.gaps.includes("no_dry_density")) return "to_measure";
  return lot.gaps.includes("no_drying") && !lot.products.includes("roundwood") ? "to_dry" : "on_course";
}

/** @param {Lot} lot */
export function standingBadge(lot) {
  const standing = standingOf(lot);
  return standing && h(`span.badge.standing.is-${standing}.${TONES[standing]}`, t(`standing.${standing}`));
}

/** @param {string[]} gaps */
export const gapList = (gaps) =>
  h(
    "ul.plain.findings",
    gaps.map((gap) => h("li", t(`gap.${gap}`))),
  );
