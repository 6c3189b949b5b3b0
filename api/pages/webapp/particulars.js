// The names and figures of a refusal or a blocker, in the reader's language.
import { cubic, day, has, number, t, term, wordsUnder } from "./words.js";

/**
 * Writes a value as its name asks: volumes, weights, dates and types of event have their own forms.
 * @param {string} name
 * @param {string} value
 * @returns {string}
 */
function shown(name, value) {
  if (name.endsWith("_m3")) return cubic(value);
  if (name.endsWith("_t")) return `${number(value)}\u00a0t`;
  if (name.endsWith("_number")) return number(value);
  if (name === "date" || name.endsWith("_on")) return day(value);
  return has(`terms.${name}.${value}`) ? term(name, value) : value;
}

/**
 * Gives the first sentence under `particulars.CODE` whose every blank the problem's values fill, or "" if none.
 * @param {{code: string, values?: Record<string, string>}} problem
 * @returns {string}
 */
export function particulars({ code, values = {} }) {
  /** @param {[string, string]} words */
  const isFilled = ([, sentence]) => [...sentence.matchAll(/\{(\w+)\}/g)].every(([, name]) => name in values);
  const found = wordsUnder(`particulars.${code}`).find(isFilled);
  const written = Object.entries(values).map(([name, value]) => [name, shown(name, value)]);
  return found ? t(found[0], Object.fromEntries(written)) : "";
}
