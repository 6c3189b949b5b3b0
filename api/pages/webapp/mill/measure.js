// A load of roundwood whose solid volume is not measured: it is estimated from its weight, its steres or its volume
// over bark.
import { refusal } from "../api.js";
import { litresOfProduct, litresOfQuotient } from "../decimal.js";
import { fill, h } from "../dom.js";
import { select } from "../fields.js";
import { peek } from "../form.js";
import { MILL } from "../stock.js";
import { cubic, number, t } from "../words.js";
import { ifReadable } from "./controls.js";

/** @typedef {import("../records.js").Data} Data */

/** @type {Record<string, string>} */
const FACTOR_OF = { steres: "m3_per_st", over_bark: "bark_factor" };

export const MEASURE_FIELDS = ["measure", "t_per_m3", ...Object.values(FACTOR_OF)];

/**
 * An estimated load that is being mended, with its volume as it was typed, so that it is worked out again.
 * @param {import("../records.js").Event} event
 * @param {import("../records.js").Event} [typed]
 */
export const asMeasured = (event, typed) => (typed && MEASURE_FIELDS.some((name) => event.data[name]) ? typed : event);

/**
 * `solid` turns what was typed for a lot into m³, and `stated` leaves in a statement only the factor that was used.
 * @param {import("../records.js").Lot | undefined} lot
 */
export function loadMeasure(lot) {
  const choices = Object.keys(FACTOR_OF).map((name) => [name, t(`measure_as.${name}`)]);
  const control = select("measure", { blank: t("measure_as.solid") }, choices);
  const estimate = h("p.estimate", { role: "status" });
  /** @type {Record<string, import("../records.js").Control>} */
  let controls;
  /** @type {Data} */
  let used = {};

  /**
   * @param {string | undefined} typed
   * @param {boolean} isOnlyLot the weight is that of the whole load
   * @returns {string}
   */
  function solid(typed, isOnlyLot) {
    const name = FACTOR_OF[control.input.value];
    used = {};
    if (typed && !name) return typed;
    if (typed) {
      const factor = ifReadable(controls[name].read);
      if (!factor) return typed; // the factor's own control refuses it
      used = { [name]: factor };
      return litresOfProduct(typed, factor);
    }
    const mass_t = isOnlyLot && ifReadable(controls.mass_t.read);
    if (!mass_t) throw refusal(isOnlyLot ? "weight_or_volume" : "missing", { field: "volume_m3" });
    used = { t_per_m3: ifReadable(controls.t_per_m3.read) ?? lot?.t_per_m3 ?? MILL.t_per_m3 };
    return litresOfQuotient(mass_t, used.t_per_m3);
  }

  /** @param {Data} data */
  const stated = (data) => ({
    ...Object.fromEntries(Object.entries(data).filter(([name]) => !MEASURE_FIELDS.includes(name))),
    ...used,
  });

  /**
   * Shows the estimate as it is typed, and only the factor that the chosen measure needs.
   * @param {import("../records.js").Form} form
   */
  function watch(form) {
    controls = form.controls;
    controls.mass_t.node.before(estimate);
    for (const factor of Object.values(FACTOR_OF)) {
      const { text, read } = controls[factor];
      controls[factor].read = () => {
        const isNeeded = FACTOR_OF[control.input.value] === factor;
        if (isNeeded && !read()) throw refusal("missing", { field: factor });
        return read();
      };
      controls[factor].text = () => (FACTOR_OF[control.input.value] === factor ? text() : "");
    }
    function show() {
      const measure = control.input.value;
      for (const [name, factor] of Object.entries(FACTOR_OF)) controls[factor].node.hidden = name !== measure;
      for (const unit of controls.from.node.querySelectorAll(".unit"))
        fill(unit, ` (${t(`measure_unit.${measure || "solid"}`)})`);
      for (const all of controls.from.node.querySelectorAll(".beside button"))
        all.toggleAttribute("hidden", Boolean(measure));
      const draws = peek(controls.from);
      const volume = draws?.length === 1 && ifReadable(() => solid(draws[0].volume_m3, true));
      const [factor] = Object.values(used);
      const words = volume && factor && t("estimate.volume", { volume: cubic(volume), factor: number(factor) });
      fill(estimate, words || (!volume && !measure && t("estimate.hint")));
    }
    form.node.addEventListener("input", show);
    // The summary of usual details was written before the unused factors were left out of it.
    control.input.dispatchEvent(new Event("input", { bubbles: true }));
  }
  return { control, solid, stated, watch };
}
