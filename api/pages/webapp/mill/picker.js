// Choosing whole lots, by ticking them or by scanning their labels.
import { refusal } from "../api.js";
import { fill, h } from "../dom.js";
import { folded, holdsWords } from "../finding.js";
import { notice } from "../problems.js";
import { describe } from "../screens/parts.js";
import { camera } from "../screens/scan.js";
import { readCode } from "../signing.js";
import { cubic, t } from "../words.js";
import { compound } from "./controls.js";
import { totalOf } from "./yards.js";

/** @typedef {import("../records.js").Lot} Lot */

const MAX_LOTS_TICKED = 200;
const SEARCH_FROM_LOTS = 2;

/**
 * The control `lots`, whose value is a list of codes.
 * @param {Lot[]} candidates
 * @param {AbortSignal} left
 */
export function lotPicker(candidates, left) {
  const rows = candidates
    .toSorted((a, b) => Number(!a.pack) - Number(!b.pack) || a.lot.localeCompare(b.lot, undefined, { numeric: true }))
    .map((lot) => {
      /** @type {HTMLInputElement} */
      const box = h("input", { type: "checkbox", value: lot.code });
      const name = h("span", h("b", lot.lot), h("small", describe(lot.pack ? { ...lot, species: [] } : lot)));
      return { lot, box, node: h("label.choice.lot", box, name, h("span.figure", cubic(lot.exact_m3))) };
    });
  const ticked = () => rows.filter(({ box }) => box.checked).map(({ lot }) => lot);
  const tally = h("strong", { role: "status" });
  const missed = h("div");
  const changed = () => list.dispatchEvent(new Event("input", { bubbles: true }));
  const count = () => fill(tally, t("picker.tally", { count: ticked().length, volume: cubic(totalOf(ticked())) }));
  const nodes = rows.map(({ node }) => node);
  const list = h("div.picks", { role: "group", "aria-label": t("labels.lots"), oninput: count }, nodes);

  /** @param {string} text a label's address, its code or a lot's name */
  function tick(text) {
    const row = rows.find(({ lot }) => lot.code === readCode(text) || folded(lot.lot) === folded(text));
    fill(missed, !row && notice("warn", null, t("picker.not_here")));
    if (row && !row.box.checked) {
      row.box.checked = true;
      navigator.vibrate?.(80);
      changed();
    }
    return false; // the camera stays open for the next pack
  }
  function filter() {
    for (const { lot, node } of rows) node.hidden = !holdsWords(`${lot.lot} ${describe(lot)}`, search.value);
  }
  // A hand scanner types the label's address and presses Enter, which must not sign the form.
  /** @param {KeyboardEvent} event */
  function onkeydown(event) {
    if (event.key !== "Enter") return;
    event.preventDefault();
    if (search.value.trim()) tick(search.value);
    search.value = "";
    filter();
  }
  const words = t("picker.search");
  /** @type {HTMLInputElement} */
  const search = h("input", { type: "search", placeholder: words, "aria-label": words, oninput: filter, onkeydown });
  function tickShown() {
    const shown = rows.filter(({ node }) => !node.hidden);
    const isAnyLeft = shown.some(({ box }) => !box.checked);
    for (const { box } of shown) box.checked = isAnyLeft;
    changed();
  }

  function read() {
    if (!ticked().length) throw refusal("no_lots", { field: "lots" });
    if (ticked().length > MAX_LOTS_TICKED) throw refusal("too_many_ticked", { field: "lots", most: MAX_LOTS_TICKED });
    return ticked().map(({ code }) => code);
  }
  /** @param {string[]} [codes] */
  function set(codes = []) {
    for (const { lot, box } of rows) box.checked = codes.includes(lot.code);
    // What is ticked from the start must be in sight.
    for (const { box, node } of rows) node.classList.toggle("first", box.checked);
    count();
  }
  count();
  const isLong = rows.length >= SEARCH_FROM_LOTS;
  const all = isLong && h("button.quiet", { type: "button", onclick: tickShown }, t("picker.all"));
  const parts = [isLong && [camera(tick, left), search], missed, list, h("div.row.spread", tally, all)];
  return compound("lots", parts, { read, set });
}
