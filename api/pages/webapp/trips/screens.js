// The list of trips, and one trip with the QR code that a driver shows at the roadside.
import { ICONS, go, h, save } from "../dom.js";
import { attempt, notice, problemList } from "../problems.js";
import { qrCode } from "../qr.js";
import { heading, section } from "../screens/parts.js";
import { grouped, newCode } from "../signing.js";
import { isRoundwood } from "../stock.js";
import { cubic, day, fieldName, number, t, today } from "../words.js";
import { TRIP_ROLES, discardRequest, isOpen, isRefused, pdfOf, queueRequests, readBook } from "./book.js";
import { OF_TRIP, tripFormScreen } from "./form.js";
import { tripLoadScreen } from "./loading.js";

/** @typedef {import("../records.js").Company} Company */
/** @typedef {import("./book.js").Fields} Fields */
/** @typedef {import("./book.js").Request} Request */
/** @typedef {import("./book.js").Trip} Trip */
/** @typedef {{code: string, details: Fields, trip?: Trip, requests: Request[]}} Entry `trip` once the server has it */

const ROUTES_SHOWN = 4;
const EARLIER_SHOWN = 30;
const CANCELLED = "El viaje no se realiza"; // printed in the document, which is in Spanish
const TONES = { valid: "good", unsent: "bad", outdated: "warn", cancelled: "bad", closed: "info" };

/** @param {Fields} details */
const routeOf = ({ origin, destination }) => `${origin} → ${destination}`;

/** @param {Fields} details */
const loadOf = ({ mass_t, volume_m3, estimated }) =>
  `${estimated ? "≈\u00a0" : ""}${mass_t ? `${number(mass_t)}\u00a0t` : volume_m3 ? cubic(volume_m3) : "…"}`;

/**
 * @param {import("./book.js").Book} book
 * @returns {Entry[]}
 */
function entriesOf({ trips, requests }) {
  const unsent = requests.flatMap(({ code, draft }) =>
    draft && trips.every((trip) => trip.code !== code) ? [{ code, details: draft }] : [],
  );
  return [...unsent, ...trips.map((trip) => ({ code: trip.code, details: trip.details, trip }))].map((entry) => ({
    ...entry,
    requests: requests.filter(({ code }) => code === entry.code),
  }));
}

/**
 * @param {Entry} entry
 * @returns {keyof TONES}
 */
function stateOf({ trip, requests }) {
  if (!trip) return "unsent";
  if (!isOpen(trip)) return trip.details.cancelled ? "cancelled" : "closed";
  return requests.length ? "outdated" : "valid";
}

/** @param {Entry} entry */
const badge = (entry) => h(`span.badge.${TONES[stateOf(entry)]}`, t(`trips.state.${stateOf(entry)}`));

/** @param {Entry} entry */
function tripRow(entry) {
  const { date, plate, shipper } = entry.details;
  const facts = h("small", [day(date), plate, shipper].join(" · "));
  const words = h("span", h("b", routeOf(entry.details)), facts, badge(entry));
  return h("li", h("a.item", { href: `#/trip/${entry.code}` }, words, h("span.figure", loadOf(entry.details))));
}

/**
 * One tap makes today's trip from an earlier one, with its stack if any of that is left.
 * @param {Company} company
 * @param {Trip} trip
 */
function repeatRow({ lots }, { code: repeat, details }) {
  const outlet = h("div");
  async function again() {
    /** @type {{batch: string}[]} */
    const lines = details.lines;
    const stacks = lots.filter((lot) => isRoundwood(lot) && lines.some(({ batch }) => batch === lot.code));
    const body = { repeat, date: today(), goods: details.goods, lots: stacks.map((lot) => ({ batch: lot.code })) };
    const code = newCode();
    const draft = { ...details, ...body, estimated: true, arrival_date: null, ref: null, remarks: null };
    await queueRequests([{ code, body, draft }]);
    go(`trip/${code}`);
  }
  const words = h("span", h("b", routeOf(details)), h("small", `${details.plate} · ${details.shipper}`));
  const label = `${t("trips.repeat")}: ${routeOf(details)}, ${details.plate}`;
  const button = h("button.secondary", { onclick: attempt(outlet, again), "aria-label": label }, t("trips.repeat"));
  return h("li", h("div.item", words, button), outlet);
}

/** @param {Company} company */
async function tripsScreen(company) {
  const book = await readBook();
  const entries = entriesOf(book).toSorted((a, b) => a.details.date.localeCompare(b.details.date));
  const ahead = entries.filter(
    ({ details, requests }) =>
      requests.length || (!details.cancelled && (details.arrival_date ?? details.date) >= today()),
  );
  const earlier = entries.filter((entry) => !ahead.includes(entry)).toReversed();
  /** @param {Trip} trip */
  const keyOf = ({ details }) => [details.shipper, details.carrier, routeOf(details), details.plate].join("\n");
  const made = book.trips.filter(({ details }) => !details.cancelled);
  const routes = made.filter((trip) => made.find((other) => keyOf(other) === keyOf(trip)) === trip);
  /**
   * @param {string} title
   * @param {unknown[]} rows
   */
  const list = (title, rows) => rows.length > 0 && section(t(title), h("ul.plain.card.list", rows));
  return [
    heading(t("trips.title"), "DeCA"),
    !entries.length && h("p.lead", t("trips.about")),
    h("a.button.wide", { href: "#/trip-form" }, t("trips.new")),
    h(
      "div.sections",
      list("trips.ahead", ahead.map(tripRow)),
      list(
        "trips.routes",
        routes.slice(0, ROUTES_SHOWN).map((trip) => repeatRow(company, trip)),
      ),
      list("trips.earlier", earlier.slice(0, EARLIER_SHOWN).map(tripRow)),
    ),
    h("p.hint", t("trips.unreviewed")),
  ];
}

