// What a company has been told: others' corrections to its timber, and changes to the rules.
import { NoAnswer, Refusal, get } from "./api.js";
import { changeTexts } from "./changes.js";
import { fill, h } from "./dom.js";
import { notice } from "./problems.js";
import { announce, keep, recall } from "./storage.js";
import { t, term } from "./words.js";

/** @typedef {{kind?: string, version: string | null, correction: number, author: string, reason: string, lots: string[], batches?: string[]}} Told */

const MOST_EXPLAINED = 5;

/** @type {Map<number, string>} by correction, since the stock is often drawn again */
const explained = new Map();

/** @param {Told} told */
const isCorrection = (told) => (told.kind ?? "correction") === "correction";

/**
 * What changed, from the history of the company's own lot, so that it learns nothing that the lot does not show.
 * @param {Told} told
 * @param {(code: string) => string} nameOf
 */
async function whatChanged({ correction: entry, batches = [] }, nameOf) {
  if (explained.has(entry) || !batches.length) return explained.get(entry);
  try {
    const { events } = await get(`/batches/${batches[0]}`, { whole: "false" });
    for (const event of events) {
      const correction = event.corrections.find((/** @type {{entry: number}} */ each) => each.entry === entry);
      if (!correction) continue;
      const changes = correction.action === "void" ? [t("lot.voided")] : changeTexts(event, correction, nameOf);
      explained.set(entry, [`${term("type", event.type)} ${event.lot}`, ...changes].join(" · "));
    }
  } catch (error) {
    if (!(error instanceof NoAnswer || error instanceof Refusal)) throw error;
  }
  return explained.get(entry);
}

/**
 * @param {Told} told
 * @param {Promise<string | undefined> | false} change
 */
function line(told, change) {
  const { author, reason, version, lots, batches = [] } = told;
  const detail = h("small.detail");
  if (change) change.then((text) => fill(detail, text));
  const links = lots.map((lot, place) => [
    place > 0 && ", ",
    batches[place] ? h("a", { href: `#/b/${batches[place]}` }, lot) : lot,
  ]);
  if (isCorrection(told)) return [t("notices.line", { author, reason }), lots.length > 0 && [" (", links, ")"], detail];
  return [t(`notices.${told.kind}`, { version }), reason && ` ${t("notices.line", { author, reason })}`];
}

/**
 * The notices not yet read on this device, or false if there are none.
 * @param {{notices: Told[], nameOf: (code: string) => string}} company
 */
export async function notices(company) {
  const read = (await recall("notices_read")) ?? -1;
  const fresh = company.notices.filter((told) => told.correction > read);
  if (fresh.length === 0) return false;
  const box = h("div");
  async function markRead() {
    await keep("notices_read", fresh[fresh.length - 1].correction);
    fill(box);
    announce();
  }
  const title = t(fresh.every(isCorrection) ? "notices.title" : "notices.news");
  const button = h("button.secondary", { onclick: markRead }, t("notices.read"));
  const latest = fresh.slice(-MOST_EXPLAINED);
  const lines = fresh.map((told) => line(told, latest.includes(told) && whatChanged(told, company.nameOf)));
  return fill(box, notice("warn", title, ...lines, fresh.some(isCorrection) && t("notices.what_to_do"), button));
}
