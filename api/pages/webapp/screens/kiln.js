// A kiln charge: one drying event for each lot, with the energy shared by the volume that went in. All or nothing.
import { Refusal, refusal } from "../api.js";
import { shares, sum } from "../decimal.js";
import { fill, h } from "../dom.js";
import { drawsControl, settleBatch } from "../draws.js";
import { EventForm, checkPairs } from "../form.js";
import { offerPending, statesHeat } from "../mill/pending.js";
import { drawsOf } from "../shapes.js";
import { MILL, isRoundwood, types } from "../stock.js";
import { cubic, fieldName, number, t } from "../words.js";
import { heading } from "./parts.js";

const ENERGY = ["heat_kwh", "heat_mj", "electricity_kwh"];
const FIELDS = [
  "from",
  ...ENERGY,
  "heat_source",
  "moisture_pct",
  "density_kg_m3",
  "pending",
  "meter",
  "ref",
  "note",
  "evidence",
];

function shared(data) {
  const volumes = data.from.map((draw) => draw.volume_m3);
  const columns = ENERGY.filter((name) => data[name]).map((name) => [name, shares(data[name], volumes)]);
  return data.from.map((_, place) => Object.fromEntries(columns.map(([name, parts]) => [name, parts[place]])));
}

// The charge as it was typed, from the events that it became.
function asTyped(events) {
  const total = (name) => [name, events[0].data[name] && sum(events.map(({ data }) => data[name]))];
  const from = events.map(({ data }) => ({ ...drawsOf(data)[0], output_m3: data.volume_m3 }));
  return { date: events[0].date, data: { ...events[0].data, ...Object.fromEntries(ENERGY.map(total)), from } };
}

function preview(form, company, outlet) {
  const data = {};
  try {
    data.from = form.controls.from.peek();
    for (const name of ENERGY) if (form.controls[name].input.value) data[name] = form.controls[name].read();
  } catch (error) {
    if (error instanceof Refusal) return fill(outlet);
    throw error;
  }
  const names = ENERGY.filter((name) => data[name]);
  if (!names.length || !data.from.length) return fill(outlet);
  const row = (share, place) =>
    h(
      "tr",
      h(
        "th",
        { scope: "row" },
        company.lotOf(data.from[place].batch)?.lot,
        h("small", cubic(data.from[place].volume_m3)),
      ),
      names.map((name) => h("td.num", number(share[name]))),
    );
  const head = (name) => h("th.num", `${fieldName(name)} (${types.drying.fields[name]["x-unit"]})`);
  fill(
    outlet,
    h(
      "table.card.shares",
      h("caption", t("kiln.shares")),
      h("thead", h("tr", h("th", t("lot.eyebrow")), names.map(head))),
      h("tbody", shared(data).map(row)),
    ),
  );
}

export async function kilnScreen(company) {
  const before = company.mending?.statements.map((each) => each.statement) ?? [];
  const candidates = company.lots.filter(
    (lot) =>
      lot.holder_code === company.me.code &&
      !isRoundwood(lot) &&
      !lot.declared &&
      !MILL.byproducts.includes(lot.products[0]),
  );
  if (!candidates.length && !before.length) return [heading(t("action.kiln")), h("p.empty", t("kiln.empty"))];
  const form = new EventForm(company, "drying", {
    custom: { from: drawsControl(company, candidates, { label: t("draw.used"), outputs: true }) },
    first: ["from", "heat_kwh", "heat_source", "electricity_kwh", "density_kg_m3", "moisture_pct"],
    remembered: ["heat_source"],
    omit: Object.keys(types.drying.fields).filter((name) => !FIELDS.includes(name)),
    initial: before.length ? asTyped(before) : undefined,
  });
  await offerPending(form).recallTicks();
  function finish({ type, date, data }) {
    if (!statesHeat(data)) throw refusal("missing", { field: "heat_kwh" });
    checkPairs(data);
    const events = shared(data).map((share, place) => {
      const { output_m3, ...draw } = data.from[place];
      const earlier = before.find((event) => drawsOf(event.data)[0].batch === draw.batch)?.data;
      return {
        type,
        date,
        data: settleBatch(
          company,
          type,
          { ...data, ...share, from: [draw], lot: earlier?.lot, volume_m3: output_m3 },
          earlier,
        ),
      };
    });
    return {
      events,
      title: "action.kiln",
      lots: events.map(({ data: { batch, lot } }) => ({ code: batch, lot: lot ?? company.lotOf(batch).lot })),
    };
  }
  const [node, table] = [await form.render(finish, { above: h("p.lead", t("kiln.text")) }), h("div")];
  form.outlet.before(table);
  node.addEventListener("input", () => preview(form, company, table));
  preview(form, company, table);
  return [heading(t("action.kiln")), node];
}