/**
 * @param {Request} request
 * @param {HTMLElement} outlet
 */
function requestNotice(request, outlet) {
  const { id, code, body, draft, hasLeft, problems } = request;
  const discard = () => confirm(t("trips.discard_sure")) && discardRequest(request);
  const weight = !draft && body.mass_t && ` (${number(body.mass_t)}\u00a0t)`;
  return [
    notice(
      draft || isRefused(request) ? "bad" : "warn",
      t(draft ? "trips.not_valid" : "trips.change_waits") + (weight || ""),
      problems ? problemList(problems, OF_TRIP) : t(draft ? "trips.not_valid_why" : "trips.change_waits_why"),
    ),
    !hasLeft &&
      h(
        "div.row",
        !body.cancelled &&
          h("a.button.secondary", { href: `#/trip-form/${code}/${id}` }, t(problems ? "outbox.mend" : "outbox.change")),
        h("button.quiet.risky", { onclick: attempt(outlet, discard) }, t("outbox.discard")),
      ),
  ];
}

/** @param {Fields} details */
function factsOf(details) {
  /** @type {{lot: string}[]} */
  const lines = details.lines ?? [];
  const facts = {
    date: day(details.date),
    mass_t: loadOf(details),
    goods: details.goods,
    lots: lines.map(({ lot }) => lot).join(", "),
    plate: [details.plate, details.trailer_plate].filter(Boolean).join(" · "),
    shipper: details.shipper,
    carrier: details.carrier,
  };
  const stated = Object.entries(facts).filter(([, fact]) => fact);
  return h(
    "dl.card.facts",
    stated.map(([name, fact]) => [h("dt", fieldName(name, "trip")), h("dd", fact)]),
  );
}

/**
 * @param {Trip} trip
 * @param {HTMLElement} outlet
 */
function documentActions(trip, outlet) {
  const { code, details } = trip;
  const savePdf = async () => save(await pdfOf(trip), `DeCA-${details.date}-${code}.pdf`);
  const cancel = () =>
    confirm(t("trips.cancel_sure")) && queueRequests([{ code, body: { cancelled: true, reason: CANCELLED } }]);
  const outsider = trip.shipper_code ? !trip.carrier_code && details.carrier : details.shipper;
  return [
    h("button.secondary.wide", { onclick: attempt(outlet, savePdf) }, t("trips.pdf")),
    isOpen(trip) && h("a.button.secondary.wide", { href: `#/trip-form/${code}` }, t("trips.change")),
    outsider &&
      h(
        "p.small",
        t("trips.outsider", { name: outsider, date: day(trip.archive_until) }),
        " ",
        h("code.link", trip.archive_url),
      ),
    isOpen(trip) && h("button.quiet.wide.risky", { onclick: attempt(outlet, cancel) }, t("trips.cancel")),
  ];
}

/**
 * @param {Company} company
 * @param {string} code
 */
async function tripScreen(company, code) {
  const book = await readBook();
  const entry = entriesOf(book).find((each) => each.code === code);
  if (!entry) return tripsScreen(company);
  const { trip, details, requests } = entry;
  const outlet = h("div");
  const isLoaded = book.loaded.includes(code);
  const qr = trip &&
    isOpen(trip) && [qrCode(trip.url, t("trips.qr")), h("p.hint", t("trips.show", { date: day(trip.open_until) }))];
  return [
    heading(routeOf(details), `DeCA ${trip ? grouped(code) : ""}`),
    h(
      "div.stack",
      requests.map((request) => requestNotice(request, outlet)),
      trip && h("div.card.centred", h("p", badge(entry)), qr),
      trip?.late && notice("warn", null, t("trips.late")),
      factsOf(details),
      isLoaded && h("p.small", t("trips.loaded"), " ", h("a", { href: "#/outbox" }, t("outbox.title"))),
      !isLoaded && (!trip || isOpen(trip)) && h("a.button.wide.sign", { href: `#/trip-load/${code}` }, t("trips.log")),
      outlet,
      trip && documentActions(trip, outlet),
    ),
  ];
}

Object.assign(ICONS, { trips: ICONS.transport });

export const TRIP_SCREENS = [
  { path: "trips", show: tripsScreen, roles: TRIP_ROLES, tab: "trips", live: readBook },
  { path: "trip", show: tripScreen, roles: TRIP_ROLES, under: "trips", live: readBook },
  { path: "trip-form", show: tripFormScreen, roles: TRIP_ROLES, under: "trips" },
  { path: "trip-load", show: tripLoadScreen, roles: TRIP_ROLES, under: "trips" },
];
