// The views of a period: its movements with their chart, the auditor's balance, and the downloads.
import { get } from "../../api.js";
import { h } from "../../dom.js";
import { day, number, t, term } from "../../words.js";
import { badge, downloadButton, downloads, empty, link, panel, table } from "../parts.js";
import { movementChart } from "./chart.js";
import { chosen, claimName, column, litres, loader, periodFilters, periodQuery, productName } from "./shared.js";

/** @typedef {import("./shared.js").Company} Company */
/** @typedef {Record<string, string>} Row */

const MOVEMENTS_SHOWN = 500;
const FIGURES = ["opening", "received", "produced", "used", "shipped", "disposed", "closing"].map((name) => `${name}_m3`);
const INCOMING = ["received", "produced"];

let chosenProduct = "roundwood";

/** @param {Row[]} movements */
function movementTable(movements) {
  const heads = ["date", "heading", "type", "lot", "ref", "counterparty", "claim"].map(column);
  const rows = movements.map((each) => [
    day(each.date),
    badge(column(`${each.heading}_m3`), INCOMING.includes(each.heading) ? "good" : "warn"),
    term("type", each.type),
    link(`books/trace/${each.code}`, each.lot),
    each.ref,
    each.counterparty,
    claimName(each.claim),
    (INCOMING.includes(each.heading) ? "+" : "−") + litres(each.volume_m3),
  ]);
  return table(t("books.movements"), [...heads, `#${column("volume_m3")}`], rows);
}

/** @param {Company} company */
export async function movementsView(company) {
  const read = () => get("/books/movements", { ...periodQuery(), product: chosenProduct, limit: MOVEMENTS_SHOWN });
  const { node, load } = loader(async () => {
    let found = await read();
    const products = Object.keys(found.chart.products);
    if (!products.length) return empty(t("books.no_movements"));
    if (!products.includes(chosenProduct)) {
      chosenProduct = products[0];
      found = await read();
    }
    /** @param {string} product */
    const choice = (product) =>
      h(
        "button.chip",
        { type: "button", "aria-pressed": String(product === chosenProduct), onclick: () => ((chosenProduct = product), load()) },
        productName(product),
      );
    const counts = { shown: number(found.items.length), count: number(found.count) };
    return [
      h("div.row.chips", { role: "group", "aria-label": column("product") }, products.map(choice)),
      movementChart(chosenProduct, found.chart.products[chosenProduct], found.chart.step),
      found.count
        ? h("div.card", movementTable(found.items), found.next && h("p.hint", t("books.latest", counts)))
        : empty(t("books.no_movements")),
    ];
  });
  const filters = periodFilters(company, load);
  await load();
  return [filters, node];
}

function balanceFiles() {
  const outlet = h("div");
  const buttons = ["xlsx", "pdf"].map((suffix) => {
    const name = `balance-${chosen.from}-${chosen.to}.${suffix}`;
    const button = downloadButton(outlet, `.${suffix}`, `/books/balance.${suffix}`, name, periodQuery());
    return Object.assign(button, { ariaLabel: `${t("download.balance")} (.${suffix})` });
  });
  const words = h("span", h("b", t("download.balance")), h("small", t("download.balance_is")));
  return [h("div.item", words, h("span.row", buttons)), outlet];
}

/** @param {Row[]} groups */
function volumeTable(groups) {
  /** @type {(group: Row, name: string) => unknown} */
  const figure = (group, name) =>
    name === "closing_m3" ? h("b", litres(group[name])) : Number(group[name]) ? litres(group[name]) : "–";
  return table(
    t("books.volumes"),
    [column("product"), column("claim"), ...FIGURES.map((name) => `#${column(name)}`)],
    groups.map((group) => [productName(group.product), claimName(group.claim), ...FIGURES.map((name) => figure(group, name))]),
  );
}

/** @param {Row[]} yields */
function yieldTable(yields) {
  const volumes = ["input_m3", "output_m3", "byproduct_m3"];
  return table(
    t("books.yields"),
    [...["type", "input_product", "product"].map(column), ...["runs", ...volumes, "yield_pct"].map((name) => `#${column(name)}`)],
    yields.map((each) => [
      term("type", each.type),
      productName(each.input_product),
      productName(each.product),
      number(each.runs),
      ...volumes.map((name) => (Number(each[name]) ? litres(each[name]) : "–")),
      h("b", number(Number(each.yield_pct).toFixed(1))),
    ]),
  );
}

/** @param {Company} company */
export async function balanceView(company) {
  const { node, load } = loader(async () => {
    const { groups, yields } = await get("/books/balance", periodQuery());
    if (!groups.length) return empty(t("books.no_movements"));
    return [
      panel(t("books.volumes"), volumeTable(groups), h("p.hint", t("books.adds_up"))),
      yields.length > 0 && panel(t("books.yields"), yieldTable(yields)),
      h("section.card", balanceFiles(), h("p.hint", t("books.no_conformity"))),
    ];
  });
  const filters = periodFilters(company, load);
  await load();
  return [filters, node];
}

/** @param {Company} company */
export async function downloadsView(company) {
  const { node, load } = loader(async () => balanceFiles());
  const filters = periodFilters(company, load);
  await load();
  const others = downloads([
    ["own_stock", "/exports/stock", "cerna-stock", ["xlsx", "csv"]],
    ["own_events", "/exports/events", "cerna-events", ["xlsx", "csv"]],
    ["blank_sheet", "/sheets/template", "cerna-sheet", "xlsx"],
  ]);
  return [filters, h("section.card.panel", node), h("section.card.panel", others)];
}
