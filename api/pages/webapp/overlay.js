// What an event that is still in the phone does to the stock, so that later events can build on it.
import { minus, sum } from "./decimal.js";
import { gapsAfter } from "./standing.js";
import { types } from "./stock.js";

/** @typedef {import("./records.js").Data} Data */
/** @typedef {import("./records.js").Event} Event */
/** @typedef {import("./records.js").Lot} Lot */

const ESTIMATE_FIELDS = ["t_per_m3", "m3_per_st", "bark_factor", "estimated"];
const LEGS = ["transport", "delivery", "return"];

let arrivals = 0;

// It sorts after the lots that the ledger has in the yard from that day.
const yardOrder = (/** @type {string} */ date) => `${date}~${String(++arrivals).padStart(9, "0")}`;

/**
 * @param {Lot} lot
 * @param {Data} receipt
 */
function receive(lot, { yard, volume_m3 }) {
  if (yard) Object.assign(lot, { yard, yard_order: lot.yard_order ?? yardOrder(lot.date) });
  if (volume_m3) Object.assign(lot, { exact_m3: volume_m3, estimated: false });
  lot.arriving = null;
}

/**
 * @param {Event} event
 * @param {string} taken_m3
 */
function volumeAfter({ type, data }, taken_m3) {
  if (type === "gain") return sum([taken_m3, data.volume_m3]);
  return data.volume_m3 ? sum([data.volume_m3, data.byproduct_m3 ?? "0"]) : taken_m3;
}

/**
 * The lot that a timber event makes or changes.
 * @param {Event} event
 * @param {import("./records.js").Draw[]} draws
 * @param {Lot[]} sources those that the phone knows
 * @param {string} author
 * @returns {Lot}
 */
function lotAfter(event, draws, sources, author) {
  const { type, date, data } = event;
  const [source] = sources;
  const same = data.lot ? undefined : source;
  const moves = LEGS.includes(type);
  const inherited = draws.length ? [...new Set(sources.flatMap((lot) => lot.products))] : ["roundwood"];
  const products = data.product ? [data.product] : inherited;
  const species = new Map(sources.flatMap((lot) => lot.species).map((each) => [each.name, each]));
  const isAllKnown = sources.length === draws.length && sources.every((lot) => lot.gaps);
  const { pieces, thickness_mm, width_mm, length_mm } = data;
  const yard = moves || data.product ? data.yard : same?.yard;
  return {
    code: data.batch,
    lot: data.lot ?? source.lot,
    holder_code: data.to ?? (draws.length ? source?.holder_code : author),
    products,
    species: data.species ? [{ name: data.species }] : [...species.values()],
    gaps: isAllKnown ? gapsAfter(event, sources, products) : undefined,
    exact_m3: volumeAfter(event, sum(draws.map((draw) => draw.volume_m3))),
    declared: type === "declaration" || source?.declared,
    arriving: data.to ? null : same?.arriving,
    sent_by: data.to ? source?.holder_code : same?.sent_by,
    yard,
    yard_order: yard && (data.yard ? yardOrder(date) : same?.yard_order),
    pack: pieces ? { pieces, thickness_mm, width_mm, length_mm } : same?.pack,
    estimated: ESTIMATE_FIELDS.some((name) => data[name]) || (!data.volume_m3 && same?.estimated),
    provisional: Boolean(data.pending) || sources.some((lot) => lot.provisional),
    felled_m3: type === "harvest" ? "0" : null,
    last_type: type,
    date,
    queued: true,
  };
}

/**
 * @param {Map<string, Lot>} lots by code; it is changed
 * @param {string} author
 * @param {Event} event
 */
export function applyEvent(lots, author, event) {
  const { type, data } = event;
  if (type === "receipt") for (const lot of lots.values()) if (lot.arriving?.entry === data.entry) receive(lot, data);
  if (type === "felling_end") Object.assign(lots.get(data.batch) ?? {}, { exact_m3: "0", felled_m3: null });
  if (!types[type].timber) return;
  const own_m3 = () => data.input_m3 ?? sum([data.volume_m3, data.lost_m3 ?? "0"]);
  /** @type {import("./records.js").Draw[]} */
  const draws = data.from ?? (data.lot ? [] : [{ batch: data.batch, volume_m3: own_m3() }]);
  const sources = draws.flatMap(({ batch }) => lots.get(batch) ?? []);
  for (const { batch, volume_m3 } of draws) {
    const lot = lots.get(batch);
    if (!lot) continue;
    const left_m3 = minus(lot.exact_m3, volume_m3); // an estimated harvest may give more than it was thought to hold
    const felled_m3 = lot.felled_m3 && sum([lot.felled_m3, volume_m3]);
    Object.assign(lot, { exact_m3: left_m3.startsWith("-") ? "0" : left_m3, felled_m3, queued: true });
  }
  const { fields } = types[type];
  const usesUp = draws.length > 0 && "volume_m3" in fields && !("input_m3" in fields);
  if (!usesUp && (data.lot || sources.length)) lots.set(data.batch, lotAfter(event, draws, sources, author));
}
