// A company's books, for a wide screen. #/books/VIEW opens one view.
import { h } from "../../dom.js";
import { t } from "../../words.js";
import { action, page } from "../parts.js";
import { energyView } from "./energy.js";
import { balanceView, downloadsView, movementsView } from "./period.js";
import { keepsBooks } from "./shared.js";
import { stockView } from "./stock.js";
import { traceView } from "./trace.js";

/** @typedef {import("./shared.js").Company} Company */

/** @type {Record<string, (company: Company, code?: string) => Promise<unknown>>} */
const VIEWS = {
  stock: stockView,
  movements: movementsView,
  trace: traceView,
  balance: balanceView,
  energy: energyView,
  downloads: downloadsView,
};

/**
 * A mill's manager begins the day here, on a screen with room for it.
 * @param {string[]} roles
 */
export const opensAtBooks = (roles) => roles.includes("mill") && matchMedia("(min-width: 64rem)").matches;

/**
 * @param {Company} company
 * @param {string} [asked]
 * @param {string} [code]
 */
export async function booksScreen(company, asked = "stock", code) {
  const names = Object.keys(VIEWS).filter((name) => name !== "energy" || company.may("energy_bill"));
  const view = names.includes(asked) ? asked : "stock";
  const tabs = names.map((name) =>
    h("a", { href: `#/books/${name}`, "aria-current": name === view && "page" }, t(`books.${name}`)),
  );
  const actions = keepsBooks(company) && [action("sheet", t("action.sheet")), action("stock", t("books.log_work"), "primary")];
  return page(
    { title: t(`books.${view}`), eyebrow: company.me.name, back: null, actions, narrow: false },
    h("nav.tabs", { "aria-label": t("books.views") }, tabs),
    h("div.books", await VIEWS[view](company, code)),
  );
}
