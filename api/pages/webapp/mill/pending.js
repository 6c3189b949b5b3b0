// An amount that is not known until its bill comes is ticked as pending, and left out of the statement.
import { h } from "../dom.js";
import { types } from "../stock.js";
import { keep, recall } from "../storage.js";
import { t } from "../words.js";
import { compound } from "./controls.js";

/**
 * Puts a tick box under each amount that may wait. `recallTicks` sets them as they were left the last time.
 * @param {import("../records.js").Form} form
 */
export function offerPending(form) {
  /** @type {string[]} */
  const names =
    types[form.type].fields.pending?.items.enum.filter((/** @type {string} */ name) => form.controls[name]) ?? [];
  if (!names.length) return { recallTicks: async () => {} };
  const memory = `pending.${form.type}`;
  /** @type {Map<string, HTMLInputElement>} */
  const boxes = new Map(names.map((name) => [name, h("input", { type: "checkbox" })]));
  const ticked = () => names.filter((name) => boxes.get(name)?.checked);
  /** @param {string[]} [pending] */
  function set(pending = []) {
    for (const [name, box] of boxes) {
      box.checked = pending.includes(name);
      form.controls[name].input.hidden = box.checked;
    }
  }
  for (const [name, box] of boxes) {
    const control = form.controls[name];
    const readAmount = control.read;
    control.read = () => (box.checked ? undefined : readAmount());
    control.input.after(h("label.choice.pending", box, t("pending.tick")));
    box.addEventListener("input", () => {
      set(ticked());
      control.clear();
      if (!form.initial) keep(memory, ticked());
    });
  }
  const read = () => (ticked().length ? ticked() : undefined);
  form.controls.pending = { ...compound("pending", [], { read, set }), input: h("input") };
  form.controls.pending.node.hidden = true;
  // A tick that nobody made this time says so, and is never folded away.
  async function recallTicks() {
    if (form.initial) return;
    set(await recall(memory));
    form.first = [...form.first, ...ticked()];
    for (const name of ticked()) {
      const hint = h("span.hint.recalled", t("pending.recalled"));
      boxes.get(name)?.parentElement?.after(hint);
      boxes.get(name)?.addEventListener("input", () => hint.remove());
    }
  }
  return { recallTicks };
}

/** @param {import("../records.js").Data} data */
export const statesHeat = (data) => ["heat_kwh", "heat_mj"].some((name) => data[name] || data.pending?.includes(name));
