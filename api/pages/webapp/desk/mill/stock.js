// The stock table. Each product has its own total: logs, boards and chips are never added together.
import { get } from "../../api.js";
import { sum } from "../../decimal.js";
import { fill, h } from "../../dom.js";
import { searchable } from "../../municipality.js";
import { cubic, day, number, t, today } from "../../words.js";
import { action, badge, empty, inParts, link } from "../parts.js";
import { column, keepsBooks, labelled, litres, loader, productName } from "./shared.js";

/**
 * @typedef {object} Holding
 * @property {string} code
 * @property {string} lot
 * @property {string} holder
 * @property {string} product
 * @property {string} state
 * @property {string | null} yard
 * @property {{ name: string }[]} species
 * @property {string} left_m3
 * @property {string} date
 * @property {string[]} missing_papers
 */

const STATES = ["forest", "arriving", "logs", "green", "dry", "packed", "bought", "byproduct"];
/** @type {Record<string, string>} */
const TONES = { arriving: "warn", dry: "good", packed: "good" };

const asked = { on: "", text: "", product: "", state: "", sortBy: "product", descending: false };
const collator = new Intl.Collator("es", { numeric: true });

/** @param {Holding} lot */
const speciesOf = (lot) => lot.species.map((each) => each.name).join(", ");

/** @type {Record<string, (lot: Holding) => string | number>} */
const SORT_KEYS = {
  lot: (lot) => lot.lot,
  holder: (lot) => lot.holder,
  product: (lot) => (lot.product === "roundwood" ? "" : productName(lot.product)),
  state: (lot) => STATES.indexOf(lot.state),
  species: speciesOf,
  yard: (lot) => lot.yard ?? "",
  since: (lot) => lot.date,
  left_m3: (lot) => Number(lot.left_m3),
};

/**
 * @param {Holding[]} lots
 * @param {string} by
 */
function sorted(lots, by, descending = false) {
  /** @type {(a: Holding, b: Holding) => number} */
  function compare(a, b) {
    const first = SORT_KEYS[by](a);
    const second = SORT_KEYS[by](b);
    return typeof first === "number" ? first - Number(second) : collator.compare(first, String(second));
  }
  return lots.toSorted((a, b) => (descending ? -1 : 1) * compare(a, b) || collator.compare(a.lot, b.lot));
}

/** @param {Holding} lot */
function matches(lot) {
  const text = searchable(`${lot.lot} ${speciesOf(lot)} ${lot.yard ?? ""} ${lot.holder} ${productName(lot.product)}`);
  const words = searchable(asked.text).split(/\s+/);
  return ["", lot.state].includes(asked.state) && words.every((word) => text.includes(word));
}

/**
 * One button a product, with its total. Pressing it shows that product alone.
 * @param {Holding[]} lots
 * @param {() => void} changed
 */
function productTotals(lots, changed) {
  const products = [...new Set(sorted(lots, "product").map((lot) => lot.product))];
  const cards = products.map((product) => {
    const own = lots.filter((lot) => lot.product === product);
    const onclick = () => ((asked.product = asked.product === product ? "" : product), changed());
    return h(
      "button.product-total",
      { type: "button", id: `total-${product}`, "aria-pressed": String(asked.product === product), onclick },
      h("span", productName(product)),
      h("b", cubic(sum(own.map((lot) => lot.left_m3)))),
      h("small", t("books.lots", { count: number(own.length) })),
    );
  });
  return h("div.product-totals", cards);
}

/**
 * @param {Holding[]} lots
 * @param {boolean} showsHolder
 * @param {() => void} changed
 */
function stockTable(lots, showsHolder, changed) {
  /** @param {string} name */
  function head(name) {
    const isSorted = asked.sortBy === name;
    const onclick = () => (Object.assign(asked, { sortBy: name, descending: isSorted && !asked.descending }), changed());
    return h(
      name === "left_m3" ? "th.num" : "th",
      { scope: "col", "aria-sort": isSorted && (asked.descending ? "descending" : "ascending") },
      h("button.sorter", { type: "button", id: `sort-${name}`, onclick }, column(name)),
    );
  }
  /** @param {Holding} lot */
  const row = (lot) =>
    h(
      "tr",
      h("th", { scope: "row" }, link(`b/${lot.code}`, lot.lot)),
      showsHolder && h("td", lot.holder),
      h("td", productName(lot.product)),
      h(
        "td",
        badge(t(`books.state.${lot.state}`), TONES[lot.state]),
        lot.missing_papers.length > 0 && [" ", badge(t("books.will_not_count"), "bad")],
      ),
      h("td", h("i", speciesOf(lot))),
      h("td", lot.yard),
      h("td", day(lot.date)),
      h("td.num", litres(lot.left_m3)),
      h("td.num", h("a", { href: `#/books/trace/${lot.code}`, "aria-label": t("books.follow_lot", lot) }, t("books.follow"))),
    );
  const names = Object.keys(SORT_KEYS).filter((name) => showsHolder || name !== "holder");
  const body = h("tbody");
  const more = inParts(body, sorted(lots, asked.sortBy, asked.descending), row);
  const top = h("tr", names.map(head), h("th", { scope: "col" }, h("span.visually-hidden", column("more"))));
  const region = { tabindex: 0, role: "region", "aria-label": t("books.stock") };
  return h("div.card", h("div.scroll", region, h("table.ledger", h("thead", top), body)), more);
}

/** @param {import("./shared.js").Company} company */
export async function stockView(company) {
  /** @type {Holding[]} */
  let lots = [];
  const shown = h("div");
  function show() {
    const focused = document.activeElement?.id;
    const found = lots.filter(matches);
    if (!found.some((lot) => lot.product === asked.product)) asked.product = "";
    const listed = found.filter((lot) => ["", lot.product].includes(asked.product));
    fill(
      shown,
      productTotals(found, show),
      listed.length ? stockTable(listed, !keepsBooks(company), show) : empty(t(lots.length ? "books.no_match" : "books.no_stock")),
      !lots.length && company.may("harvest") && h("p.centred", action("log/harvest", t("action.harvest"), "primary")),
    );
    if (focused) document.getElementById(focused)?.focus();
  }
  const { node, load } = loader(async () => {
    lots = await get("/books/stock", { on: asked.on || null, party: keepsBooks(company) ? company.me.code : null });
    show();
    return shown;
  });
  const text = h("input", { type: "search", value: asked.text, placeholder: t("books.search_hint") });
  text.addEventListener("input", () => ((asked.text = text.value), show()));
  const state = h(
    "select",
    { onchange: () => ((asked.state = state.value), show()) },
    h("option", { value: "" }, t("books.all")),
    STATES.map((value) => h("option", { value, selected: value === asked.state }, t(`books.state.${value}`))),
  );
  const on = h("input", { type: "date", min: "1990-01-01", max: today(), value: asked.on || today() });
  on.addEventListener("change", () => on.validity.valid && ((asked.on = on.value === today() ? "" : on.value), load()));
  await load();
  const filters = [labelled(t("books.search"), text), labelled(column("state"), state), labelled(t("books.on"), on)];
  return [h("div.filters", filters), node];
}
