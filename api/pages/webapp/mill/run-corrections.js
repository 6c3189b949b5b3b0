// A run and its outputs are separate entries, which are corrected together so that the run's totals stay their sum.
// The ledger judges each correction alone, so they go in an order in which the books balance all along.
import { get, refusal } from "../api.js";
import { exceeds, minus, sum } from "../decimal.js";
import { canonical } from "../signing.js";
import { MILL } from "../stock.js";

/** @typedef {import("../records.js").Data} Data */
/** @typedef {import("../records.js").Event} Event */
/** @typedef {import("../records.js").LoggedEvent} LoggedEvent */
/** @typedef {{target: LoggedEvent, event?: Event}} Change with no event, it voids its target */

export const SET_BY_OUTPUTS = ["lot", "product", "volume_m3", "byproduct_m3"];

/** @param {{type: string, data: Data}} event */
export const isRun = ({ type, data }) =>
  ["processing", "drying"].includes(type) && Boolean(data.group && data.lot?.startsWith("("));

/**
 * The run that an output was logged with, if any.
 * @param {LoggedEvent} output
 * @param {LoggedEvent[]} history its lot's
 */
export const runOf = ({ type, takes, data }, history) =>
  history.find(
    (each) => type === "output" && each.entry === takes[0].parent && isRun(each) && each.data.group === data.group,
  );

/**
 * @param {LoggedEvent} run
 * @returns {Promise<LoggedEvent[]>}
 */
export async function outputsOf(run) {
  /** @type {{lots: {code: string, made_by: string, sources: {code: string}[]}[]}} */
  const { lots } = await get(`/batches/${run.batch}/trace`);
  const drawn = lots.filter((lot) => lot.made_by === "output" && lot.sources[0].code === run.batch);
  /** @type {{events: LoggedEvent[]}[]} */
  const histories = await Promise.all(drawn.map((lot) => get(`/batches/${lot.code}`, { whole: "false" })));
  return histories.flatMap(({ events }) => events.filter((each) => each.type === "output" && !each.voided && each.takes[0].batch === run.batch));
}

/** @param {Data} output */
const volumeOf = (output) => output.from[0].volume_m3;
/** @param {Data} output */
const isByproduct = (output) => MILL.byproducts.includes(output.product);

/**
 * The run's data once one of its outputs is restated, or is gone.
 * @param {Data} run
 * @param {Data} before
 * @param {Data} [after]
 */
function withTotals(run, before, after) {
  const totals = { volume_m3: run.volume_m3, byproduct_m3: run.byproduct_m3 ?? "0" };
  const totalFor = (/** @type {Data} */ output) => (isByproduct(output) ? "byproduct_m3" : "volume_m3");
  if (after) totals[totalFor(after)] = sum([totals[totalFor(after)], volumeOf(after)]);
  totals[totalFor(before)] = minus(totals[totalFor(before)], volumeOf(before));
  if (!exceeds(totals.volume_m3, "0")) throw refusal("only_product");
  return { ...run, ...totals, byproduct_m3: exceeds(totals.byproduct_m3, "0") ? totals.byproduct_m3 : undefined };
}

/** @type {(a: Data, b: Data) => boolean} */
const same = (a, b) => canonical(a) === canonical(b);

/**
 * An output gives back what it no longer takes, then the run changes, and then the output takes what is new.
 * @param {LoggedEvent} run
 * @param {Change} change of one of its outputs
 * @returns {Change[]}
 */
export function withItsRun(run, change) {
  const { target, event } = change;
  const data = withTotals(run.data, target.data, event?.data);
  if (same(data, run.data)) return [change];
  const ofRun = { target: run, event: { type: run.type, date: run.date, data } };
  if (!event) return [change, ofRun];
  const [before, after] = [target.data, event.data];
  const from = exceeds(volumeOf(after), volumeOf(before)) ? before.from : after.from;
  const product = isByproduct(before) && !isByproduct(after) ? before.product : after.product;
  const meanwhile = { ...after, from, product };
  if (same(meanwhile, after)) return [change, ofRun];
  if (same(from, before.from) && isByproduct(meanwhile) === isByproduct(before)) return [ofRun, change];
  return [{ target, event: { ...event, data: meanwhile } }, ofRun, change];
}

/**
 * A run's outputs are voided with it, and follow its date.
 * @param {LoggedEvent[]} outputs
 * @param {Change} change of the run
 * @returns {Change[]}
 */
export function withItsOutputs(outputs, change) {
  const { target: run, event } = change;
  if (!event) return [...outputs.map((target) => ({ target })), change];
  const redated = outputs
    .filter(({ date }) => date === run.date && date !== event.date)
    .map((target) => ({ target, event: { type: target.type, date: event.date, data: target.data } }));
  return event.date > run.date ? [...redated, change] : [change, ...redated];
}
