// The forms of timber events: each type's schema, arranged for the person who fills it in every day.
import { refusal } from "../api.js";
import { exceeds, sum } from "../decimal.js";
import { drawsControl, settleBatch } from "../draws.js";
import { EventForm, checkPairs, peek } from "../form.js";
import { asOf } from "../insertion.js";
import { yardControl } from "../mill/controls.js";
import { MEASURE_FIELDS, asMeasured, loadMeasure } from "../mill/measure.js";
import { offerPending, statesHeat } from "../mill/pending.js";
import { notice } from "../problems.js";
import { rememberRoutes } from "../routes.js";
import { drawsOf } from "../shapes.js";
import { grouped, newCode, readCode } from "../signing.js";
import { offerSpecies } from "../species.js";
import { GLUED, isOpenFelling, isRoundwood, types } from "../stock.js";
import { keep } from "../storage.js";
import { ticketed } from "../tickets.js";
import { cubic, t, term } from "../words.js";
import { documentFields, fileReader } from "./documents.js";
import { heading, typedBefore } from "./parts.js";

export const takesDraws = (type, data) =>
  !("volume_m3" in types[type].fields) || "input_m3" in types[type].fields || Boolean(data?.from);

// A timber event's form, for a new event, a mended one or a correction.
/** @type {(company: any, type: string, options: Record<string, any>) => EventForm} */
export function timberForm(company, type, { initial, lot, custom = {}, correcting = false, names, weighed }) {
  const { layout } = types[type];
  const draws = takesDraws(type, initial?.data);
  const alike = (other) =>
    !correcting && lot && other.holder_code === lot.holder_code && isRoundwood(other) === isRoundwood(lot);
  const isOutput = type === "output"; // what it draws from its run is its own volume
  const label = t(isOutput ? "saw.volume" : types[type].fields.distance_km ? "draw.loaded" : "draw.used");
  const carriesLogs = type === "transport" && !correcting && (!lot || isRoundwood(lot));
  const measure = carriesLogs ? loadMeasure(lot) : undefined;
  const dated = () => form.controls.date.input.value;
  if (draws)
    custom = {
      ...custom,
      from: drawsControl(company, company.lots.filter(alike), {
        label,
        checked: !correcting,
        names,
        measure: measure ?? weighed,
        dated,
      }),
    };
  const omit = ["batch", "input_m3", ...(draws || !("from" in types[type].fields) ? [] : ["from", "lot"])];
  if (correcting && !initial.data.lot) omit.push("lot");
  const first = [...Object.keys(custom).filter((name) => name !== "from" || isOutput), ...layout.first];
  const remembered = [...layout.remembered];
  if (measure) {
    custom = { ...custom, measure: measure.control, yard: yardControl(company) };
    remembered.unshift("measure", "m3_per_st", "bark_factor", "yard");
  }
  // A correction keeps what a short form filled in, and a new event has no use for it.
  if (!correcting) omit.push("group", "from_yard", "byproduct_m3", ...(measure ? [] : ["yard", ...MEASURE_FIELDS]));
  if (type === "harvest") first.splice(first.indexOf("volume_m3") + 1, 0, "estimated");
  if (type === "harvest") first.splice(first.indexOf("due_diligence"), 0, "certificate");
  if (type === "declaration") first.push(...documentFields());
  const needed = [...layout.needed, ...(lot && isRoundwood(lot) && !correcting ? ["product"] : [])];
  const data = initial && draws ? { ...initial.data, from: drawsOf(initial.data) } : initial?.data;
  const form = new EventForm(company, type, {
    ...layout,
    first,
    remembered,
    needed,
    omit,
    custom,
    initial: initial && { ...initial, data },
  });
  if (form.controls.species) offerSpecies(form.controls.species);
  if (form.controls.group) form.controls.group.node.hidden = true;
  Object.assign(form, { measure }, offerPending(form));
  form.reader = fileReader(form);
  return form;
}

const isOverdrawn = (lot, volume_m3) => lot && !isOpenFelling(lot) && exceeds(volume_m3, lot.exact_m3);

function checkAgainstStock(company, { type, data }) {
  const taken = data.from ? sum(data.from.map((draw) => draw.volume_m3)) : data.input_m3;
  const lot = company.lotOf(data.batch);
  if (taken && data.volume_m3 && exceeds(data.volume_m3, taken))
    throw refusal("more_out", { field: "volume_m3", left: cubic(taken) });
  const short = data.from?.find((draw) => isOverdrawn(company.lotOf(draw.batch), draw.volume_m3));
  if (short) throw refusal("only_left", { field: "from", left: cubic(company.lotOf(short.batch).exact_m3) });
  if (!taken && !data.lot && lot && exceeds(sum([data.volume_m3, data.lost_m3 ?? "0"]), lot.exact_m3))
    throw refusal("only_left", { field: "volume_m3", left: cubic(lot.exact_m3) });
  if (type === "drying" && !statesHeat(data)) throw refusal("missing", { field: "heat_kwh" });
  const isGluing =
    GLUED.includes(data.product) &&
    drawsOf(data).some((draw) => company.lotOf(draw.batch)?.products.some((each) => each !== data.product));
  if (isGluing && "adhesive_kg" in types[type].fields && !data.adhesive_kg)
    throw refusal("missing", { field: "adhesive_kg" });
  checkPairs(data);
}

export async function logScreen(company, type, typed = "") {
  const [code, initial] = [readCode(typed), typedBefore(company)?.data.event ?? typedBefore(company)];
  if (!types[type]?.timber || !company.may(type) || Boolean(code) !== "from" in types[type].fields)
    return [heading(t("failed")), notice("warn", null, t("problem.wrong_role"))];
  const lot = company.lotOf(code);
  const form = timberForm(company, type, { initial: initial && asMeasured(initial, company.mending.typed), lot });
  await form.recallTicks();
  let keepRoute;
  async function finish(typed) {
    const { date } = typed;
    const typedData = form.measure?.stated(typed.data) ?? typed.data;
    const batch = code ?? initial?.data.batch ?? newCode();
    const { stock, inItsPlace } = await asOf(company, date, typedData.from ?? (code ? [{ batch }] : []));
    const data = typedData.from ? settleBatch(stock, type, typedData, initial?.data) : { ...typedData, batch };
    checkAgainstStock(stock, { type, data });
    await keepRoute?.(data.distance_km);
    if (form.measure && data.lot) await keep("loaded_from", code);
    return {
      ...inItsPlace(await ticketed(company, { type, date, data })),
      // The form reads solid volumes, so what was typed for an estimate is kept for mending it.
      typed: form.measure && { date, data: { ...typed.data, from: peek(form.controls.from) } },
      lots: [{ code: data.batch, lot: data.lot ?? company.lotOf(data.batch)?.lot ?? grouped(code) }],
    };
  }
  const node = await form.render(finish, { above: !initial && form.reader });
  if (!initial && takesDraws(type)) form.set({ from: company.given?.answers.from ?? [{ batch: code }] });
  if (form.controls.to) keepRoute = await rememberRoutes(form, lot && !isRoundwood(lot) ? lot.holder_code : code);
  form.measure?.watch(form);
  form.refresh?.();
  return [heading(term("type", type), code && (lot ? `${lot.lot} · ${cubic(lot.exact_m3)}` : grouped(code))), node];
}
