// One run of the saw: from a yard or a lot, into one or several outputs.
import { refusal } from "../api.js";
import { exceeds, sum } from "../decimal.js";
import { fill, h } from "../dom.js";
import { quantity, select } from "../fields.js";
import { checkPairs } from "../form.js";
import { heading } from "../screens/parts.js";
import { newCode } from "../signing.js";
import { MILL, GLUED, isRoundwood, types } from "../stock.js";
import { keep, recall } from "../storage.js";
import { ticketed } from "../tickets.js";
import { cubic, number, t, term } from "../words.js";
import { codeMaker, lotsOf, ifReadable, shortForm } from "./controls.js";
import { outputsControl } from "./outputs.js";
import { offerPending } from "./pending.js";
import { oldestFirst, totalOf, yardSources } from "./yards.js";

/** @typedef {import("../records.js").Data} Data */
/** @typedef {import("../records.js").Event} Event */
/** @typedef {{product: string, volume_m3: string, lot?: string}} Output */

const USUAL_PRODUCTS = ["sawn", "packaging", "chips"];
const WORKED_OUT = [
  "batch",
  "lot",
  "from",
  "from_yard",
  "group",
  "input_m3",
  "volume_m3",
  "byproduct_m3",
  "product",
  "gtin",
];
const LONGEST_RUN_NAME = 62;

/** @param {Output[]} outputs */
const volumeOf = (outputs) => sum(outputs.map((output) => output.volume_m3));

/**
 * The run, and then each output drawn from it. A single output needs no run of its own.
 * @param {Event} run without what came out
 * @param {Output[]} typed
 * @param {(place: number) => string} codeAt
 * @returns {Event[]}
 */
function runEvents({ type, date, data }, typed, codeAt) {
  const outputs = typed.map((output, place) => {
    const batch = codeAt(typed.length > 1 ? place + 1 : 0);
    const [word] = term("product", output.product).toUpperCase().split(" ").slice(-1);
    return { ...output, batch, lot: output.lot ?? `${word}-${date.slice(2).replaceAll("-", "")}-${batch.slice(0, 3)}` };
  });
  if (outputs.length === 1) return [{ type, date, data: { ...data, ...outputs[0] } }];
  const products = outputs.filter(({ product }) => !MILL.byproducts.includes(product));
  if (!products.length) throw refusal("no_product", { field: "outputs" });
  const byproducts = outputs.filter((output) => !products.includes(output));
  const group = newCode();
  const made = {
    batch: codeAt(0),
    lot: `(${[...outputs[0].lot].slice(0, LONGEST_RUN_NAME).join("")})`,
    product: (products.find(({ product }) => GLUED.includes(product)) ?? products[0]).product,
    volume_m3: volumeOf(products),
    byproduct_m3: byproducts.length ? volumeOf(byproducts) : undefined,
  };
  return [
    { type, date, data: { ...data, ...made, group } },
    ...outputs.map(({ volume_m3, ...output }) => ({
      type: "output",
      date,
      data: { ...output, from: [{ batch: made.batch, volume_m3 }], group },
    })),
  ];
}

/**
 * @param {import("../records.js").Company} company
 * @param {string} [code] the lot to saw; without one, the yard that was used last
 */
export async function sawScreen(company, code) {
  const logs = company.lots.filter((lot) => lot.holder_code === company.me.code && isRoundwood(lot));
  const loose = logs.filter((lot) => lot.code === code || (!lot.yard && lot.last_type !== "harvest"));
  /** @type {import("./yards.js").Source[]} */
  const sources = [
    ...yardSources(logs),
    ...loose.map((lot) => ({ key: lot.code, label: `${lot.lot} · ${cubic(lot.exact_m3)}`, lots: [lot] })),
  ];
  if (!sources.length) return [heading(t("action.saw")), h("p.empty", t("saw.empty"))];
  const options = sources.map(({ key, label }) => [key, label]);
  const source = select("source", { required: true }, options);
  const chosen = () => sources.find(({ key }) => key === source.input.value);
  function takeAll() {
    input.set(totalOf(chosen()?.lots ?? []));
    input.input.dispatchEvent(new Event("input", { bubbles: true }));
  }
  const all = h("button.secondary", { type: "button", onclick: takeAll }, t("saw.all"));
  const input = quantity("input_m3", { ...types.processing.fields.input_m3, required: true }, all);
  const outputs = outputsControl(company);
  const form = shortForm(company, "processing", {
    fields: Object.keys(types.processing.fields).filter((name) => !WORKED_OUT.includes(name)),
    first: ["source", "input_m3", "outputs", "electricity_kwh"],
    custom: { source, input_m3: input, outputs },
  });
  // The ledger names these fields when it refuses an output.
  for (const name of ["lot", "product", "volume_m3"]) Object.defineProperty(form.controls, name, { value: outputs });
  const pending = offerPending(form);
  const codeAt = codeMaker(company);

  // Timber that came in after the run cannot have been in it.
  /** @param {string} date */
  const lotsOn = (date) => chosen()?.lots.filter((lot) => !chosen()?.yard || lot.date <= date) ?? [];

  /** @param {Event} typed */
  async function finish(typed) {
    const { source: key, input_m3, outputs: made, ...rest } = typed.data;
    const from = oldestFirst(lotsOn(typed.date), input_m3);
    if (exceeds(volumeOf(made), input_m3)) throw refusal("more_out", { field: "outputs", left: cubic(input_m3) });
    checkPairs(rest);
    const [run, ...parts] = runEvents({ ...typed, data: { ...rest, from, from_yard: chosen()?.yard } }, made, codeAt);
    await keep("saw", { source: key, products: made.map((/** @type {Output} */ output) => output.product) });
    const events = [await ticketed(company, run), ...parts];
    return { events, typed, title: "title.saw", lots: lotsOf(parts.length ? parts : events, company) };
  }

  const drawn = h("p.estimate", { role: "status" });
  function showDraws() {
    const draws = chosen()?.yard && ifReadable(() => oldestFirst(lotsOn(form.controls.date.input.value), input.read()));
    const named = (draws || []).map((draw) => `${company.lotOf(draw.batch)?.lot} (${number(draw.volume_m3)})`);
    fill(drawn, named.length > 0 && t("yard.drawn", { lots: named.join(", ") }));
  }
  const last = await recall("saw");
  outputs.set((last?.products ?? USUAL_PRODUCTS).map((/** @type {string} */ product) => ({ product })));
  const usual = sources.find(({ key }) => key === (code ?? last?.source) && !key.startsWith("mixed:"));
  source.set((usual ?? sources[0]).key);
  await pending.recallTicks();
  const node = await form.render(finish);
  input.node.append(drawn);
  node.addEventListener("input", showDraws);
  showDraws();
  return [heading(t("action.saw")), node];
}
