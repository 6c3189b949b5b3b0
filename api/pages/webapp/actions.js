// What can be done with a lot next.
import { MILL, isRoundwood, types } from "./stock.js";
import { t } from "./words.js";

/** @typedef {import("./records.js").Lot} Lot */

// Jobs with a screen of their own: the type of event that each needs, its address and its picture.
/** @type {Record<string, [type: string, path: string, glyph: string]>} */
const JOBS = {
  receipt: ["receipt", "receipt", "receipt"],
  saw: ["processing", "saw", "processing"],
  pack: ["packing", "pack", "packing"],
  lots_delivery: ["delivery", "lots/delivery", "delivery"],
  lots_return: ["return", "lots/return", "return"],
  lots_installation: ["installation", "lots/installation", "installation"],
  count: ["gain", "count", "count"],
  felling_end: ["felling_end", "felling-end", "receipt"],
  load_factor: ["load_factor", "load-factor", "count"],
};

/**
 * The jobs and types of event that suit a lot in its holder's hands, most likely first.
 * @param {Lot} lot
 */
function suitedTo(lot) {
  const stock = lot.declared ? "declared" : isRoundwood(lot) ? "roundwood" : "product";
  const others = [...Object.keys(types).filter((type) => types[type].offered_for.includes(stock)), "count"];
  if (lot.felled_m3) return ["transport", "felling_end", "saw", ...others, "load_factor"];
  if (isRoundwood(lot))
    return lot.last_type === "harvest" ? ["transport", "saw", ...others] : ["saw", "transport", ...others];
  if (MILL.byproducts.includes(lot.products[0])) return ["transport", ...others];
  const isGreen = !lot.declared && (lot.gaps?.includes("no_drying") ?? lot.last_type !== "drying");
  const work = [...(isGreen ? ["drying"] : []), ...(lot.pack ? [] : ["pack"])];
  const legs = [lot.pack ? "lots_delivery" : "delivery", "transport", ...(lot.sent_by ? ["lots_return"] : [])];
  const install = lot.pack ? "lots_installation" : "installation";
  return [...(lot.last_type === "delivery" ? [install, ...work, ...legs] : [...work, ...legs, install]), ...others];
}

/**
 * @param {Lot} lot
 * @param {import("./records.js").Company} company
 * @returns {{href: string, glyph: string, label: string}[]}
 */
export function nextActions(lot, { me, may, lots }) {
  if (!lots.includes(lot)) return [];
  const hauls = isRoundwood(lot) ? ["transport"] : [lot.pack ? "lots_delivery" : "delivery", "transport"];
  const names = lot.holder_code === me.code ? [...(lot.arriving ? ["receipt"] : []), ...suitedTo(lot)] : hauls;
  return names.flatMap((name) => {
    const [type, path, glyph] = JOBS[name] ?? [name, `log/${name}`, name];
    const label = t(name === "transport" && !isRoundwood(lot) ? "action.transfer" : `action.${name}`);
    return may(type) ? [{ href: `#/${path}/${lot.code}`, glyph, label }] : [];
  });
}
