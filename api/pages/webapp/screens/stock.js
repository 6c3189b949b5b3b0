// Home: what is arriving, what is in stock, what may be hauled, and others' corrections.
import { sum } from "../decimal.js";
import { fill, h, tile } from "../dom.js";
import { holdsWords, searchLedger } from "../finding.js";
import { notices } from "../notices.js";
import { standingBadge } from "../standing.js";
import { cubic, day, number, t, term } from "../words.js";
import { describe, heading, section } from "./parts.js";

const LOTS_SHOWN = 60;
const SEARCH_AFTER_MS = 250;

let searched = "";

const lotRow = (lot, more) =>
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
        h("small", [describe(lot), more].filter(Boolean).join(" · ")),
      ),
      h("span.figure", cubic(lot.exact_m3)),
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

function arrivingCard(lot) {
  const { sender, carrier, date, mass_t, ref } = lot.arriving;
  const facts = [day(date), carrier !== sender && carrier, mass_t && `${number(mass_t)}\u00a0t`, ref];
  return h(
    "li.card.arriving",
    h(
      "a.item",
      { href: `#/b/${lot.code}` },
      h(
        "span",
        h("b", lot.lot),
        " ",
        standingBadge(lot),
        h("small", sender),
        h("small", facts.filter(Boolean).join(" · ")),
      ),
      h("span.figure", cubic(lot.exact_m3)),
    ),
    h("a.button.wide", { href: `#/receipt/${lot.code}` }, t("action.receipt")),
  );
}

export async function stockScreen(company) {
  const { me, lots, may, nameOf, mandates } = company;
  const lists = h("div.sections");
  function showLots() {
    const found = lots.filter((lot) =>
      holdsWords(`${lot.lot} ${describe(lot)} ${lot.holder_code === me.code ? "" : nameOf(lot.holder_code)}`, searched),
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
            some.slice(0, LOTS_SHOWN).map((lot) => lotRow(lot, more(lot))),
          )
        : h("p.empty", empty),
      some.length > LOTS_SHOWN && h("p.hint", t("stock.more", { count: some.length - LOTS_SHOWN })),
    ];
    const hauls = me.roles.includes("haulier");
    const total = held.length > 0 && h("span.total", cubic(sum(held.map((lot) => lot.exact_m3))));
    fill(
      lists,
      arriving.length > 0 &&
        section(t("stock.arriving"), h("ul.plain.stack", arriving.slice(0, LOTS_SHOWN).map(arrivingCard))),
      (held.length > 0 || !hauls || me.roles.length > 1) &&
        section(
          [t("stock.held"), total],
          list(held, () => "", t(searched ? "finding.nothing" : "stock.empty")),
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
    h(
      "div.tiles",
      may("harvest") && tile("#/log/harvest", "harvest", t("action.harvest")),
      may("drying") && tile("#/kiln", "drying", t("action.kiln")),
      may("declaration") && tile("#/log/declaration", "declaration", t("action.declaration")),
      tile("#/sheet", "sheet", t("action.sheet")),
      tile("#/labels", "labels", t("action.labels")),
    ),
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
