// The form of a new trip, a change, or a refused request. It begins from the last trip, and offers every earlier answer.
import { refusal } from "../api.js";
import { fill, go, h } from "../dom.js";
import { date, framed, line, quantity, select } from "../fields.js";
import { folded } from "../finding.js";
import { peek, readAll } from "../form.js";
import { attempt, notice, problemList } from "../problems.js";
import { heading } from "../screens/parts.js";
import { newCode } from "../signing.js";
import { forgetUnfinished, watchUnfinished } from "../unfinished.js";
import { t, today } from "../words.js";
import { queueRequests, readBook } from "./book.js";
import { lotsControl } from "./lots.js";

/** @typedef {import("../records.js").Company} Company */
/** @typedef {import("./book.js").Fields} Fields */
/** @typedef {Record<string, any>} Controls by field, as fields.js makes them */

export const OF_TRIP = { type: "trip", rows: false }; // so that problems name fields as this form does

const MOST_AT_ONCE = 10;
const SIDES = ["shipper", "carrier"];
const ROUTE = ["origin", "destination", "receiver", "goods"];
const VEHICLE = ["plate", "trailer_plate", "permit"];
const TEXTS = [...SIDES, "shipper_nif", "carrier_nif", "shipper_address", ...ROUTE, ...VEHICLE, "ref", "remarks"];
const NEEDED = [...SIDES, "origin", "destination", "plate", "date", "reason"];

/** @param {string} name */
const specOf = (name) => ({ of: "trip", required: NEEDED.includes(name) });

/**
 * @param {Fields} fields
 * @param {string[]} names
 */
const picked = (fields, names) => Object.fromEntries(names.map((name) => [name, fields[name]]));

/**
 * A trip's details as a request states them.
 * @param {Fields} details
 * @returns {Fields}
 */
const asStated = (details) => ({
  ...details,
  lots: details.lines?.map((/** @type {Fields} */ { batch, volume_m3 }) => ({ batch, volume_m3 })),
});

/**
 * A line of text that offers answers.
 * @param {string} name
 * @param {string[]} answers
 */
function offering(name, answers) {
  const control = line(name, { ...specOf(name), maxLength: name === "remarks" ? 1000 : 200 });
  const options = [...new Set(answers.filter(Boolean))].map((value) => h("option", { value }));
  control.input.setAttribute("list", `${control.input.id}-answers`);
  control.node.append(h("datalist", { id: `${control.input.id}-answers` }, options));
  return control;
}

/**
 * @param {Company} company
 * @param {Fields[]} earlier
 * @returns {Controls}
 */
function tripControls(company, earlier) {
  /** @param {string} name */
  const partiesFor = (name) =>
    company.parties.filter(({ roles }) =>
      name === "carrier" ? roles.includes("haulier") : /^(shipper|receiver)$/.test(name),
    );
  /** @param {string} name */
  const text = (name) =>
    offering(name, [...earlier.map((each) => each[name]), ...partiesFor(name).map((each) => each.name)]);
  const tick = h("input", { type: "checkbox" });
  const counts = Array.from({ length: MOST_AT_ONCE - 1 }, (_, place) => [String(place + 2), String(place + 2)]);
  const controls = {
    ...Object.fromEntries(TEXTS.map((name) => [name, text(name)])),
    mass_t: quantity("mass_t", { ...specOf("mass_t"), "x-unit": "t", positive: true, most: "200" }),
    volume_m3: quantity("volume_m3", { ...specOf("volume_m3"), "x-unit": "m³", positive: true, most: "300" }),
    estimated: framed("estimated", specOf("estimated"), tick, {
      parse: () => tick.checked,
      set: (/** @type {unknown} */ value) => (tick.checked = Boolean(value)),
      beside: null,
      below: null,
    }),
    date: date("date", specOf("date")),
    arrival_date: date("arrival_date", specOf("arrival_date")),
    lots: lotsControl(
      company,
      earlier.flatMap((each) => each.lines ?? []),
    ),
    count: select("count", { ...specOf("count"), blank: "1" }, counts),
    reason: offering("reason", ["Peso real en báscula", "Cambio de vehículo", "Cambio de destino", "Cambio de fecha"]),
  };
  controls.date.input.removeAttribute("max"); // a trip is prepared ahead
  return controls;
}

/**
 * Naming a party brings back what its last trip said. Its NIF is asked for only if the ledger may not have it.
 * @param {Controls} controls
 * @param {Company} company
 * @param {Fields[]} earlier
 */
function followParties(controls, company, earlier) {
  for (const side of SIDES) {
    const nif = controls[`${side}_nif`];
    /** @param {string} name */
    const isNamed = (name) => folded(name) === folded(controls[side].input.value);
    const party = () => company.parties.find(({ name }) => isNamed(name));
    const showNif = () => (nif.node.hidden = !nif.input.ariaInvalid && Boolean(party()) && !party()?.lacksNif);
    const { read } = nif;
    nif.read = () => {
      const isOnRecord = !party()?.lacksNif || earlier.some((each) => isNamed(each[side] ?? "") && each[nif.name]);
      if (!isOnRecord && !read()) throw refusal("missing", { field: nif.name });
      return read();
    };
    controls[side].input.addEventListener("input", () => {
      const last = earlier.find((each) => isNamed(each[side] ?? ""));
      nif.set(last?.[`${side}_nif`]);
      if (side === "shipper") controls.shipper_address.set(last?.shipper_address);
      if (side === "shipper" && last) for (const name of ROUTE) controls[name].set(last[name]);
      showNif();
    });
    showNif();
  }
}

