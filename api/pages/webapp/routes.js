// A route's length is remembered by where it starts and who receives the timber.
import { keep, recall } from "./storage.js";

/**
 * Fills in the distance until one is typed. Returns the function that keeps it.
 * @param {import("./records.js").Form} form
 * @param {string} start the code of a stack in the forest, or of the company whose plant it is
 */
export async function rememberRoutes({ controls, initial }, start) {
  const name = () => `route.${start}.${controls.to.input.value}`;
  let typed = Boolean(initial || controls.distance_km.input.value);
  async function recallDistance() {
    const distance_km = await recall(name());
    if (!typed) controls.distance_km.set(distance_km);
  }
  controls.distance_km.input.addEventListener("input", () => (typed = true));
  controls.to.input.addEventListener("input", () => typed || recallDistance());
  if (!typed) await recallDistance();
  return (/** @type {string} */ distance_km) => keep(name(), distance_km);
}
