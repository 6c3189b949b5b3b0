// Controls that only the desk's forms need. They keep the contract of ../fields.js.
import { refusal } from "../api.js";
import { exceeds, minus } from "../decimal.js";
import { fill, h } from "../dom.js";
import { controlFor, framed, quantity, select } from "../fields.js";
import { readAll } from "../form.js";
import { problemText } from "../problems.js";
import { types } from "../stock.js";
import { day, fieldName, number, t, term } from "../words.js";

// A control made of others, with one place for the problems of the whole.
export function group(name, legend, parts, { read, set }) {
  const error = h("div.error");
  const node = h("fieldset.group", { tabindex: -1 }, legend && h("legend", legend), parts, error);
  const clear = () => (fill(error), node.removeAttribute("aria-invalid"));
  node.addEventListener("input", clear);
  return {
    name,
    node,
    read,
    set,
    clear,
    text: () => "",
    fail: (problem) => (fill(error, problemText(problem)), node.setAttribute("aria-invalid", "true")),
  };
}

// A list of objects, such as buildings or the items of a bill: a row of fields for each.
export function rows(name, form) {
  const { items, maxItems, required } = types[form.type].fields[name];
  const [list, made] = [h("ol.plain.rows"), []];
  const controlOf = ([key, spec]) =>
    key === "level"
      ? select(
          key,
          { ...spec, of: name },
          [..."ABCD"].map((level) => [level, `${level} · ${t(`level.${level}`)}`]),
        )
      : controlFor(key, { ...spec, of: name }, form);
  function add(values = {}) {
    const controls = Object.entries(items.properties).map(controlOf);
    for (const control of controls) control.set(values[control.name]?.toString());
    const remove = () => (
      made.splice(made.indexOf(controls), 1),
      row.remove(),
      (adder.disabled = false),
      adder.focus()
    );
    const row = h(
      "li",
      controls.map((control) => control.node),
      h("button.quiet.small.risky", { type: "button", onclick: remove }, t("remove")),
    );
    list.append(row);
    adder.disabled = made.push(controls) >= maxItems;
    return controls[0].input;
  }
  const adder = h("button.secondary", { type: "button", onclick: () => add().focus() }, t(`add.${name}`));
  function read() {
    if (required && !made.length) throw refusal("missing", { field: name });
    return made.length ? made.map(readAll) : undefined;
  }
  return group(name, fieldName(name, form.type), [list, adder], {
    read,
    set: (values = []) => (fill(list), (made.length = 0), values.forEach((each) => add(each))),
  });
}

// How much of each installation was lost.
export function losses(installations) {
  const spec = types.reversal.fields.losses.items.properties.volume_m3;
  const standing = installations
    .map((each) => ({ ...each, left_m3: minus(each.volume_m3, each.reversed_m3) }))
    .filter((each) => exceeds(each.left_m3, "0"));
  const controls = standing.map((each) => {
    const label = `${each.lot} · ${term("element", each.element)} · ${day(each.date)} · ${t("reversal.standing", { volume: number(each.left_m3) })}`;
    return quantity(String(each.entry), { ...spec, required: false, label, most: each.left_m3 });
  });
  function read() {
    const lost = Object.entries(readAll(controls)).map(([entry, volume_m3]) => ({ entry: Number(entry), volume_m3 }));
    if (!lost.length) throw refusal("missing", { field: "losses" });
    return lost;
  }
  const set = (lost = []) =>
    controls.forEach((control) => control.set(lost.find(({ entry }) => String(entry) === control.name)?.volume_m3));
  return group(
    "losses",
    fieldName("losses"),
    controls.map((control) => control.node),
    { read, set },
  );
}

// A flag that must be answered, since an unticked box would answer for the user.
export function yesOrNo(name, type) {
  const control = select(
    name,
    { required: true, of: type },
    ["false", "true"].map((value) => [value, t(`${type}.${name}_${value}`)]),
  );
  return { ...control, read: () => control.read() === "true", set: (value) => control.set(value?.toString()) };
}

// A long text. The log holds no line breaks, so they become spaces.
export function paragraph(name, type) {
  const spec = { ...types[type].fields[name], of: type };
  const input = h("textarea", { rows: 4, maxlength: spec.maxLength });
  const parse = () =>
    input.value
      .toWellFormed()
      .replace(/[\p{Cc}\u202a-\u202e\u2066-\u2069\s]+/gu, " ")
      .trim()
      .normalize("NFC") || undefined;
  return framed(name, spec, input, { parse });
}
