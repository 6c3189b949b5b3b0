// The control for `from`: which lots an event takes, and how much of each.
import { Refusal, refusal } from "./api.js";
import { exceeds, minus } from "./decimal.js";
import { fill, h } from "./dom.js";
import { quantity } from "./fields.js";
import { isPeeking, readAll } from "./form.js";
import { isOvertaken } from "./insertion.js";
import { problemText } from "./problems.js";
import { grouped, newCode } from "./signing.js";
import { isOpenFelling, types } from "./stock.js";
import { cubic, t } from "./words.js";

const VOLUME = types.regroup.fields.from.items.properties.volume_m3;
const LOT_NAME_STEM = 56;
const LONGEST_TICKET_IN_NAME = 40;

// `candidates` are the lots that may be added. With `outputs`, each row also asks what came out of that lot.
// `checked` is false for a correction, whose volumes are of an earlier moment than the stock's.
// With a `measure`, what is typed may not be solid m³, or may be left for the weight to give.
// `dated` gives the event's date: a lot may have had more on an earlier day.
export function drawsControl(
  company,
  candidates,
  { label, outputs = false, checked = true, names = {}, measure, dated = () => "" },
) {
  let rows = [];
  const [list, adder, error] = [h("div"), h("div"), h("div.error")];

  function row({ batch, volume_m3, output_m3 }) {
    const lot = company.lotOf(batch);
    const left = checked && lot && !isOpenFelling(lot) ? lot.exact_m3 : undefined;
    const takeAll = () => (volume.set(left), volume.input.dispatchEvent(new Event("input", { bubbles: true })));
    const all =
      left && h("button.secondary", { type: "button", onclick: takeAll }, t("all_of", { volume: cubic(left) }));
    const volume = quantity("volume_m3", { ...VOLUME, label, required: !measure }, all);
    const output = outputs && quantity("output_m3", { ...VOLUME, label: t("field.drying.volume_m3") });
    volume.set(volume_m3);
    if (output) output.set(output_m3);
    const remove = h(
      "button.quiet",
      { type: "button", onclick: () => show(rows.filter((each) => each.batch !== batch)) },
      t("remove"),
    );
    const legend = h("legend", h("span", lot?.lot ?? names[batch] ?? grouped(batch)), remove);
    function read() {
      const draw = readAll([volume, output].filter(Boolean));
      if (isPeeking) return { batch, ...draw };
      if (measure)
        Object.assign(draw, readAll([{ ...volume, read: () => measure.solid(draw.volume_m3, rows.length === 1) }]));
      const over =
        left && !(isOvertaken(lot, dated()) && !lot.felled_m3) && exceeds(draw.volume_m3, left)
          ? [volume, left]
          : output && exceeds(draw.output_m3, draw.volume_m3) && [output, draw.volume_m3];
      if (!over) return { batch, ...draw };
      const problem = { code: over[0] === volume ? "only_left" : "more_out", left: cubic(over[1]) };
      over[0].fail(problem);
      throw Object.assign(new Refusal([problem]), { placed: true });
    }
    return {
      batch,
      name: batch,
      read,
      clear() {},
      legend,
      volume,
      node: h("fieldset.draw", legend, volume.node, output && output.node),
    };
  }

  function show(next) {
    rows = next;
    fill(
      list,
      rows.map((each) => each.node),
    );
    for (const each of rows) each.legend.classList.toggle("visually-hidden", rows.length === 1 && !outputs);
    for (const each of rows) each.legend.lastChild.hidden = rows.length === 1 && !outputs;
    const others = candidates.filter((lot) => rows.every((each) => each.batch !== lot.code));
    const onchange = (event) => (fill(error), show([...rows, row({ batch: event.target.value })]));
    const prompt = t(rows.length ? "add_lot" : "choose_lot");
    const options = others.map((lot) => h("option", { value: lot.code }, `${lot.lot} · ${cubic(lot.exact_m3)}`));
    fill(
      adder,
      others.length > 0 &&
        h("select.adder", { "aria-label": prompt, onchange }, h("option", { value: "" }, prompt), options),
    );
    list.dispatchEvent(new Event("input", { bubbles: true }));
  }

  show([]);
  return {
    name: "from",
    node: h("div.field", list, adder, error),
    set: (draws) => show(draws.map(row)),
    peek: () => rows.map(({ batch, volume }) => ({ batch, volume_m3: volume.read() })), // marks no errors
    clear: () => fill(error),
    fail: (problem) => fill(error, problemText(problem)),
    read() {
      if (!rows.length) throw refusal("no_lots", { field: "from" });
      return Object.values(readAll(rows));
    },
  };
}

// All of one lot keeps its code and its label. Anything else makes a new lot, named after the first if no name is given.
// `before` is the event being mended or corrected, whose code may be on labels and in later events.
/** @type {(company: any, type: string, data: Record<string, any>, before?: any, keepShape?: boolean) => Record<string, any>} */
export function settleBatch(company, type, { from, lot, ...data }, before, keepShape = false) {
  const source = company.lotOf(from[0].batch);
  const isEstimate = data.t_per_m3 || data.m3_per_st || data.bark_factor;
  const isAll = keepShape
    ? !before.lot
    : source &&
      minus(source.exact_m3, from[0].volume_m3) === "0" &&
      !before?.lot &&
      !isOpenFelling(source) &&
      !isEstimate;
  if (from.length === 1 && isAll && !lot && "input_m3" in types[type].fields)
    return { ...data, batch: from[0].batch, input_m3: from[0].volume_m3 };
  const batch = before?.lot ? before.batch : newCode();
  const stem =
    [...(source?.lot ?? "").replace(/-[0-9A-Z]{5}$/, "")].slice(0, LOT_NAME_STEM).join("") || from[0].batch.slice(0, 4);
  // Named by its ticket, the same load entered twice has one name and one id, and the ledger takes it once.
  const ticket = data.ref?.length <= LONGEST_TICKET_IN_NAME && data.ref.replace(/[+:]/g, "-");
  return {
    ...data,
    batch,
    from,
    lot:
      lot ?? (ticket ? `${[...stem].slice(0, 63 - ticket.length).join("")}-${ticket}` : `${stem}-${batch.slice(0, 5)}`),
  };
}
