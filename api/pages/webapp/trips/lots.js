// The control for a trip's lots and packs, which make its document a delivery note too.
import { fill, h } from "../dom.js";
import { problemText } from "../problems.js";
import { camera } from "../screens/scan.js";
import { grouped, readCode } from "../signing.js";
import { cubic, t } from "../words.js";

/** @typedef {{batch: string, volume_m3?: string}} Loaded */

/**
 * @param {import("../records.js").Company} company
 * @param {{batch: string, lot: string}[]} named lots of earlier trips, which may have left the stock
 */
export function lotsControl(company, named) {
  /** @type {Loaded[]} */
  let chosen = [];
  const list = h("div");
  const error = h("div.error");

  /** @param {string} code */
  const nameOf = (code) => company.lotOf(code)?.lot ?? named.find(({ batch }) => batch === code)?.lot ?? grouped(code);

  /** @param {string | null} code */
  function add(code) {
    if (code && chosen.every(({ batch }) => batch !== code)) set([...chosen, { batch: code }]);
    return false; // the camera goes on to the next pack
  }

  /** @param {Loaded} loaded */
  function row(loaded) {
    const onclick = () => set(chosen.filter((each) => each !== loaded));
    return h("li", nameOf(loaded.batch), h("button.quiet", { type: "button", onclick }, t("remove")));
  }

  /** @param {unknown} value */
  function set(value = []) {
    chosen = /** @type {Loaded[]} */ (value);
    const others = company.lots.filter(({ code }) => chosen.every(({ batch }) => batch !== code));
    const options = others.map(({ code, lot, exact_m3 }) =>
      h("option", { value: code }, `${lot} · ${cubic(exact_m3)}`),
    );
    const prompt = h("option", { value: "" }, t("trips.add_lot"));
    const adder = h(
      "select.adder",
      { "aria-label": t("trips.add_lot"), onchange: () => add(adder.value) },
      prompt,
      options,
    );
    fill(list, h("ul.plain.files", chosen.map(row)), others.length > 0 && adder);
    list.dispatchEvent(new Event("change", { bubbles: true }));
  }

  const scanner = camera((/** @type {string} */ text) => add(readCode(text)), company.left);
  return {
    name: "lots",
    node: h("div.field.stack", list, company.lots.length > 0 && scanner, error),
    set,
    read: () => (chosen.length ? chosen : undefined),
    clear: () => fill(error),
    fail: (/** @type {import("./book.js").Problem} */ problem) => fill(error, problemText(problem)),
  };
}
