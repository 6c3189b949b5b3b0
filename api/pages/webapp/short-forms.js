// What a row's short cells stand for, as drafting/measures.py and drafting/short_forms.py read them.
import { minus, sum } from "./decimal.js";

/** @typedef {Record<string, string>} Cells */
/** @typedef {{ type: string, cells: Cells }} Part */

export const PENDING = "pending";
/** @type {Record<string, string>} */
export const FACTOR_OF = { t: "t_per_m3", st: "m3_per_st", ob: "bark_factor" };

const SHARED = "mass_t volume_m3 lost_m3 fuel_l electricity_kwh waste_kg heat_kwh heat_mj adhesive_kg packaging_kg";
const BYPRODUCTS = ["chips", "sawdust"];
const WITH_UNIT = /^([^a-z]*[0-9.]) ?(t|st|ob)$/i;

/** @param {string} text */
export const choice = (text) => text.toLowerCase().replace(/[ -]/g, "_");

/**
 * A typed number as statements write it; anything else as it is.
 * @param {string} text
 */
export function decimal(text) {
  const [, sign, whole, fraction] = text.match(/^(?:\+|([-−]))?0*(\d*)(?:\.(\d*?)0*)?$/) ?? [];
  return whole === undefined ? text : `${sign ? "-" : ""}${whole || 0}${fraction ? `.${fraction}` : ""}`;
}

/** @param {string | undefined} amount */
export const unitOf = (amount) => amount?.match(WITH_UNIT)?.[2].toLowerCase();

/** @param {string} amount */
const numberIn = (amount) => decimal(amount.match(WITH_UNIT)?.[1] ?? amount);

/** @param {string} number */
function asFraction(number) {
  const [whole, fraction = ""] = number.split(".");
  return [BigInt(whole + fraction), 10n ** BigInt(fraction.length)];
}

/**
 * An amount in any unit as m³, rounded down to the litre.
 * @param {string} amount
 * @param {Cells} factors
 */
export function solidM3(amount, factors) {
  const unit = unitOf(amount);
  if (!unit) return decimal(amount);
  const [top, bottom] = asFraction(numberIn(amount));
  const factor = asFraction(decimal(factors[FACTOR_OF[unit]]));
  const [times, over] = unit === "t" ? factor.reverse() : factor;
  const litres = ((top * times * 1000n) / (bottom * over)).toString().padStart(4, "0");
  return decimal(`${litres.slice(0, -3)}.${litres.slice(-3)}`);
}

/**
 * @param {string} text
 * @returns {string[][]} the fields of each item of `A:1 + B`
 */
const itemsOf = (text) => text.split("+").map((item) => item.split(":").map((field) => field.trim()));

/**
 * A row's sources. One lot with no amount, beside a weight and its factor, is a load of that weight.
 * @param {Cells} cells
 */
export function sourcesOf(cells) {
  const sources = cells.from ? itemsOf(cells.from) : [];
  const byWeight = sources.length === 1 && sources[0].length === 1 && cells.mass_t && cells.t_per_m3;
  return byWeight ? [[sources[0][0], `${cells.mass_t} t`]] : sources;
}

/**
 * The weight of a load, if every source is given in tonnes.
 * @param {string[][]} sources
 */
export const weightOf = (sources) =>
  sources.length && sources.every(([, amount]) => unitOf(amount) === "t")
    ? sum(sources.map(([, amount]) => numberIn(amount)))
    : undefined;

/**
 * The totals that are shared among a row's lots.
 * @param {Cells} cells
 * @returns {[string, string][]}
 */
export const totalsIn = (cells) =>
  SHARED.split(" ")
    .filter((name) => name in cells && cells[name].toLowerCase() !== PENDING)
    .map((name) => [name, decimal(cells[name])]);

/**
 * The run's own product is one of its outputs', and the replay holds those to it.
 * @param {string} type
 * @param {Cells} row
 * @returns {Part[]}
 */
function runParts(type, { outputs: listed, lot, ...row }) {
  const outputs = itemsOf(listed).map(([name, product, volume]) => [name, choice(product), decimal(volume)]);
  const real = outputs.filter(([, product]) => !BYPRODUCTS.includes(product));
  const products = real.length ? real : outputs;
  const volumeOf = (/** @type {string[][]} */ some) => sum(some.map(([, , volume]) => volume));
  const product = products.map((each) => each[1]).join("|");
  const cells = { ...row, ...(lot && { from: lot }), product, volume_m3: volumeOf(products) };
  if (outputs.length === 1) return [{ type, cells: { ...cells, lot: outputs[0][0] } }];
  const run = `(${[...outputs[0][0]].slice(0, 62).join("")})`;
  const byproduct = minus(volumeOf(outputs), volumeOf(products));
  return [
    { type, cells: { ...cells, lot: run, ...(byproduct !== "0" && { byproduct_m3: byproduct }) } },
    ...outputs.map(([name, made, volume]) => ({
      type: "output",
      cells: { lot: name, from: `${run}:${volume}`, product: made, ...(row.ref && { ref: row.ref }) },
    })),
  ];
}

/**
 * The row of each statement that a row makes.
 * @param {string} type
 * @param {Cells} cells
 * @returns {Part[]}
 */
export function partsOf(type, cells) {
  if (cells.outputs) return runParts(type, cells);
  if (cells.packs) return Array.from({ length: Number(cells.packs) }, () => ({ type, cells }));
  if (cells.lots && type !== "receipt") return itemsOf(cells.lots).map(([lot]) => ({ type, cells: { ...cells, lot } }));
  return [{ type, cells }];
}
