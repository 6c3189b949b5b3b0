// The control for what came out of a run: a product, a volume and a name for each lot.
import { refusal } from "../api.js";
import { fill, h } from "../dom.js";
import { folded } from "../finding.js";
import { isPeeking, readAll } from "../form.js";
import { types } from "../stock.js";
import { t } from "../words.js";
import { compound, ownControl } from "./controls.js";

/** @typedef {{product?: string, volume_m3?: string, lot?: string}} TypedOutput */

const MAX_OUTPUTS = 20;

/** @param {import("../records.js").Company} company */
export function outputsControl(company) {
  const { product, volume_m3, lot } = types.processing.fields;
  /** @type {ReturnType<typeof row>[]} */
  let rows = [];
  const list = h("div");

  /** @param {TypedOutput} typed */
  function row(typed) {
    const controls = [
      ownControl(company, "product", { ...product, required: true }),
      ownControl(company, "volume_m3", { ...volume_m3, required: false, label: t("saw.volume") }),
      ownControl(company, "lot", { ...lot, label: t("saw.name") }),
    ];
    for (const control of controls) control.set(typed[/** @type {keyof TypedOutput} */ (control.name)]);
    controls[2].input.placeholder = t("saw.automatic");
    const nodes = controls.map((control) => control.node);
    return { controls, node: h("fieldset.output", h("legend.visually-hidden", t("saw.output")), nodes) };
  }

  /** @param {typeof rows} next */
  function show(next) {
    rows = next;
    const nodes = rows.map(({ node }) => node);
    fill(list, nodes);
    adder.hidden = rows.length >= MAX_OUTPUTS;
  }
  const adder = h("button.quiet", { type: "button", onclick: () => show([...rows, row({})]) }, t("saw.add"));

  // A row with no volume did not come out this time.
  function read() {
    if (isPeeking) return rows.map(({ controls }) => readAll(controls));
    /** @type {TypedOutput[]} */
    const outputs = rows
      .filter(({ controls }) => controls[1].input.value.trim())
      .map(({ controls }) => readAll(controls));
    if (!outputs.length) throw refusal("no_outputs", { field: "outputs" });
    const names = outputs.flatMap((output) => (output.lot ? folded(output.lot) : []));
    if (new Set(names).size < names.length) throw refusal("same_name", { field: "outputs" });
    return outputs;
  }
  /** @param {TypedOutput[]} outputs */
  const set = (outputs) => show(outputs.map(row));
  const title = h("h2", t("saw.outputs"));
  return compound("outputs", [title, list, h("span.hint", t("saw.outputs_hint")), adder], { read, set });
}
