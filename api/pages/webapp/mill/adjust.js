// Bringing the books in line with the timber: a stock count, the end of a felling, and the company's tonnes per m³.
import { refusal } from "../api.js";
import { exceeds, minus, times } from "../decimal.js";
import { h } from "../dom.js";
import { heading } from "../screens/parts.js";
import { MILL, types } from "../stock.js";
import { cubic, number, t, term } from "../words.js";
import { ownControl, shortForm } from "./controls.js";

/** @typedef {import("../records.js").Company} Company */
/** @typedef {import("../records.js").Event} Event */

const REMARKS = ["note", "evidence"];

/**
 * @param {Company} company
 * @param {string} code
 */
function heldLot({ lotOf }, code) {
  const lot = lotOf(code);
  if (!lot) throw refusal("unknown_lot");
  return lot;
}

/**
 * More than the books is a gain, and less is a disposal.
 * @param {Company} company
 * @param {string} code
 */
export async function countScreen(company, code) {
  const { lot, exact_m3, volume_m3, last_type } = heldLot(company, code);
  const spec = { ...types.gain.fields.volume_m3, positive: false, label: t("count.found") };
  const form = shortForm(company, "gain", {
    fields: ["volume_m3", "reason", ...REMARKS],
    first: ["volume_m3", "reason"],
    custom: { volume_m3: ownControl(company, "volume_m3", spec) },
  });
  /** @param {Event} typed */
  function finish(typed) {
    const found_m3 = typed.data.volume_m3;
    const most_m3 = times(volume_m3 && last_type !== "gain" ? volume_m3 : exact_m3, MILL.most_gain);
    if (found_m3 === exact_m3) throw refusal("count_agrees", { field: "volume_m3" });
    if (exceeds(minus(found_m3, exact_m3), most_m3))
      throw refusal("count_too_high", { field: "volume_m3", most: cubic(most_m3) });
    const isGain = exceeds(found_m3, exact_m3);
    const change = isGain
      ? { input_m3: exact_m3, volume_m3: minus(found_m3, exact_m3) }
      : { volume_m3: minus(exact_m3, found_m3) };
    const event = {
      type: isGain ? "gain" : "disposal",
      date: typed.date,
      data: { ...typed.data, ...change, batch: code },
    };
    return { events: [event], typed, lots: [{ code, lot }] };
  }
  form.set({ reason: t("action.count") });
  const above = h("p.lead", t("count.text"));
  return [heading(t("action.count"), `${lot} · ${cubic(exact_m3)}`), await form.render(finish, { above })];
}

/**
 * @param {Company} company
 * @param {string} code
 */
export async function fellingEndScreen(company, code) {
  const { lot, felled_m3 } = heldLot(company, code);
  const title = heading(term("type", "felling_end"), lot);
  if (!felled_m3 || felled_m3 === "0") return [title, h("p.empty", t("felling.no_loads"))];
  const form = shortForm(company, "felling_end", { fields: REMARKS, first: [] });
  /** @param {Event} typed */
  const finish = (typed) => ({
    events: [{ ...typed, data: { ...typed.data, batch: code, volume_m3: felled_m3 } }],
    typed,
    lots: [{ code, lot }],
  });
  return [title, await form.render(finish, { above: h("p.lead", t("felling.text", { volume: cubic(felled_m3) })) })];
}

/** @param {Company} company */
export async function loadFactorScreen(company) {
  const form = shortForm(company, "load_factor", { fields: ["t_per_m3", ...REMARKS], first: ["t_per_m3"] });
  const inUse = company.lots.find((lot) => lot.holder_code === company.me.code && lot.t_per_m3)?.t_per_m3;
  const above = h("p.lead", t("estimate.factor_text", { factor: number(inUse ?? MILL.t_per_m3) }));
  return [heading(term("type", "load_factor")), await form.render((typed) => ({ events: [typed], typed }), { above })];
}
