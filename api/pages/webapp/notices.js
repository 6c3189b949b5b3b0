// What a company has been told: others' corrections to its timber, and changes to the rules.
import { fill, h } from "./dom.js";
import { notice } from "./problems.js";
import { announce, keep, recall } from "./storage.js";
import { t } from "./words.js";

/** @typedef {{kind?: string, version: string | null, correction: number, author: string, reason: string, lots: string[]}} Told */

/** @param {Told} told */
const isCorrection = (told) => (told.kind ?? "correction") === "correction";

/** @param {Told} told */
function line(told) {
  const { author, reason, version, lots } = told;
  if (isCorrection(told)) return [t("notices.line", { author, reason }), lots.length > 0 && ` (${lots.join(", ")})`];
  return [t(`notices.${told.kind}`, { version }), reason && ` ${t("notices.line", { author, reason })}`];
}

/**
 * The notices not yet read on this device, or false if there are none.
 * @param {{notices: Told[]}} company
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
  return fill(box, notice("warn", title, ...fresh.map(line), button));
}
