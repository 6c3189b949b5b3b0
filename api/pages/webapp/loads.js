// The loads that have left a lot, so that a forester and its haulier each see what the other has logged.
import { NoAnswer, Refusal, get } from "./api.js";
import { h } from "./dom.js";
import { folded } from "./finding.js";
import { notice } from "./problems.js";
import { section } from "./screens/parts.js";
import { recall } from "./storage.js";
import { cubic, day, number, t } from "./words.js";

/**
 * @typedef {object} Load
 * @property {string | null} batch null, like `lot` and `to`, where it is withheld
 * @property {string | null} lot
 * @property {string | null} to
 * @property {string} author
 * @property {string} date
 * @property {string | null} ref
 * @property {string | null} mass_t
 * @property {string} volume_m3
 */

const LOADS_WAIT_MS = 3_000;

/**
 * @param {string} code
 * @returns {Promise<{items: Load[], more: boolean}>} none if the ledger cannot say
 */
async function loadsFrom(code) {
  try {
    return await get(`/batches/${code}/loads`);
  } catch (error) {
    if (error instanceof NoAnswer || error instanceof Refusal) return { items: [], more: false };
    throw error;
  }
}

/** @param {Load} load */
function describeLoad({ date, ref, mass_t, author, to }) {
  const facts = [day(date), ref && t("loads.ticket", { ref }), mass_t && `${number(mass_t)}\u00a0t`];
  return [...facts, to ? `${author} → ${to}` : author].filter(Boolean).join(" · ");
}

/** @param {Load} load */
function loadRow(load) {
  const words = h("span", load.lot && h("b", load.lot), h("small", describeLoad(load)));
  const parts = [words, h("span.figure", cubic(load.volume_m3))];
  return h("li", load.batch ? h("a.item", { href: `#/b/${load.batch}` }, parts) : h("div.item", parts));
}

/** @param {string} code */
export async function loadsSection(code) {
  const { items, more } = await loadsFrom(code);
  const list = h("ul.plain.card.list.loads", items.map(loadRow));
  return items.length > 0 && section(t("loads.title"), list, more && h("p.hint", t("loads.more")));
}

/**
 * A warning if the ledger has a load like this one. With no signal it asks nothing, so signing is not delayed.
 * @param {import("./records.js").Company} company
 * @param {import("./records.js").Event} event
 */
export async function repeatedLoadNotice({ me }, { type, date, data }) {
  const isLoad = ["transport", "delivery"].includes(type) && data.from;
  if (!isLoad || !navigator.onLine || (await recall("online")) === false) return false;
  /** @param {Load} load */
  const isAlike = (load) =>
    load.ref && data.ref
      ? load.author !== me.name && folded(load.ref) === folded(data.ref) // the trial finds a company's own tickets
      : load.date === date && load.mass_t === data.mass_t;
  const asked = Promise.all(data.from.map((/** @type {{batch: string}} */ { batch }) => loadsFrom(batch)));
  /** @type {{items: Load[]}[]} */
  const answers = await Promise.race([asked, new Promise((resolve) => setTimeout(resolve, LOADS_WAIT_MS, []))]);
  const alike = answers.flatMap(({ items }) => items).find(isAlike);
  return alike ? notice("warn", t("loads.repeated"), describeLoad(alike), t("loads.counts_twice")) : false;
}
