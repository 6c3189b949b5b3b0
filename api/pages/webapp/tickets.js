// A ticket number gives an event the id that a sheet's row would have, so that it counts once however it arrives.
import { newId, ticketId } from "./signing.js";

/**
 * @param {import("./records.js").Company} company
 * @param {import("./records.js").Event} event
 * @returns {Promise<import("./records.js").Event>}
 */
export async function ticketed({ me, lotOf, mending }, event) {
  const { type, date, data } = event;
  const lot = data.lot ?? lotOf(data.batch)?.lot ?? data.batch;
  if (data.ref) return { ...event, id: await ticketId(me.code, data.ref, type, date.slice(0, 4), lot) };
  // A mended item keeps its ids, but not those of a ticket that it no longer has.
  return mending?.statements[0].statement.data.ref ? { ...event, id: newId() } : event;
}
