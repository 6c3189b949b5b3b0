// Logging a load from its trip. The trip fills in the load's form, and what was really loaded amends the document.
import { h } from "../dom.js";
import { lorryScreen } from "../mill/lorry.js";
import { notice } from "../problems.js";
import { logScreen } from "../screens/log.js";
import { describe, heading } from "../screens/parts.js";
import { drawsOf } from "../shapes.js";
import { isRoundwood } from "../stock.js";
import { cubic, t, today } from "../words.js";
import { markLoaded, queueRequests, readBook } from "./book.js";

/** @typedef {import("../records.js").Company} Company */
/** @typedef {import("./book.js").Fields} Fields */

const REASON = "Datos reales de la carga"; // printed in the document, which is in Spanish
const LOTS_OFFERED = 100;

/**
 * @param {Company} company
 * @param {string} code
 * @param {Fields} details
 */
function lotChooser({ lots, nameOf }, code, details) {
  /** @param {import("../records.js").Lot} lot */
  const isShippers = (lot) => nameOf(lot.holder_code) === details.shipper;
  const offered = lots.toSorted((a, b) => Number(isShippers(b)) - Number(isShippers(a))).slice(0, LOTS_OFFERED);
  const rows = offered.map((lot) =>
    h(
      "li",
      h(
        "a.item",
        { href: `#/trip-load/${code}/${lot.code}` },
        h("span", h("b", lot.lot), h("small", `${describe(lot)} · ${nameOf(lot.holder_code)}`)),
        h("span.figure", cubic(lot.exact_m3)),
      ),
    ),
  );
  return [
    heading(t("trips.which_lot"), `${details.origin} → ${details.destination}`),
    rows.length ? h("ul.plain.card.list", rows) : notice("info", null, t("trips.no_lots")),
  ];
}

/**
 * What the load's form need not ask again. An estimate is never offered as the load's weight.
 * @param {Company} company
 * @param {Fields} details
 * @returns {Fields}
 */
function answersFrom({ parties }, details) {
  const receiver = parties.find(({ name }) => name === details.receiver);
  return {
    date: details.date < today() ? details.date : today(),
    plate: details.plate,
    ...(details.receiver && { to: receiver?.code }),
    ...(details.ref && { ref: details.ref }),
    ...(details.mass_t && !details.estimated && { mass_t: details.mass_t }),
  };
}

/**
 * The change that a signed load makes to its document. The server ignores what is as it was.
 * @param {Company} company
 * @param {Fields} values
 * @param {import("../records.js").Event[]} events
 */
function changeFrom(company, values, events) {
  const legs = events.map(({ data }) => data.event?.data ?? data).filter((data) => data.distance_km);
  const lots = legs.flatMap(drawsOf).map(({ batch, volume_m3 }) => {
    const lot = company.lotOf(batch);
    return lot && isRoundwood(lot) && values.mass_t ? { batch } : { batch, volume_m3 };
  });
  const { date, mass_t, plate, ref, to } = values;
  return { reason: REASON, date, mass_t, plate, ref, lots, receiver: to && company.nameOf(to) };
}

/**
 * Opens the form that suits the lots: packs go whole, and anything else by volume or weight.
 * @param {Company} company
 * @param {string} code
 * @param {Fields} answers with the event's `type`, its draws in `from` and, for whole lots, their codes in `lots`
 */
function loadForm(company, code, answers) {
  /**
   * @param {Fields} values
   * @param {import("../records.js").Event[]} events
   */
  async function signed(values, events) {
    await queueRequests([{ code, body: changeFrom(company, values, events) }]);
    await markLoaded(code);
    location.replace(`#/trip/${code}`);
  }
  const started = { ...company, given: { answers: company.mending ? {} : answers, signed } };
  const [{ batch }] = answers.from;
  if (answers.lots) return lorryScreen(started, "delivery", batch);
  return logScreen(started, answers.type, batch);
}

/**
 * #/trip-load/TRIP opens the form for the trip's lots, or asks which lot; #/trip-load/TRIP/LOT is the answer.
 * @param {Company} company
 * @param {string} code
 * @param {string} [lotCode]
 */
export async function tripLoadScreen(company, code, lotCode) {
  if (company.mending) {
    const { statement } = company.mending.statements[0];
    const { type, data } = statement.data.event ?? statement;
    return loadForm(company, code, { type, from: drawsOf(data), lots: company.mending.typed?.data.lots });
  }
  const { trips, requests } = await readBook();
  const own = requests.filter((each) => each.code === code);
  const known = trips.find((each) => each.code === code)?.details ?? own[0]?.draft;
  if (!known) return [heading(t("trips.title")), notice("warn", null, t("problem.not_found"))];
  /** @type {Fields} */
  const details = Object.assign({ lots: known.lines }, known, ...own.map(({ body }) => body));
  /** @type {{batch: string, volume_m3?: string}[]} */
  const named = lotCode ? [{ batch: lotCode }] : (details.lots ?? []);
  const draws = named.flatMap(({ batch, volume_m3 }) =>
    company.lots.filter((lot) => lot.code === batch).map((lot) => ({ lot, batch, volume_m3 })),
  );
  if (!draws.length) return lotChooser(company, code, details);
  const isLogs = isRoundwood(draws[0].lot);
  const areWhole = draws.every(({ lot, volume_m3 }) => (volume_m3 ?? lot.exact_m3) === lot.exact_m3);
  const goWhole = !isLogs && areWhole && (draws.length > 1 || draws[0].lot.pack);
  return loadForm(company, code, {
    ...answersFrom(company, details),
    type: isLogs ? "transport" : "delivery",
    from: draws.map(({ batch, volume_m3 }) => ({ batch, volume_m3 })),
    ...(goWhole && { lots: draws.map(({ batch }) => batch) }),
  });
}
