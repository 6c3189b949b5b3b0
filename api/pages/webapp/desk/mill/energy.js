// The work that waits for an energy bill.
import { getAll } from "../../api.js";
import { h } from "../../dom.js";
import { day, fieldName, t, term } from "../../words.js";
import { action, empty, link, table } from "../parts.js";
import { column, litres, loader } from "./shared.js";

/** @typedef {{ type: string, date: string, batch: string, lot: string, volume_m3: string, fields: string[] }} Pending */

export async function energyView() {
  const { node, load } = loader(async () => {
    /** @type {Pending[]} */
    const pending = await getAll("/bills/pending");
    if (!pending.length) return empty(t("books.nothing_pending"));
    const rows = pending.map((each) => [
      link(`b/${each.batch}`, each.lot),
      day(each.date),
      term("type", each.type),
      each.fields.map((field) => fieldName(field, each.type)).join(", "),
      litres(each.volume_m3),
    ]);
    const heads = [...["lot", "date", "type", "pending"].map(column), `#${column("volume_m3")}`];
    return [
      h("div.row.spread", h("p.lead", t("books.pending_is")), action("bill", t("books.share_bill"), "primary")),
      h("div.card", table(t("books.energy"), heads, rows)),
    ];
  });
  await load();
  return node;
}
