// What the mill's forms have in common. Each signs several statements at once, all or nothing.
import { Refusal } from "../api.js";
import { fill, h } from "../dom.js";
import { controlFor, line } from "../fields.js";
import { EventForm } from "../form.js";
import { problemText } from "../problems.js";
import { newCode } from "../signing.js";
import { types } from "../stock.js";

/** @typedef {import("../records.js").Company} Company */
/** @typedef {import("../records.js").Control} Control */
/** @typedef {import("../records.js").Data} Data */
/** @typedef {import("../records.js").Form} Form */

/**
 * A form with the type's `fields` and the screen's `custom` controls. When an item is mended, it opens as it was typed.
 * @param {Company} company
 * @param {string} type
 * @param {{fields: string[], first: string[], remembered?: string[], needed?: string[], custom?: Data}} layout
 * @returns {Form}
 */
export function shortForm(company, type, { fields, ...layout }) {
  const omit = Object.keys(types[type].fields).filter((name) => !fields.includes(name));
  /** @type {Data} */
  const options = { ...layout, omit, initial: company.mending?.typed };
  return /** @type {any} */ (new EventForm(company, type, options));
}

/**
 * A control for a field that the form asks in its own way.
 * @param {Company} company
 * @param {string} name
 * @param {Data} spec
 * @returns {Control}
 */
export const ownControl = (company, name, spec) => controlFor(name, spec, { company });

/**
 * A control made of other controls, with one place for its errors.
 * @param {string} name
 * @param {unknown[]} parts
 * @param {Pick<Control, "read" | "set">} access
 */
export function compound(name, parts, { read, set }) {
  const error = h("div.error");
  const node = h("div.field", { "data-name": name }, parts, error);
  const clear = () => fill(error);
  node.addEventListener("input", clear);
  /** @param {Data} problem */
  function fail(problem) {
    fill(error, problemText(problem)).scrollIntoView({ block: "center" });
  }
  return { name, node, read, set, clear, fail, text: () => "" };
}

/**
 * What `read` gives, or undefined while what is typed cannot be read. It is for previews, and marks no errors.
 * @template T
 * @param {() => T} read
 */
export function ifReadable(read) {
  try {
    return read();
  } catch (error) {
    if (error instanceof Refusal) return undefined;
    throw error;
  }
}

/**
 * Codes for the lots that a form makes. A mended item keeps its own, which later events may already name.
 * @param {Company} company
 * @returns {(place: number) => string}
 */
export function codeMaker({ mending }) {
  const made = mending?.statements.map(({ statement: { data } }) => data.lot && data.batch) ?? [];
  return (place) => (made[place] ||= newCode());
}

/**
 * The name of a yard, with those in use to pick from.
 * @param {Company} company
 * @returns {Control}
 */
export function yardControl({ lots }) {
  const control = line("yard", types.transport.fields.yard);
  const names = new Set(lots.flatMap(({ yard }) => yard ?? []));
  const options = [...names].map((value) => h("option", { value }));
  control.node.append(h("datalist", { id: "yards" }, options));
  control.input.setAttribute("list", "yards");
  return control;
}

/**
 * @param {import("../records.js").Event[]} events
 * @param {Company} company
 */
export const lotsOf = (events, { lotOf }) =>
  events.map(({ data }) => ({ code: data.batch, lot: data.lot ?? lotOf(data.batch)?.lot }));
