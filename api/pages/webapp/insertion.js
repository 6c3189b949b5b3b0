// An event dated before its lot's later ones was missed at the time, and goes in as a correction that inserts it.
import { NoAnswer, get, refusal } from "./api.js";
import { exceeds } from "./decimal.js";
import { notice } from "./problems.js";
import { cubic, day, t, term, today } from "./words.js";

/** @typedef {import("./records.js").Company} Company */
/** @typedef {import("./records.js").Event} Event */
/** @typedef {{entry: number, statement: string, type: string, lot: string, date: string, left_m3: string}} Later */

/**
 * @param {Event} event
 * @param {{entry: number, statement: string}} later
 * @returns {Event}
 */
export const insertion = ({ type, date, data }, { entry, statement }) => ({
  type: "correction",
  date: today(),
  data: { entry, statement, action: "insert", reason: t("insert.reason"), event: { type, date, data } },
});

/** @param {{type: string, lot: string, date: string}} event */
export const eventName = ({ type, lot, date }) => `${term("type", type)} · ${lot} · ${day(date)}`;

/**
 * @param {string} code
 * @param {{date?: string, entry?: number}} after
 * @returns {Promise<Later | null>}
 */
export const eventAfter = async (code, after) => (await get(`/batches/${code}/place`, after)).later;

/**
 * Whether something has been done to a lot, or drawn from it, since a day.
 * @param {import("./records.js").Lot | undefined} lot
 * @param {string} date
 */
export const isOvertaken = (lot, date) => Boolean(lot && date && (lot.last_event_on ?? lot.date) > date);

/**
 * The later event that this one must go before, if any. Only the ledger knows a lot's history.
 * @param {Company} company
 * @param {string} date
 * @param {{batch: string, volume_m3?: string}[]} draws
 * @returns {Promise<(Later & {batch: string}) | undefined>}
 */
async function laterEvent({ lotOf }, date, draws) {
  const found = [];
  for (const { batch, volume_m3 = "0" } of draws) {
    const lot = lotOf(batch);
    if (!lot || !isOvertaken(lot, date)) continue;
    const isChangedSince = lot.date > date;
    // Draws on one lot need no order among themselves, as long as there is enough for all of them.
    if (!isChangedSince && (lot.felled_m3 || !exceeds(volume_m3, lot.exact_m3))) continue;
    const later = await eventAfter(batch, { date }).catch((error) => {
      throw error instanceof NoAnswer ? refusal("late_offline", { field: "date" }) : error;
    });
    if (!later) throw refusal("date_order", { field: "date" });
    found.push({ ...later, batch });
  }
  return found.sort((a, b) => a.date.localeCompare(b.date))[0];
}

/**
 * The `stock` that an event of that day drew on, and `inItsPlace`, which gives the events to sign and any note.
 * @param {Company} company
 * @param {string} date
 * @param {{batch: string, volume_m3?: string}[]} draws
 */
export async function asOf(company, date, draws) {
  const later = await laterEvent(company, date, draws);
  /** @param {string} code */
  const lotOf = (code) =>
    code === later?.batch ? { ...company.lotOf(code), exact_m3: later.left_m3 } : company.lotOf(code);
  /** @param {Event} event */
  function inItsPlace(event) {
    if (!later) return { events: [event] };
    const place = t("insert.before", { event: eventName(later) });
    const note = notice("info", t("insert.offer"), place, t("insert.then", { volume: cubic(later.left_m3) }));
    return { events: [insertion(event, later)], notes: [note] };
  }
  return { stock: { ...company, lotOf }, inItsPlace };
}
