// Totals of a lorry or a site, shared among its lots.
import { shares } from "../decimal.js";

/** @typedef {import("../records.js").Data} Data */

const LEAST_DECIMALS = 6;

/**
 * `data` once for each lot, with the fields in `totals` shared by volume so that they add up exactly.
 * @param {import("../records.js").Lot[]} lots
 * @param {Data} data
 * @param {string[]} totals
 * @returns {Data[]}
 */
export function sharedAmong(lots, data, totals) {
  const volumes = lots.map((lot) => lot.exact_m3);
  const decimals = Math.max(LEAST_DECIMALS, ...volumes.map((volume) => volume.split(".")[1]?.length ?? 0));
  const stated = totals.filter((name) => data[name]);
  const parts = stated.map((name) => shares(data[name], volumes, decimals));
  return lots.map((_, place) => ({
    ...data,
    ...Object.fromEntries(stated.map((name, at) => [name, parts[at][place]])),
  }));
}
