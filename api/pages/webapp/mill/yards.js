// Drawing on a yard: the oldest lots go first, and the statement names each one.
import { refusal } from "../api.js";
import { exceeds, minus, sum } from "../decimal.js";
import { barriers } from "../standing.js";
import { cubic, t } from "../words.js";

/** @typedef {import("../records.js").Lot} Lot */
/** @typedef {{key: string, label: string, yard?: string, lots: Lot[]}} Source */

/** @param {Lot[]} lots */
export const totalOf = (lots) => sum(lots.map((lot) => lot.exact_m3));

/**
 * Each yard's lots in order of arrival.
 * @param {Lot[]} lots
 * @returns {Lot[][]}
 */
export function byYard(lots) {
  /** @type {Map<string, Lot[]>} */
  const yards = new Map();
  for (const lot of lots.toSorted((a, b) => ((a.yard_order ?? "") < (b.yard_order ?? "") ? -1 : 1))) {
    const name = lot.yard?.toLowerCase();
    if (name) yards.set(name, [...(yards.get(name) ?? []), lot]);
  }
  return [...yards.values()];
}

/**
 * What can be drawn on. Timber that would not count is offered apart, and mixed with the rest only by choice.
 * @param {Lot[]} held
 * @returns {Source[]}
 */
export function yardSources(held) {
  return byYard(held).flatMap((lots) => {
    const yard = lots[0].yard ?? "";
    const counting = lots.filter((lot) => lot.would_count ?? !barriers(lot).length);
    const others = lots.filter((lot) => !counting.includes(lot));
    /** @type {Record<string, Lot[]>} */
    const parts =
      counting.length && others.length
        ? { counting, others, mixed: lots }
        : { [others.length ? "others" : "all"]: lots };
    return Object.entries(parts).map(([part, some]) => ({
      key: `${part === "all" ? "counting" : part}:${yard}`,
      label: t(`yard.${part}`, { yard, volume: cubic(totalOf(some)) }),
      yard,
      lots: some,
    }));
  });
}

/**
 * @param {Lot[]} lots in the order in which they are used
 * @param {string} wanted_m3
 * @returns {import("../records.js").Draw[]}
 */
export function oldestFirst(lots, wanted_m3) {
  if (exceeds(wanted_m3, totalOf(lots))) throw refusal("only_there", { field: "input_m3", left: cubic(totalOf(lots)) });
  const draws = [];
  let rest_m3 = wanted_m3;
  for (const lot of lots) {
    if (rest_m3 === "0") break;
    const volume_m3 = exceeds(lot.exact_m3, rest_m3) ? rest_m3 : lot.exact_m3;
    draws.push({ batch: lot.code, volume_m3 });
    rest_m3 = minus(rest_m3, volume_m3);
  }
  return draws;
}
