// The phone's trips: those that the server has, with their PDFs, and the requests that have yet to reach it.
// Only what the server answered is ever a document. A request is safe to send twice.
import { NoAnswer, Refusal, about, download, get, post } from "../api.js";
import { newId } from "../signing.js";
import { announce, forget, keep, recall } from "../storage.js";
import { today } from "../words.js";

export const TRIP_ROLES = ["haulier", "forester", "mill"];
const TRIPS_KEPT = 200;

/**
 * @typedef {Record<string, any>} Fields a trip's details, or a request's body, as the API names them
 * @typedef {{code: string, field?: string, retry?: boolean}} Problem
 * @typedef {object} Trip
 * @property {string} code
 * @property {string} url
 * @property {string} open_until
 * @property {string} archive_url
 * @property {string} archive_until
 * @property {string | null} carrier_code
 * @property {string | null} shipper_code
 * @property {boolean} late
 * @property {number} version
 * @property {Fields} details
 * @typedef {object} Request
 * @property {string} id
 * @property {string} code the trip's
 * @property {Fields} body
 * @property {Fields} [draft] for a new trip, the details to show until the server has it
 * @property {boolean} [hasLeft] it was sent, and no answer came
 * @property {Problem[]} [problems]
 * @typedef {object} Book
 * @property {Trip[]} trips latest first
 * @property {Request[]} requests oldest first
 * @property {Record<string, number>} pdfs by trip, the version whose PDF the phone keeps
 * @property {string[]} loaded the trips whose load was logged here
 */

// Each company has its own, in case the phone is enrolled for another.
const bookName = async () => `trips.${(await recall("device"))?.party}`;
/** @param {string} code */
const pdfName = (code) => `trip.pdf.${code}`;

/** @returns {Promise<Book>} */
export const readBook = async () =>
  (await recall(await bookName())) ?? { trips: [], requests: [], pdfs: {}, loaded: [] };

/** @param {(book: Book) => Partial<Book>} change */
async function changeBook(change) {
  await navigator.locks.request("cerna-trips", async () => {
    const book = await readBook();
    await keep(await bookName(), { ...book, ...change(book) });
  });
  announce();
}

/** @param {Trip} trip */
export const isOpen = (trip) => today() <= trip.open_until && !trip.details.cancelled;

/**
 * Whether only a person can move it on. A lot may be unknown only because its event is still in the outbox.
 * @param {Request} request
 */
export const isRefused = ({ problems = [] }) => problems.some(({ code, retry }) => !retry && code !== "unknown_lot");

export const hasTripsToSend = async () => (await readBook()).requests.some((request) => !isRefused(request));

/**
 * Keeps requests, and sends them if there is signal. One with the `id` of an earlier one takes its place.
 * @param {(Omit<Request, "id"> & {id?: string})[]} added
 */
export async function queueRequests(added) {
  const named = added.map((request) => ({ ...request, id: request.id ?? newId() }));
  await changeBook(({ requests }) => ({
    requests: [...new Map([...requests, ...named].map((request) => [request.id, request])).values()],
  }));
  sendTrips();
}

/**
 * Drops a request, unless it may have arrived. A new trip takes its changes with it.
 * @param {Request} dropped
 */
export const discardRequest = ({ id, code, draft }) =>
  changeBook(({ requests }) => {
    if (requests.find((each) => each.id === id)?.hasLeft) return {};
    return { requests: requests.filter((each) => (draft ? each.code !== code : each.id !== id)) };
  });

/** @param {string} code */
export const markLoaded = (code) => changeBook(({ loaded }) => ({ loaded: [code, ...loaded].slice(0, TRIPS_KEPT) }));

/**
 * The PDF of the trip as it stands, from the phone if it has it.
 * @param {Trip} trip
 * @returns {Promise<Blob>}
 */
export async function pdfOf({ code, version }) {
  const kept = (await readBook()).pdfs[code] === version && (await recall(pdfName(code)));
  return kept ? new Blob([kept], { type: "application/pdf" }) : download(`/deca/${code}/pdf`);
}

async function keepPdfs() {
  const { trips, pdfs } = await readBook();
  const open = trips.filter(isOpen);
  for (const trip of open.filter(({ code, version }) => pdfs[code] !== version)) {
    await keep(pdfName(trip.code), await (await pdfOf(trip)).arrayBuffer());
    await changeBook((book) => ({ pdfs: { ...book.pdfs, [trip.code]: trip.version } }));
  }
  for (const code of Object.keys(pdfs).filter((kept) => open.every((trip) => trip.code !== kept))) {
    await changeBook((book) => ({
      pdfs: Object.fromEntries(Object.entries(book.pdfs).filter(([each]) => each !== code)),
    }));
    await forget(pdfName(code));
  }
}

/**
 * Gives the request as it now stands, or nothing if it has been discarded.
 * @param {string} id
 * @param {Partial<Request>} change
 */
async function mark(id, change) {
  await changeBook(({ requests }) => ({
    requests: requests.map((each) => (each.id === id ? { ...each, ...change } : each)),
  }));
  return (await readBook()).requests.find((each) => each.id === id);
}

/**
 * @param {string} id
 * @returns {Promise<boolean>} whether the trip's later requests may follow
 */
async function send(id) {
  const request = await mark(id, { hasLeft: true });
  if (!request) return true;
  try {
    const { code, body, draft } = request;
    /** @type {Trip} */
    const trip = await (draft ? post("/deca", { ...body, code }) : post(`/deca/${code}/changes`, body));
    if (trip.code !== code) throw new NoAnswer();
    await changeBook(({ trips, requests }) => ({
      trips: [trip, ...trips.filter((each) => each.code !== code)],
      requests: requests.filter((each) => each.id !== id),
    }));
    return true;
  } catch (error) {
    if (!(error instanceof Refusal) || error.problems[0].code === "unauthenticated") throw error;
    await mark(id, { hasLeft: false, problems: error.problems });
    return false;
  }
}

/**
 * Runs one exchange at a time, so that an older list never overwrites a newer answer. With no signal, or a key that
 * may not ask, everything stays as it is.
 * @param {() => Promise<void>} exchange
 */
const withServer = (exchange) =>
  navigator.locks.request("cerna-trips-sync", exchange).catch((error) => {
    if (!(error instanceof NoAnswer || error instanceof Refusal)) throw error;
  });

/** Sends what waits, each trip's requests in order. */
export const sendTrips = () =>
  withServer(async () => {
    if (!(await hasTripsToSend())) return;
    await about(); // with no signal nothing leaves, so it can still be discarded
    const stuck = new Set();
    for (const request of (await readBook()).requests) {
      if (stuck.has(request.code) || isRefused(request) || !(await send(request.id))) stuck.add(request.code);
    }
    await keepPdfs();
  });

/** Fetches the company's trips, whoever made them, and the PDFs of those that are open. A revoked phone forgets them. */
export const refreshTrips = () =>
  withServer(async () => {
    const seen = await recall("seen");
    if (!TRIP_ROLES.some((role) => seen?.me?.roles.includes(role))) return;
    const { items } = seen.revoked ? { items: [] } : await get("/deca", { limit: TRIPS_KEPT });
    await changeBook(() => ({ trips: items }));
    await keepPdfs();
  });
