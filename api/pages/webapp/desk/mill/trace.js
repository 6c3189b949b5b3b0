// Finding a lot, and showing where it went.
import { get } from "../../api.js";
import { fill, h } from "../../dom.js";
import { cubic, day, t, term } from "../../words.js";
import { action, badge, downloadButton, empty, link, panel, percent, table } from "../parts.js";
import { flowGraph, isRun } from "./flow.js";
import { column, labelled, litres, loader, productName } from "./shared.js";

/** @typedef {import("./flow.js").Lot} Lot */

const TYPING_PAUSE_MS = 250;
const LOTS_FOUND = 12;
const WITHOUT_STATEMENT = ["roundwood", "chips", "sawdust"];

function finder() {
  const input = h("input", { type: "search", id: "find-lot", maxlength: 100, autocomplete: "off" });
  /** @param {{ code: string, lot: string, products: string[], holder: string, date: string, left_m3: string }} lot */
  const row = (lot) =>
    h(
      "li",
      h(
        "a.item",
        { href: `#/books/trace/${lot.code}` },
        h("span", h("b", lot.lot), h("small", [productName(lot.products.join("+")), lot.holder, day(lot.date)].join(" · "))),
        Number(lot.left_m3) ? h("span.figure", cubic(lot.left_m3)) : badge(t("books.emptied")),
      ),
    );
  const { node, load } = loader(async () => {
    if (!input.value.trim()) return null;
    const { items, more } = await get("/search/lots", { q: input.value.trim(), limit: LOTS_FOUND });
    if (!items.length) return empty(t("books.no_match"));
    return [h("ul.plain.card.list", items.map(row)), more && h("p.hint", t("books.more_found"))];
  });
  let waiting = 0;
  input.addEventListener("input", () => (clearTimeout(waiting), (waiting = setTimeout(load, TYPING_PAUSE_MS))));
  return [h("div.filters", labelled(t("books.find_lot"), input), h("span.hint", t("books.find_hint"))), node];
}

/**
 * A lot's Batch Impact Statement. A pack's covers the others on its delivery note too.
 * @param {HTMLElement} outlet
 * @param {Lot} lot
 */
function statementButton(outlet, lot) {
  const query = { whole_load: lot.made_by === "packing" };
  const button = downloadButton(outlet, "BIS", `/batches/${lot.code}/bis.pdf`, `bis-${lot.lot}.pdf`, query);
  return Object.assign(button, { ariaLabel: t("books.statement_for", lot) });
}

/** @param {Lot[]} lots */
function lotTable(lots) {
  const outlet = h("div");
  /** @param {Lot} lot */
  const statement = (lot) =>
    !WITHOUT_STATEMENT.includes(lot.product) &&
    !isRun(lot) &&
    lot.made_by !== "declaration" &&
    statementButton(outlet, lot);
  const heads = [
    ...["lot", "date", "product", "holder", "ref"].map(column),
    ...["volume_m3", "share", "left_m3", "more"].map((name) => `#${column(name)}`),
  ];
  const rows = lots.map((lot) => [
    link(`b/${lot.code}`, isRun(lot) ? term("type", lot.made_by) : lot.lot),
    day(lot.date),
    productName(lot.product),
    lot.holder,
    lot.ref,
    litres(lot.volume_m3),
    percent(lot.share),
    Number(lot.left_m3) ? h("b", litres(lot.left_m3)) : "–",
    statement(lot),
  ]);
  return [outlet, table(t("books.all_lots"), heads, rows)];
}

/**
 * @param {import("./shared.js").Company} _company
 * @param {string} [code]
 */
export async function traceView(_company, code) {
  if (!code) return finder();
  const { node, load } = loader(async () => {
    const traced = await get(`/batches/${encodeURIComponent(code)}/trace`);
    const listed = h("section.card", lotTable(traced.lots));
    return [
      panel(
        [t("books.follow_lot", traced), action(`b/${traced.code}`, t("books.open_lot"), "secondary.small")],
        flowGraph(traced.lots, traced.projects, (lots) => fill(listed, lotTable(lots))),
        !traced.complete && h("p.hint", t("books.as_far_as_customers")),
      ),
      listed,
    ];
  });
  await load();
  return [finder(), node];
}
