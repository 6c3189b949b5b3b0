// A correction must not leave a volume that was estimated from the old weight or factor, as in completers/corrections.py.
import { refusal } from "../api.js";
import { litresOfQuotient, sum, times } from "../decimal.js";
import { fill, h } from "../dom.js";
import { peek } from "../form.js";
import { FACTOR_OF } from "../short-forms.js";
import { cubic, number, t } from "../words.js";

/** @typedef {import("../records.js").Data} Data */

/** @param {Data} data */
const volumeOf = (data) =>
  data.from ? sum(data.from.map((/** @type {Data} */ draw) => draw.volume_m3)) : (data.input_m3 ?? data.volume_m3);

/** @param {Data} data */
const isByWeight = (data) => Boolean(data.t_per_m3 && data.mass_t && data.from?.length === 1);

/**
 * The measure of a load that was logged by weight, whose volume follows what is typed; nothing for any other event.
 * @param {Data} logged
 */
export function weighedMeasure(logged) {
  if (!isByWeight(logged)) return undefined;
  /** @type {Record<string, import("../records.js").Control>} */
  let controls;
  function estimateM3() {
    const [mass_t, t_per_m3] = [peek(controls.mass_t), peek(controls.t_per_m3)];
    return mass_t && t_per_m3 && litresOfQuotient(mass_t, t_per_m3);
  }
  /** @param {string | undefined} typed */
  function solid(typed) {
    const volume_m3 = typed ?? estimateM3();
    if (!volume_m3) throw refusal("weight_or_volume", { field: "volume_m3" });
    return volume_m3;
  }
  /** @param {import("../records.js").Form} form */
  function watch(form) {
    controls = form.controls;
    const said = h("p.estimate", { role: "status" });
    controls.mass_t.node.before(said);
    function follow() {
      const volume_m3 = estimateM3();
      if (volume_m3) controls.from.set([{ batch: logged.from[0].batch, volume_m3 }]);
    }
    function explain() {
      const volume_m3 = estimateM3();
      const isUsed = volume_m3 && (peek(controls.from)?.[0]?.volume_m3 ?? volume_m3) === volume_m3;
      const factor = isUsed && number(peek(controls.t_per_m3));
      fill(said, isUsed && t("estimate.volume", { volume: cubic(volume_m3), factor }));
    }
    for (const name of ["mass_t", "t_per_m3"]) controls[name].input.addEventListener("input", follow);
    form.node.addEventListener("input", explain);
    explain();
  }
  return { solid, watch };
}

/**
 * Refuses a changed factor beside the old volume. The steres or the volume over bark were not kept, so the user must
 * state the new one.
 * @param {Data} logged
 * @param {Data} corrected
 */
export function checkEstimate(logged, corrected) {
  const volume_m3 = volumeOf(logged);
  if (isByWeight(logged) || volumeOf(corrected) !== volume_m3) return;
  const factor = Object.values(FACTOR_OF).find((name) => logged[name] && corrected[name]);
  if (!factor) return;
  const [before, after] = [logged, corrected].map((data) =>
    factor === "t_per_m3"
      ? { times: logged.mass_t && corrected.mass_t ? data.mass_t : "1", over: data[factor] }
      : { times: data[factor], over: "1" },
  );
  const scaled = litresOfQuotient(times(volume_m3, after.times, before.over), times(after.over, before.times));
  if (scaled !== volume_m3 && (before.times !== after.times || before.over !== after.over))
    throw refusal("old_estimate", { field: corrected.from ? "from" : "volume_m3", volume: cubic(scaled) });
}
