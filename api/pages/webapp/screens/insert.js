// Putting a missed event into a lot's history, just before one that is there.
import { get, refusal } from "../api.js";
import { h, tile } from "../dom.js";
import { eventAfter, eventName, insertion } from "../insertion.js";
import { settleBatch } from "../draws.js";
import { types } from "../stock.js";
import { t, term } from "../words.js";
import { timberForm } from "./log.js";
import { heading, typedBefore } from "./parts.js";

const OFTEN_MISSED = ["transport", "processing", "drying", "delivery"];

/**
 * @param {import("../records.js").Company} company
 * @param {string} code the lot whose history it is
 * @param {string} entry
 * @param {string} [type]
 */
export async function insertScreen(company, code, entry, type) {
  /** @type {import("../records.js").LoggedEvent[]} */
  const history = (await get(`/batches/${code}`, { whole: "false" })).events;
  const chosen = history.find((each) => each.entry === Number(entry));
  if (!chosen?.takes.length) throw refusal("unknown_entry");
  // The later event goes on using the lot's code, so the missed one acts on the lot itself, before anything drew on it.
  const { batch, lot, parent } = chosen.takes.find((take) => take.batch === code) ?? chosen.takes[0];
  const later = await eventAfter(batch, { entry: parent });
  if (!later) throw refusal("not_holder");
  const title = t("insert.before", { event: eventName(later) });
  if (!type || !OFTEN_MISSED.includes(type)) {
    const choices = OFTEN_MISSED.filter(company.may).map((each) =>
      tile(`#/insert/${code}/${entry}/${each}`, each, term("type", each)),
    );
    return [heading(t("insert.title")), h("p.lead", title), h("div.tiles", choices)];
  }
  const same = { batch, input_m3: later.left_m3 };
  const initial = typedBefore(company)?.data.event ?? { date: later.date, data: same };
  const form = timberForm(company, type, { initial, correcting: true, names: { [batch]: lot } });
  /** @param {import("../records.js").Event} typed */
  const finish = (typed) => ({
    events: [insertion({ ...typed, data: settleBatch(company, type, typed.data, same, true) }, later)],
    lots: [{ code: batch, lot }],
  });
  const above = h("p.lead", title, types[type].fields.volume_m3 && ` ${t("insert.volumes")}`);
  return [heading(term("type", type), lot), await form.render(finish, { above })];
}
