// A load's control document follows a correction of the load, or else the user is told that it does not.
import { h } from "../dom.js";
import { notice } from "../problems.js";
import { drawsOf } from "../shapes.js";
import { grouped } from "../signing.js";
import { t } from "../words.js";
import { isOpen, queueRequests, readBook } from "./book.js";

/** @typedef {import("../records.js").Event} Event */
/** @typedef {import("./book.js").Fields} Fields */

const REASON = "Corrección de los datos de la carga"; // printed in the document, which is in Spanish

/**
 * The log does not name a load's trip, so it is known by its day, its lots and its ticket or weight.
 * @param {Fields} details
 * @param {Event} load
 */
function carried(details, { date, data }) {
  const sources = drawsOf(data).map(({ batch }) => batch);
  const hasItsLot = details.lines?.some((/** @type {Fields} */ { batch }) => sources.includes(batch));
  if (details.cancelled || details.date !== date || !hasItsLot) return false;
  return details.ref && data.ref ? details.ref === data.ref : !details.estimated && details.mass_t === data.mass_t;
}

/**
 * `told` goes above the correction's form, and `amend` is called once it is signed.
 * @param {import("../records.js").Company} company
 * @param {Event} load as it stands
 */
export async function tripOfLoad({ nameOf }, load) {
  const { trips } = await readBook();
  const found = load.data.distance_km ? trips.filter(({ details }) => carried(details, load)) : [];
  const [trip] = found;
  // One leg of a lorry of packs has only its share of the weight.
  const follows = found.length === 1 && isOpen(trip) && !load.data.group && trip.details.mass_t === load.data.mass_t;
  const links = found.map(({ code }) => h("a", { href: `#/trip/${code}` }, `DeCA ${grouped(code)}`));
  const words = follows ? "trips.follows" : found.some(isOpen) ? "trips.change_too" : "trips.stays";

  /** @param {Event} event */
  const stated = ({ date, data }) => ({ date, mass_t: data.mass_t, ref: data.ref, receiver: nameOf(data.to) });
  /** @param {Event} corrected */
  async function amend(corrected) {
    /** @type {Fields} */
    const before = stated(load);
    const changed = Object.entries(stated(corrected)).filter(([name, value]) => value && value !== before[name]);
    if (follows && changed.length)
      await queueRequests([{ code: trip.code, body: { ...Object.fromEntries(changed), reason: REASON } }]);
  }
  return { told: found.length > 0 && notice(follows ? "info" : "warn", null, t(words), ...links), amend };
}
