// An energy bill. The ledger shares it among the events that left their energy pending, and the shares are shown first.
import { get, post } from "../api.js";
import { h } from "../dom.js";
import { sync } from "../outbox.js";
import { heading } from "../screens/parts.js";
import { types } from "../stock.js";
import { cubic, day, fieldName, number, t, term, today } from "../words.js";
import { shortForm } from "./controls.js";

/** @typedef {{lot: string, type: string, date: string, field: string, volume_m3: string, amount: string}} Share */

/**
 * @param {string} field
 * @param {string} amount
 */
const measured = (field, amount) => `${number(amount)}\u00a0${types.energy_bill.fields[field]["x-unit"]}`;

/** @param {{shares: Share[], stated: Record<string, string>}} sharing */
function sharesTable({ shares, stated }) {
  const row = (/** @type {Share} */ share) =>
    h(
      "tr",
      h("th", { scope: "row" }, share.lot, h("small", `${term("type", share.type)} · ${day(share.date)}`)),
      h("td.num", cubic(share.volume_m3)),
      h("td.num", measured(share.field, Number(share.amount).toFixed(1))),
    );
  const already = Object.entries(stated)
    .filter(([, amount]) => Number(amount))
    .map(([field, amount]) =>
      h("p.hint", t("energy.stated", { field: fieldName(field), amount: measured(field, amount) })),
    );
  const head = h("tr", h("th", t("lot.eyebrow")), h("th.num", t("saw.volume")), h("th.num", t("energy.share")));
  return h(
    "div.card",
    h("table.shares", h("caption", t("kiln.shares")), h("thead", head), h("tbody", shares.map(row))),
    already,
  );
}

/**
 * The calendar month of a date, as far as today.
 * @param {string} date
 */
function monthOf(date) {
  const [year, month] = date.split("-").map(Number);
  const last = new Date(Date.UTC(year, month, 0)).toISOString().slice(0, 10);
  return { period_from: `${date.slice(0, 7)}-01`, period_to: last < today() ? last : today() };
}

/** @param {import("../records.js").Company} company */
export async function billScreen(company) {
  await sync(); // events that are still in the phone would be missing from the shares
  /** @type {{date: string, fields: string[]}[]} */
  const pending = (await get("/bills/pending")).items;
  const title = heading(term("type", "energy_bill"));
  if (!pending.length && !company.mending) return [title, h("p.empty", t("energy.nothing"))];
  const amounts = [...new Set(pending.flatMap((event) => event.fields))];
  const form = shortForm(company, "energy_bill", {
    fields: Object.keys(types.energy_bill.fields).filter((name) => name !== "replaces"),
    first: ["period_from", "period_to", ...amounts, "evidence"],
  });
  form.initial ??= company.mending?.statements[0].statement;
  const [oldest = today()] = pending.map((event) => event.date).sort();
  form.set(monthOf(oldest));
  /** @param {import("../records.js").Event} typed */
  const finish = async (typed) => ({ events: [typed], notes: [sharesTable(await post("/bills/shares", typed.data))] });
  const above = h("p.lead", t("energy.waiting", { count: pending.length, day: day(oldest) }));
  return [title, await form.render(finish, { above, button: t("energy.see"), hint: t("energy.needs_signal") })];
}
