// What several of the desk's screens show.
import { download } from "../api.js";
import { fill, h, save } from "../dom.js";
import { attempt } from "../problems.js";
import { heading } from "../screens/parts.js";
import { has, language, number, t, term } from "../words.js";

const ROWS_AT_ONCE = 50;
const TONES = {
  executed: "good",
  conforming: "good",
  conditional: "warn",
  draft: "warn",
  cancelled: "bad",
  non_conforming: "bad",
  major: "bad",
  critical: "bad",
  minor: "warn",
};

export const tonnes = (decimal) => `${number(decimal)}\u00a0t`;
export const percent = (share) => `${number((share * 100).toFixed(1))}\u00a0%`;
export const signedNumber = (count) => (count > 0 ? `+${number(count)}` : number(count).replace("-", "−"));
export const english = (text) => h("span", { lang: "en" }, text);
export const worded = (key, otherwise) => (has(key) ? t(key) : english(otherwise));

export const badge = (text, tone) => h(`span.badge${tone ? `.${tone}` : ""}`, text);
export const termBadge = (field, value) => badge(term(field, value), TONES[value]);
export const link = (path, ...label) => h("a", { href: `#/${path}` }, label);
export const action = (path, label, style = "secondary") => h(`a.button.${style}`, { href: `#/${path}` }, label);
export const empty = (text) => h("p.empty", text);

// `back` is [path, label]; `actions` go beside the title.
export const page = ({ title, eyebrow, back, actions, narrow }, ...parts) =>
  h(
    `div.desk${narrow ? "" : ".broad"}`,
    back && h("p.back", link(back[0], back[1])),
    h("div.title", heading(title, eyebrow), actions && h("div.row", actions)),
    parts,
  );

export const panel = (title, ...parts) => h("section.card.panel", h("h2", title), parts);
export const columns = (...sides) =>
  h(
    "div.columns",
    sides.map((side) => h("div", side)),
  );

const present = (rows) => rows.filter((row) => row && row[1] != null && row[1] !== false && row[1] !== "");
export const facts = (rows) =>
  h(
    "dl.facts",
    present(rows).map(([name, value]) => [h("dt", name), h("dd", value)]),
  );
export const stats = (rows) =>
  h(
    "dl.card.stats",
    present(rows).map(([name, value]) => h("div", h("dt", name), h("dd", value))),
  );

// Fills `holder` a part at a time, and gives the button that adds the next.
export function inParts(holder, items, draw) {
  let shown = 0;
  const more = h("button.quiet", { type: "button", onclick: add });
  function add() {
    holder.append(...items.slice(shown, (shown += ROWS_AT_ONCE)).map(draw));
    fill(more, t("desk.more", { count: items.length - shown })).hidden = shown >= items.length;
  }
  add();
  return more;
}

// A head that begins with # is of a column of numbers. The first cell of a row names it.
export function table(label, heads, rows) {
  const kind = (place) => (heads[place].startsWith("#") ? ".num" : "");
  const cell = (value, place) => (place ? h(`td${kind(place)}`, value) : h("th", { scope: "row" }, value));
  const body = h("tbody");
  const more = inParts(body, rows, (cells) => h("tr", cells.map(cell)));
  const top = h(
    "tr",
    heads.map((head, place) => h(`th${kind(place)}`, { scope: "col" }, head.replace(/^#/, ""))),
  );
  return [
    h("div.scroll", { tabindex: 0, role: "region", "aria-label": label }, h("table", h("thead", top), body)),
    more,
  ];
}

// Resolves, once it is closed, to the value of the button that closed it. Leaving the screen closes it.
export function modal(title, body, buttons = [["", t("desk.close"), "secondary"]]) {
  const dialog = h(
    "dialog.desk",
    { "aria-label": title },
    h("h2", { tabindex: -1, autofocus: true }, title),
    body,
    h(
      "div.row.choices",
      buttons.map(([value, label, style]) =>
        h(`button.${style}`, { type: "button", onclick: () => dialog.close(value) }, label),
      ),
    ),
  );
  const leave = () => dialog.close("");
  addEventListener("hashchange", leave);
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) =>
    dialog.addEventListener(
      "close",
      () => (removeEventListener("hashchange", leave), dialog.remove(), resolve(dialog.returnValue)),
    ),
  );
}

export function downloadButton(outlet, label, path, name, query) {
  const fetchIt = async () => save(await download(path, { language, ...query }), name);
  return h("button.secondary.small", { type: "button", onclick: attempt(outlet, fetchIt) }, label);
}

// Each offer is [word, path, file name, formats]: with formats, the path and the name are completed by each.
export function downloads(offers) {
  const row = ([word, path, name, formats]) => {
    const outlet = h("div");
    const button = (suffix, address) => {
      const made = downloadButton(outlet, `.${suffix}`, address, `${name}.${suffix}`);
      return Object.assign(made, { ariaLabel: `${t(`download.${word}`)} (.${suffix})` });
    };
    const buttons = Array.isArray(formats)
      ? formats.map((suffix) => button(suffix, `${path}.${suffix}`))
      : button(formats, path);
    return h(
      "li",
      h(
        "div.item",
        h("span", h("b", t(`download.${word}`)), has(`download.${word}_is`) && h("small", t(`download.${word}_is`))),
        h("span.row", buttons),
      ),
      outlet,
    );
  };
  return h("ul.plain.list.offers", offers.filter(Boolean).map(row));
}

export const redraw = () => dispatchEvent(new HashChangeEvent("hashchange"));
export const serialNumber = (serial) => Number(serial.split("-").at(-1));
export const serialRange = (first, last) =>
  [...new Set([first, last])].map((each) => String(each).padStart(6, "0")).join("–");
export const serialRanges = (ranges) =>
  ranges.map((each) => serialRange(serialNumber(each.first_serial), serialNumber(each.last_serial))).join(", ");