/**
 * The fields that differ, with "" for those that were emptied.
 * @param {Fields} before
 * @param {Fields} typed
 */
function differences(before, typed) {
  /** @type {Fields} */
  const changed = {};
  for (const name of [...TEXTS, "mass_t", "volume_m3", "estimated", "date", "arrival_date", "lots"]) {
    const blank = name === "lots" ? [] : "";
    if (JSON.stringify(typed[name] ?? blank) !== JSON.stringify(before[name] ?? blank))
      changed[name] = typed[name] ?? blank;
  }
  if (!Object.keys(changed).length) throw refusal("unchanged");
  return changed.mass_t ? { ...changed, estimated: typed.estimated } : changed;
}

/**
 * #/trip-form makes a trip, #/trip-form/CODE changes one, and #/trip-form/CODE/REQUEST mends a refused request.
 * @param {Company} company
 * @param {string} [code]
 * @param {string} [requestId]
 */
export async function tripFormScreen(company, code, requestId) {
  const { trips, requests } = await readBook();
  const mended = requests.find(({ id, hasLeft }) => id === requestId && !hasLeft);
  const trip = trips.find((each) => each.code === code);
  if (code && !trip && !mended) return [heading(t("trips.title")), notice("warn", null, t("problem.not_found"))];
  const earlier = [
    ...requests.toReversed().flatMap(({ draft }) => draft ?? []),
    ...trips.map(({ details }) => details),
  ];
  const waiting = requests.filter((each) => each.code === code && each !== mended).map(({ body }) => body);
  const before = trip && Object.assign(asStated(trip.details), ...waiting);
  const last = picked(
    earlier[0] ?? {},
    [...TEXTS, "mass_t"].filter((name) => !["ref", "remarks"].includes(name)),
  );
  const own = company.me.roles.includes("haulier") ? "carrier" : "shipper";
  const fresh = { ...last, ...(earlier[0] ? {} : { [own]: company.me.name }), date: today(), estimated: true };

  const controls = tripControls(company, earlier);
  delete controls[trip ? "count" : "reason"];
  const initial = { ...(before ?? mended?.draft ?? fresh), reason: null, ...mended?.body };
  for (const [name, control] of Object.entries(controls)) control.set(initial[name] ?? undefined);
  for (const problem of mended?.problems ?? []) controls[problem.field ?? ""]?.fail(problem);
  followParties(controls, company, earlier);
  // Whoever types a weight into a change has just been to the weighbridge.
  if (trip) controls.mass_t.input.addEventListener("input", () => controls.estimated.set(false));

  const outlet = h("div");
  async function submit() {
    const { count = 1, reason, ...typed } = /** @type {Fields} */ (readAll(Object.values(controls)));
    if (!typed.goods && !typed.lots) throw refusal("missing", { field: "goods" });
    if (!typed.mass_t && !typed.volume_m3 && !typed.lots) throw refusal("missing", { field: "mass_t" });
    const codes = Array.from({ length: Number(count) }, (_, place) => (place === 0 && code) || newCode());
    const made = codes.map((each, place) => ({
      id: place === 0 ? mended?.id : undefined,
      code: each,
      ...(before ? { body: { ...differences(before, typed), reason } } : { body: typed, draft: typed }),
    }));
    await queueRequests(made);
    forgetUnfinished();
    node.inert = true;
    go(codes.length > 1 ? "trips" : `trip/${codes[0]}`, true);
  }
  /** @param {string[]} names */
  const nodes = (names) => names.map((name) => controls[name]?.node);
  const more = h(
    "details.card",
    { open: Boolean(mended) },
    h("summary", t("more_fields")),
    nodes(["volume_m3", "arrival_date", "permit", "ref", "remarks"]),
  );
  const revealing = () => submit().finally(() => more.querySelector("[aria-invalid]") && (more.open = true));
  const node = fill(
    h("form", { novalidate: true, onsubmit: attempt(outlet, revealing, OF_TRIP) }),
    mended?.problems && notice("bad", t("outbox.refused_title"), problemList(mended.problems, OF_TRIP)),
    h("div.card", nodes(["reason", "date", "mass_t", "estimated", "count"])),
    h("div.card", nodes(["shipper", "shipper_nif", "shipper_address", ...ROUTE, "lots"])),
    h("div.card", nodes(["carrier", "carrier_nif", "plate", "trailer_plate"])),
    more,
    outlet,
    h("button.wide.sign", t(trip ? "trips.amend" : "trips.issue")),
    h("p.hint.centred", t("trips.in_spanish")),
  );
  watchUnfinished({ node, controls, files: new Map(), pending: Promise.resolve() }, peek);
  return [heading(t(trip ? "trips.change" : "trips.new"), "DeCA"), node];
}
