// An event dated before its lot's last step was missed at the time, and goes in as a correction that inserts it.
import { NoAnswer, Refusal, get, refusal } from "./api.js";
import { notice } from "./problems.js";
import { drawsOf } from "./shapes.js";
import { day, t, term, today } from "./words.js";

/** @typedef {import("./records.js").Event} Event */
/** @typedef {import("./records.js").LoggedEvent} LoggedEvent */

/**
 * @param {Event} event
 * @param {LoggedEvent} later
 * @returns {Event}
 */
export const insertion = ({ type, date, data }, { entry, statement }) => ({
  type: "correction",
  date: today(),
  data: { entry, statement, action: "insert", reason: t("insert.reason"), event: { type, date, data } },
});

/** @param {LoggedEvent} event */
export const eventName = ({ type, lot, date }) => `${term("type", type)} · ${lot} · ${day(date)}`;

/**
 * The events to sign for `event`, with a note if it has become an insertion. Only the ledger knows a lot's history.
 * @param {import("./records.js").Company} company
 * @param {Event} event
 * @returns {Promise<{events: Event[], notes?: Node[]}>}
 */
export async function inItsPlace({ lotOf }, event) {
  const overtaken = drawsOf(event.data).filter(({ batch }) => (lotOf(batch)?.date ?? "") > event.date);
  if (!overtaken.length) return { events: [event] };
  /** @type {LoggedEvent[]} */
  let histories;
  try {
    histories = (await Promise.all(overtaken.map(({ batch }) => get(`/batches/${batch}`)))).flatMap(
      (lot) => lot.events,
    );
  } catch (error) {
    if (error instanceof NoAnswer) throw refusal("late_offline", { field: "date" });
    throw error instanceof Refusal ? refusal("date_order", { field: "date" }) : error;
  }
  const later = histories
    .filter((each) => !each.voided && each.date > event.date && overtaken.some(({ batch }) => batch === each.batch))
    .sort((a, b) => a.date.localeCompare(b.date))[0];
  // Nothing can be done to a lot before the event that made it.
  if (!later || later.data.lot) throw refusal("date_order", { field: "date" });
  return {
    events: [insertion(event, later)],
    notes: [notice("info", t("insert.offer"), t("insert.before", { event: eventName(later) }))],
  };
}
