// Home: what is arriving, what is in stock, what may be hauled, and others' corrections.
import { fill, h, tile } from "../dom.js";
import { holdsWords, searchLedger } from "../finding.js";
import { lorries, statedWeight } from "../mill/receipt.js";
import { byYard, totalOf } from "../mill/yards.js";
import { notices } from "../notices.js";
import { standingBadge, standingOf } from "../standing.js";
import { recall } from "../storage.js";
import { cubic, day, t, term } from "../words.js";
import { describe, heading, section } from "./parts.js";

const LOTS_SHOWN = 60;
const SEARCH_AFTER_MS = 250;

let searched = "";

// A shelf's heading already names the product.
const lotRow = (lot, more, isShelved) =>
  h(
    "li",
    h(
      "a.item",
      { href: `#/b/${lot.code}` },
      h(
        "span",
        h("b", lot.lot),
        " ",
        standingBadge(lot),
        lot.queued && [" ", h("span.badge.warn", t("state.waiting"))],
        h("small", [describe(isShelved ? { ...lot, products: [] } : lot), more].filter(Boolean).join(" · ")),
      ),
      h("span.figure", lot.estimated && "≈\u00a0", cubic(lot.exact_m3)),
    ),
  );

const goneRow = (lot) =>
  h(
    "li",
    h(
      "a.item",
      { href: `#/b/${lot.code}` },
      h("span", h("b", lot.lot), h("small", `${describe(lot)} · ${day(lot.date)}`)),
      h("span.badge", Number(lot.left_m3) ? lot.holder : t("finding.emptied")),
    ),
  );

function arrivingCard(lots) {
  const [lot] = lots.toSorted((a, b) => a.lot.localeCompare(b.lot, undefined, { numeric: true }));
  const { sender, carrier, date, ref } = lot.arriving;
  const facts = [day(date), carrier !== sender && carrier, statedWeight(lots), ref];
  const worst = lots.find((each) => standingOf(each) === "blocked") ?? lot;
  return h(
    "li.card.arriving",
    h(
      "a.item",
      { href: `#/b/${lot.code}` },
      h(
        "span",
        h("b", lot.lot, lots.length > 1 && ` + ${lots.length - 1}`),
        " ",
        standingBadge(worst),
        h("small", sender),
        h("small", facts.filter(Boolean).join(" · ")),
      ),
      h("span.figure", cubic(totalOf(lots))),
    ),
    h("a.button.wide", { href: `#/receipt/${lot.code}` }, t("action.receipt")),
  );
}

// A company's lots by yard and then by product, since logs and chips do not add up.
function shelves(lots) {
  const named = new Map(
    byYard(lots).map((yard) => [`${term("product", yard[0].products[0])} · ${yard[0].yard}`, yard]),
  );
  for (const lot of lots.filter(({ yard }) => !yard)) {
    const name = lot.products.map((product) => term("product", product)).join(" · ");
    named.set(name, [...(named.get(name) ?? []), lot]);
  }
  return [...named];
}

// The jobs that the company's roles and stock make possible, in the order of the timber's way.
async function jobTiles({ lots, me, may, lotOf }) {
  const stack = lotOf(await recall("loaded_from"));
  const own = lots.filter((lot) => lot.holder_code === me.code);
  return h(
    "div.tiles",
    lots.includes(stack) &&
      tile(`#/log/transport/${stack.code}`, "transport", t("action.load_again", { lot: stack.lot })),
    may("harvest") && tile("#/log/harvest", "harvest", t("action.harvest")),
    may("processing") && tile("#/saw", "processing", t("action.saw")),
    may("drying") && tile("#/kiln", "drying", t("action.kiln")),
    may("packing") && tile("#/pack", "packing", t("action.pack")),
    lots.some((lot) => lot.pack) && tile("#/lots/delivery", "delivery", t("action.lots_delivery")),
    may("installation") &&
      own.some((lot) => lot.pack) &&
      tile("#/lots/installation", "installation", t("action.lots_installation")),
    may("energy_bill") && tile("#/bill", "energy_bill", t("action.bill")),
    may("declaration") && tile("#/log/declaration", "declaration", t("action.declaration")),
    tile("#/sheet", "sheet", t("action.sheet")),
    tile("#/labels", "labels", t("action.labels")),
  );
}

export async function stockScreen(company) {
  const { me, lots, nameOf, mandates } = company;
  const lists = h("div.sections");
  function showLots() {
    const found = lots.filter((lot) =>
      holdsWords(
        `${lot.lot} ${lot.yard ?? ""} ${describe(lot)} ${lot.holder_code === me.code ? "" : nameOf(lot.holder_code)}`,
        searched,
      ),
    );
    const own = found.filter((lot) => lot.holder_code === me.code);
    const [arriving, held, others] = [
      own.filter((lot) => lot.arriving),
      own.filter((lot) => !lot.arriving),
      found.filter((lot) => !own.includes(lot)),
    ];
    const list = (some, more, empty) => [
      some.length
        ? h(
            "ul.plain.card.list",
            some.slice(0, LOTS_SHOWN).map((lot) => lotRow(lot, more(lot), lot.holder_code === me.code)),
          )
        : h("p.empty", empty),
      some.length > LOTS_SHOWN && h("p.hint", t("stock.more", { count: some.length - LOTS_SHOWN })),
    ];
    const hauls = me.roles.includes("haulier");
    const shelf = ([name, some]) => [
      h("h3.shelf", h("span", name), h("span.total", cubic(totalOf(some)))),
      list(some, (lot) => lot.provisional && t("pending.badge")),
    ];
    fill(
      lists,
      arriving.length > 0 &&
        section(t("stock.arriving"), h("ul.plain.stack", lorries(arriving).slice(0, LOTS_SHOWN).map(arrivingCard))),
      (held.length > 0 || !hauls || me.roles.length > 1) &&
        section(
          t("stock.held"),
          held.length ? shelves(held).map(shelf) : h("p.empty", t(searched ? "finding.nothing" : "stock.empty")),
        ),
      hauls &&
        section(
          t("stock.to_haul"),
          list(
            others,
            (lot) => nameOf(lot.holder_code),
            t(mandates.holders.length ? "stock.nothing_to_haul" : "stock.no_mandate"),
          ),
        ),
    );
  }
  const earlier = h("div.sections");
  async function showEarlier(typed) {
    if (typed !== searched) return;
    const found = typed.trim() ? await searchLedger(typed.trim()) : [];
    if (typed !== searched) return;
    const gone = found?.filter(({ code }) => lots.every((lot) => lot.code !== code));
    fill(
      earlier,
      !gone && h("p.hint", t("finding.needs_signal")),
      gone?.length > 0 && section(t("finding.earlier"), h("ul.plain.card.list", gone.map(goneRow))),
    );
  }
  showLots();
  showEarlier(searched);
  function oninput(event) {
    searched = event.target.value;
    showLots();
    setTimeout(showEarlier, SEARCH_AFTER_MS, searched);
  }
  return [
    heading(me.name, me.roles.length <= 2 && me.roles.map((role) => term("role", role)).join(" · ")),
    await notices(company),
    await jobTiles(company),
    h("input.search", {
      id: "search",
      type: "search",
      value: searched,
      maxlength: 100,
      placeholder: t("stock.search"),
      "aria-label": t("stock.search"),
      oninput,
    }),
    lists,
    earlier,
  ];
}
