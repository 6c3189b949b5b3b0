// Several whole lots at once: on one lorry, sent back, or built in. Each keeps its code and label, and has its own
// statement, with the totals shared by volume.
import { refusal } from "../api.js";
import { exceeds, minus, sum } from "../decimal.js";
import { h } from "../dom.js";
import { select } from "../fields.js";
import { notice } from "../problems.js";
import { rememberRoutes } from "../routes.js";
import { heading } from "../screens/parts.js";
import { newCode } from "../signing.js";
import { isRoundwood, types } from "../stock.js";
import { recall } from "../storage.js";
import { ticketed } from "../tickets.js";
import { cubic, t } from "../words.js";
import { lotsOf, ownControl, shortForm } from "./controls.js";
import { lotPicker } from "./picker.js";
import { sharedAmong } from "./sharing.js";
import { totalOf } from "./yards.js";

/** @typedef {import("../records.js").Data} Data */
/** @typedef {import("../records.js").Lot} Lot */

const NOT_ASKED = [
  "batch",
  "lot",
  "from",
  "from_yard",
  "group",
  "input_m3",
  "yard",
  "t_per_m3",
  "m3_per_st",
  "bark_factor",
];

/**
 * @param {Data} data
 * @param {Lot[]} lots
 * @returns {Data[]}
 */
const legs = (data, lots) =>
  sharedAmong(lots, data, ["mass_t"]).map((share, place) => ({ ...share, input_m3: lots[place].exact_m3 }));

/**
 * With no volume stated, all that was not lost was built in.
 * @param {Data} data
 * @param {Lot[]} lots
 * @returns {Data[]}
 */
function installations(data, lots) {
  const used_m3 = data.volume_m3 ? sum([data.volume_m3, data.lost_m3]) : totalOf(lots);
  if (exceeds(used_m3, totalOf(lots)) || !exceeds(used_m3, data.lost_m3))
    throw refusal("only_there", { field: data.volume_m3 ? "volume_m3" : "lost_m3", left: cubic(totalOf(lots)) });
  const totals = ["used_m3", "lost_m3", "fuel_l", "electricity_kwh", "waste_kg"];
  return sharedAmong(lots, { ...data, used_m3 }, totals).map(({ used_m3: own_m3, ...share }) => ({
    ...share,
    volume_m3: minus(own_m3, share.lost_m3),
  }));
}

/**
 * @param {import("../records.js").Company} company
 * @param {string} type
 * @returns {{first: string[], remembered: string[], custom: Data, omit: string[]}}
 */
function layoutOf(company, type) {
  const { layout, fields } = types[type];
  if (type === "return") return { first: layout.first, remembered: [], custom: {}, omit: ["to"] };
  if (type === "installation") {
    const volume_m3 = ownControl(company, "volume_m3", { ...fields.volume_m3, required: false, of: type });
    volume_m3.input.placeholder = t("lorry.all_but_lost");
    return { ...layout, custom: { volume_m3 }, omit: [] };
  }
  const bound = select("bound", { blank: t("lorry.to_site") }, [["transport", t("lorry.to_plant")]]);
  const first = ["ref", "to", "distance_km", "mass_t", "evidence"];
  return { first, remembered: ["bound", ...layout.remembered], custom: { bound }, omit: [] };
}

/**
 * @param {import("../records.js").Company} company
 * @param {string} type delivery, return or installation
 * @param {string} [code] a lot to begin with
 */
export async function lorryScreen(company, type, code) {
  if (!["delivery", "return", "installation"].includes(type) || !company.may(type))
    return [heading(t("failed")), notice("warn", null, t("problem.wrong_role"))];
  const title = heading(t(`action.lots_${type}`));
  const holder = company.lotOf(code ?? "")?.holder_code;
  const candidates = company.lots.filter(
    (lot) =>
      !isRoundwood(lot) &&
      (type === "delivery" ? !holder || lot.holder_code === holder : lot.holder_code === company.me.code) &&
      (type !== "return" || lot.sent_by),
  );
  if (!candidates.length) return [title, h("p.empty", t("stock.empty"))];
  const picker = lotPicker(candidates, company.left);
  const { first, remembered, custom, omit } = layoutOf(company, type);
  const form = shortForm(company, type, {
    fields: Object.keys(types[type].fields).filter((name) => !NOT_ASKED.includes(name) && !omit.includes(name)),
    first: ["lots", ...first],
    remembered,
    custom: { ...custom, lots: picker },
  });
  Object.defineProperty(form.controls, "from", { value: picker }); // where the ledger's refusals about a lot are shown
  /** @type {((distance_km: string) => Promise<unknown>) | undefined} */
  let keepRoute;

  /** @param {import("../records.js").Event} typed */
  async function finish(typed) {
    const { lots: codes, bound = type, ...data } = typed.data;
    const lots = candidates.filter((lot) => codes.includes(lot.code));
    if (new Set(lots.map((lot) => (type === "return" ? lot.sent_by : lot.holder_code))).size > 1)
      throw refusal("one_company", { field: "lots" });
    if (lots.some((lot) => lot.date > typed.date)) throw refusal("date_order", { field: "date" });
    if (type === "return") data.to = lots[0].sent_by;
    const group = lots.length > 1 ? newCode() : undefined;
    const events = await Promise.all(
      (type === "installation" ? installations : legs)(data, lots).map((share, place) =>
        ticketed(company, { type: bound, date: typed.date, data: { ...share, batch: lots[place].code, group } }),
      ),
    );
    await keepRoute?.(data.distance_km);
    return { events, typed, lots: lotsOf(events, company) };
  }
  picker.set(code ? [code] : []);
  const cameBy = company.lotOf(code ?? "");
  if (type === "return")
    form.set({ distance_km: cameBy?.arriving?.distance_km ?? (await recall(`came.${cameBy?.sent_by}`)) });
  const sender = type === "return" && company.nameOf(cameBy?.sent_by ?? "");
  const node = await form.render(finish, { above: sender && h("p.lead", t("lorry.back_to", { name: sender })) });
  if (type === "delivery") keepRoute = await rememberRoutes(form, holder ?? candidates[0].holder_code);
  return [title, node];
}
