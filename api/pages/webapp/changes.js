// What a correction changed, in the user's words.
import { sum } from "./decimal.js";
import { types } from "./stock.js";
import { cubic, day, fieldName, number, t, term } from "./words.js";

/**
 * @typedef {{entry: number, date: string, author: string, reason: string, before: Record<string, any>}} Correction
 * @typedef {import("./records.js").Event & {corrections: Correction[]}} Corrected
 */

/**
 * @param {string} name
 * @param {any} value
 * @param {Record<string, any>} spec
 * @param {(code: string) => string} nameOf
 */
function valueText(name, value, spec, nameOf) {
  if (value === null || value === undefined) return "—";
  if (name === "from") return cubic(sum(value.map((/** @type {{volume_m3: string}} */ draw) => draw.volume_m3)));
  if (name === "date" || spec.control === "day") return day(value);
  if (spec.control === "party") return nameOf(value);
  if (spec.control === "quantity") return `${number(value)}\u00a0${spec["x-unit"] ?? ""}`.trim();
  if (value === true) return "✓";
  return [value].flat().map((each) => term(name, each)).join(", ");
}

/**
 * One text for each field that a correction changed, such as "Net weight: 26.4 t → 24.6 t".
 * @param {Corrected} event
 * @param {Correction} correction
 * @param {(code: string) => string} nameOf
 */
export function changeTexts(event, correction, nameOf) {
  const later = event.corrections.filter(({ entry }) => entry > correction.entry).map(({ before }) => before);
  const after = Object.assign({ type: event.type, date: event.date }, event.data, ...later.reverse());
  return Object.entries(correction.before).map(([name, value]) => {
    const spec = types[event.type].fields[name] ?? {};
    const label = name === "from" ? t("changes.volume") : fieldName(name, event.type);
    const [was, is] = [value, after[name]].map((each) => valueText(name, each, spec, nameOf));
    const isCode = ["file", "batch", "project", "nested"].includes((spec.items ?? spec).control) && name !== "from";
    if (isCode || was === is) return t("changes.other", { field: fieldName(name, event.type) });
    return `${label}: ${was} → ${is}`;
  });
}
