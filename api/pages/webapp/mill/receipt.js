// Confirming what a lorry brought: one load, or all of its packs, or all but some.
import { h } from "../dom.js";
import { notice } from "../problems.js";
import { heading, typedBefore } from "../screens/parts.js";
import { sum } from "../decimal.js";
import { barriers } from "../standing.js";
import { isRoundwood } from "../stock.js";
import { keep, recall } from "../storage.js";
import { noCreditsNotice } from "../warnings.js";
import { cubic, day, number, t, term } from "../words.js";
import { shortForm, yardControl } from "./controls.js";
import { lotPicker } from "./picker.js";
import { sharedAmong } from "./sharing.js";
import { totalOf } from "./yards.js";

/** @typedef {import("../records.js").Lot} Lot */

/**
 * The lots that are on their way, by lorry.
 * @param {Lot[]} lots
 * @returns {Lot[][]}
 */
export function lorries(lots) {
  /** @type {Map<string, Lot[]>} */
  const found = new Map();
  for (const lot of lots) {
    const key = lot.arriving && (lot.arriving.group ?? lot.code);
    if (key) found.set(key, [...(found.get(key) ?? []), lot]);
  }
  return [...found.values()];
}

/**
 * The weight that a lorry's legs state, as text.
 * @param {Lot[]} lots
 */
export function statedWeight(lots) {
  const weights = lots.flatMap((lot) => lot.arriving?.mass_t ?? []);
  return weights.length > 0 && `${number(sum(weights))}\u00a0t`;
}

/** @param {Lot[]} lots */
function facts(lots) {
  const leg = lots[0].arriving ?? {};
  const volume = `${lots[0].estimated ? "≈\u00a0" : ""}${cubic(totalOf(lots))}`;
  const rows = [
    [t("receipt.sender"), leg.sender],
    [t("receipt.carrier"), leg.carrier],
    [t("receipt.left_on"), [day(leg.date), leg.ref].filter(Boolean).join(" · ")],
    [t("receipt.stated"), [volume, statedWeight(lots)].filter(Boolean).join(" · ")],
  ];
  return h(
    "dl.card.facts",
    rows.map(([name, value]) => [h("dt", name), h("dd", value)]),
  );
}

/**
 * @param {import("../records.js").Company} company
 * @param {string} code any lot of the lorry
 */
export async function receiptScreen(company, code) {
  const own = company.lots.filter((lot) => lot.holder_code === company.me.code);
  const lots = lorries(own).find((lorry) => lorry.some((lot) => lot.code === code));
  if (!lots) return [heading(t("action.receipt")), notice("info", null, t("problem.already_received"))];
  const picker = lots.length > 1 && lotPicker(lots, company.left);
  const isTipped = lots.every(isRoundwood) && company.may("processing");
  const asked = [...(isTipped ? ["yard"] : []), ...(!picker && lots[0].estimated ? ["volume_m3"] : [])];
  const form = shortForm(company, "receipt", {
    fields: ["mass_t", "ref", "note", "evidence", "published", ...asked],
    first: ["lots", "mass_t", ...asked, "evidence"],
    custom: { ...(picker && { lots: picker }), ...(isTipped && { yard: yardControl(company) }) },
  });
  form.initial ??= typedBefore(company); // an item that an earlier release stored has only its statement

  /** @param {import("../records.js").Event} typed */
  async function finish(typed) {
    const { lots: codes = [code], ...data } = typed.data;
    const arrived = lots?.filter((lot) => codes.includes(lot.code)) ?? [];
    const events = sharedAmong(arrived, data, ["mass_t"]).map((share, place) => {
      const { entry, statement } = arrived[place].arriving ?? {};
      return { ...typed, data: { ...share, entry, statement } };
    });
    if (isTipped) await keep("yard", data.yard);
    await keep(`came.${arrived[0].sent_by}`, arrived[0].arriving?.distance_km);
    return { events, typed, lots: arrived.map((lot) => ({ code: lot.code, lot: lot.lot })) };
  }
  if (!form.initial) form.set({ lots: lots.map((lot) => lot.code), yard: lots[0].yard ?? (await recall("yard")) });
  const forCredits = lots.filter((lot) => !lot.gaps?.includes("ineligible_product"));
  return [
    heading(term("type", "receipt"), picker ? t("picker.lots", { count: lots.length }) : lots[0].lot),
    noCreditsNotice(forCredits.flatMap(barriers)),
    await form.render(finish, { above: [facts(lots), picker && h("p.hint", t("receipt.untick"))] }),
  ];
}
