// What the views of a company's books share: words, figures, the chosen period, and loading into a place.
import { fill, h } from "../../dom.js";
import { failure } from "../../problems.js";
import { DECIMAL_MARK, has, number, t, term, today } from "../../words.js";

/**
 * @typedef {object} Company
 * @property {{ code: string, name: string, roles: string[] }} me
 * @property {{ code: string, name: string, roles: string[] }[]} parties
 * @property {(type: string) => boolean} may
 */

const HOLDER_ROLES = ["forester", "mill", "installer"];

/** The period and, for an overseer, the party. They last while the app is open, across the views. */
export const chosen = { from: `${today().slice(0, 4)}-01-01`, to: today(), party: "" };

/** @param {Company} company */
export const keepsBooks = (company) => company.me.roles.some((role) => HOLDER_ROLES.includes(role));

/** @param {string} name */
export const column = (name) => t(`books.column.${name}`);

/** @param {string} product */
export const productName = (product) =>
  product
    .split("+")
    .map((each) => term("product", each))
    .join(" + ");

/** @param {string} claim */
export const claimName = (claim) =>
  claim
    .split("+")
    .map((each) => (has(`books.claim.${each}`) ? t(`books.claim.${each}`) : each))
    .join(" + ");

/**
 * With at least three decimals, so that a column lines up. No digit is dropped.
 * @param {string} decimal
 */
export function litres(decimal) {
  const [whole, fraction = ""] = decimal.split(".");
  return number(whole) + DECIMAL_MARK + fraction.padEnd(3, "0");
}

/**
 * @param {string} label
 * @param {HTMLElement} input
 */
export const labelled = (label, input) => h("label.filter", h("span", label), input);

/**
 * A place that shows what `draw` gives, or why it failed. A slow answer never replaces a later one.
 * @param {() => Promise<unknown>} draw
 */
export function loader(draw) {
  const node = h("div");
  let latest = 0;
  async function load() {
    const mine = ++latest;
    node.ariaBusy = "true";
    const drawn = await draw().catch((error) => failure(error));
    if (mine === latest) fill(node, drawn).ariaBusy = "false";
  }
  return { node, load };
}

/** @returns {[string, string, string][]} each one's word, first day and last day */
function usualPeriods() {
  const now = today();
  const year = Number(now.slice(0, 4));
  const lastMonthEnd = new Date(Date.UTC(year, Number(now.slice(5, 7)) - 1, 0)).toISOString().slice(0, 10);
  return [
    ["this_month", `${now.slice(0, 7)}-01`, now],
    ["last_month", `${lastMonthEnd.slice(0, 7)}-01`, lastMonthEnd],
    ["this_year", `${year}-01-01`, now],
    ["last_year", `${year - 1}-01-01`, `${year - 1}-12-31`],
  ];
}

/**
 * An overseer chooses whose books to read.
 * @param {Company} company
 * @param {() => void} changed
 */
function partyFilter(company, changed) {
  const holders = company.parties.filter((party) => party.roles.some((role) => HOLDER_ROLES.includes(role)));
  const select = h(
    "select",
    { onchange: () => ((chosen.party = select.value), changed()) },
    holders.map((party) => h("option", { value: party.code }, party.name)),
  );
  chosen.party ||= holders[0]?.code ?? "";
  select.value = chosen.party;
  return labelled(column("holder"), select);
}

/**
 * @param {Company} company
 * @param {() => void} changed
 */
export function periodFilters(company, changed) {
  /** @param {"from" | "to"} end */
  function dateInput(end) {
    const input = h("input", { type: "date", min: "1990-01-01", max: "2999-12-31", value: chosen[end] });
    input.addEventListener("change", () => input.value && input.validity.valid && choose({ [end]: input.value }));
    return input;
  }
  /** @param {{ from?: string, to?: string }} ends */
  function choose(ends) {
    Object.assign(chosen, ends);
    if (from.value !== chosen.from) from.value = chosen.from;
    if (to.value !== chosen.to) to.value = chosen.to;
    changed();
  }
  const from = dateInput("from");
  const to = dateInput("to");
  const usual = usualPeriods().map(([word, first, last]) =>
    h("button.secondary.small", { type: "button", onclick: () => choose({ from: first, to: last }) }, t(`books.${word}`)),
  );
  return h(
    "div.filters",
    !keepsBooks(company) && partyFilter(company, changed),
    labelled(t("books.from"), from),
    labelled(t("books.to"), to),
    h("div.row", usual),
  );
}

export const periodQuery = () => ({ from: chosen.from, to: chosen.to, party: chosen.party || null });
