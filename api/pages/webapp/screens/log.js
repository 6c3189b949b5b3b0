// The forms of timber events: each type's schema, arranged for the person who fills it in every day.
import { refusal } from "../api.js";
import { exceeds, sum } from "../decimal.js";
import { h } from "../dom.js";
import { drawsControl, settleBatch } from "../draws.js";
import { EventForm, checkPairs } from "../form.js";
import { inItsPlace } from "../insertion.js";
import { notice } from "../problems.js";
import { drawsOf } from "../shapes.js";
import { grouped, newCode, newId, readCode, ticketId } from "../signing.js";
import { offerSpecies } from "../species.js";
import { barriers } from "../standing.js";
import { GLUED, isRoundwood, types } from "../stock.js";
import { keep, recall } from "../storage.js";
import { noCreditsNotice } from "../warnings.js";
import { cubic, day, number, t, term } from "../words.js";
import { documentFields, fileReader } from "./documents.js";
import { heading, typedBefore } from "./parts.js";

export const takesDraws = (type, data) =>
  !("volume_m3" in types[type].fields) || "input_m3" in types[type].fields || Boolean(data?.from);

// A timber event's form, for a new event, a mended one or a correction.
/** @type {(company: any, type: string, options: Record<string, any>) => EventForm} */
export function timberForm(company, type, { initial, lot, custom = {}, correcting = false, names }) {
  const { layout } = types[type];
  const draws = takesDraws(type, initial?.data);
  const alike = (other) =>
    !correcting && lot && other.holder_code === lot.holder_code && isRoundwood(other) === isRoundwood(lot);
  const label = types[type].fields.distance_km ? t("draw.loaded") : t("draw.used");
  if (draws)
    custom = {
      ...custom,
      from: drawsControl(company, company.lots.filter(alike), { label, checked: !correcting, names }),
    };
  const omit = ["batch", "input_m3", ...(draws || !("from" in types[type].fields) ? [] : ["from", "lot"])];
  if (correcting && !initial.data.lot) omit.push("lot");
  const first = [...Object.keys(custom).filter((name) => name !== "from"), ...layout.first];
  if (type === "declaration") first.push(...documentFields());
  const needed = [...layout.needed, ...(lot && isRoundwood(lot) && !correcting ? ["product"] : [])];
  const data = initial && draws ? { ...initial.data, from: drawsOf(initial.data) } : initial?.data;
  const form = new EventForm(company, type, {
    ...layout,
    first,
    needed,
    omit,
    custom,
    initial: initial && { ...initial, data },
  });
  if (form.controls.species) offerSpecies(form.controls.species);
  form.reader = fileReader(form);
  return form;
}

// A route's length is remembered by where it starts, which for roundwood is the stack in the forest, and who receives it.
async function rememberRoutes(form, lot, code) {
  const start = lot && !isRoundwood(lot) ? lot.holder_code : code;
  const name = () => `route.${start}.${form.controls.to.input.value}`;
  let typed = Boolean(form.initial || form.controls.distance_km.input.value);
  const recallDistance = () => recall(name()).then((km) => typed || form.controls.distance_km.set(km));
  form.controls.distance_km.input.addEventListener("input", () => (typed = true));
  form.controls.to.input.addEventListener("input", () => typed || recallDistance());
  if (!typed) await recallDistance();
  return (distance_km) => keep(name(), distance_km);
}

function checkAgainstStock(company, { type, data }) {
  const taken = data.from ? sum(data.from.map((draw) => draw.volume_m3)) : data.input_m3;
  const lot = company.lotOf(data.batch);
  if (taken && data.volume_m3 && exceeds(data.volume_m3, taken))
    throw refusal("more_out", { field: "volume_m3", left: cubic(taken) });
  if (!taken && !data.lot && lot && exceeds(sum([data.volume_m3, data.lost_m3 ?? "0"]), lot.exact_m3))
    throw refusal("only_left", { field: "volume_m3", left: cubic(lot.exact_m3) });
  if (type === "drying" && !data.heat_kwh && !data.heat_mj) throw refusal("missing", { field: "heat_kwh" });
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
  const form = timberForm(company, type, { initial, lot });
  let keepRoute;
  async function finish({ date, data: typedData }) {
    const batch = code ?? initial?.data.batch ?? newCode();
    const data = typedData.from ? settleBatch(company, type, typedData, initial?.data) : { ...typedData, batch };
    checkAgainstStock(company, { type, data });
    await keepRoute?.(data.distance_km);
    const id = data.ref ? await ticketId(company.me.code, data.ref) : initial?.data.ref && newId();
    return {
      ...(await inItsPlace(company, { id, type, date, data })),
      lots: [{ code: data.batch, lot: data.lot ?? company.lotOf(data.batch)?.lot ?? grouped(code) }],
    };
  }
  const node = await form.render(finish, { above: !initial && form.reader });
  if (!initial && takesDraws(type)) form.set({ from: [{ batch: code }] });
  if (form.controls.to) keepRoute = await rememberRoutes(form, lot, code);
  form.refresh?.();
  return [heading(term("type", type), code && (lot ? `${lot.lot} · ${cubic(lot.exact_m3)}` : grouped(code))), node];
}

export async function receiptScreen(company, code) {
  const [lot, initial] = [company.lotOf(code), typedBefore(company)];
  const leg = lot?.arriving;
  if (!leg && !initial) return [heading(t("action.receipt")), notice("info", null, t("problem.already_received"))];
  const form = new EventForm(company, "receipt", {
    first: ["mass_t", "ref", "evidence"],
    omit: ["entry", "statement"],
    initial,
  });
  const { entry, statement } = initial?.data ?? leg;
  const facts = leg && [
    [t("receipt.sender"), leg.sender],
    [t("receipt.carrier"), leg.carrier],
    [t("receipt.left_on"), day(leg.date)],
    [
      t("receipt.stated"),
      [cubic(lot.exact_m3), leg.mass_t && `${number(leg.mass_t)}\u00a0t`].filter(Boolean).join(" · "),
    ],
  ];
  const finish = (event) => ({
    events: [{ ...event, data: { ...event.data, entry, statement } }],
    lots: [{ code, lot: lot?.lot ?? grouped(code) }],
  });
  const above =
    facts &&
    h(
      "dl.card.facts",
      facts.map(([name, value]) => [h("dt", name), h("dd", value)]),
    );
  return [
    heading(term("type", "receipt"), lot?.lot),
    lot && noCreditsNotice(barriers(lot)),
    await form.render(finish, { above }),
  ];
}
