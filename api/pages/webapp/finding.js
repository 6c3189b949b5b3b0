// Finding lots by what a person types, whatever its case and accents.
import { NoAnswer, Refusal, get } from "./api.js";
import { searchable } from "./municipality.js";

/** @param {string} text */
export const folded = (text) => searchable(text).replace(/\s+/g, " ").trim();

/**
 * Whether every word that was typed is somewhere in a text.
 * @param {string} text
 * @param {string} typed
 */
export function holdsWords(text, typed) {
  const searched = folded(text);
  return folded(typed)
    .split(" ")
    .every((word) => searched.includes(word));
}

/**
 * The ledger's lots that match, emptied and sent ones included; null with no signal.
 * @param {string} typed
 * @returns {Promise<import("./records.js").LotSummary[] | null>}
 */
export async function searchLedger(typed) {
  try {
    return (await get("/search/lots", { q: typed })).items;
  } catch (error) {
    if (error instanceof NoAnswer || error instanceof Refusal) return null;
    throw error;
  }
}
