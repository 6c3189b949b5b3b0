// One control for each kind of field in an event's schema. A control has a `node`, `set(value)`, `fail(problem)`,
// `text()` for a summary, and `read()`, which gives what a statement holds or throws a Refusal.
import { refusal } from "./api.js";
import { exceeds, readings } from "./decimal.js";
import { fill, h, icon } from "./dom.js";
import { municipalityInput } from "./municipality.js";
import { sync, syncIfStale } from "./outbox.js";
import { problemText } from "./problems.js";
import { attachment, readCode } from "./signing.js";
import { SPECIES, types } from "./stock.js";
import { onChange, recall } from "./storage.js";
import { DECIMAL_MARK, day, fieldName, has, number, t, term, today } from "./words.js";

const MAX_FILE_BYTES = 25 << 20;
const PHOTO_SIDE_PIXELS = 1600;

let lastId = 0;

// Wraps an input with its label, unit, hint and error.
export function framed(
  name,
  spec,
  input,
  { parse, set = (value) => (input.value = value ?? ""), text = () => input.value, beside, below },
) {
  const id = (input.id = `field-${++lastId}`);
  const error = h("div.error", { id: `${id}-error` });
  const unit = spec["x-unit"] && h("span.unit", ` (${spec["x-unit"]})`);
  const title = [spec.label ?? fieldName(name, spec.of), unit];
  const hint = [`hint.${spec.of}_${name}`, `hint.${name}`].find(has);
  const body =
    input.type === "checkbox"
      ? h("label.choice", input, title)
      : [h("label", { for: id }, title), beside ? h("div.beside", input, beside) : input];
  const clear = () => (fill(error), input.removeAttribute("aria-invalid"));
  input.setAttribute("aria-describedby", error.id);
  input.ariaRequired = Boolean(spec.required);
  input.addEventListener("input", clear);
  return {
    ...{ name, input, set, text, clear },
    node: h("div.field", { "data-name": name }, body, below, hint && h("span.hint", t(hint)), error),
    read() {
      const value = parse();
      if (value === undefined && spec.required) throw refusal("missing", { field: name });
      return value;
    },
    fail(problem) {
      const choose = (value) =>
        h(
          "button.secondary",
          { type: "button", onclick: () => (set(value), input.dispatchEvent(new Event("input", { bubbles: true }))) },
          number(value),
        );
      fill(error, problemText(problem), problem.readings && h("div.row", problem.readings.map(choose)));
      input.setAttribute("aria-invalid", "true");
    },
  };
}

export function quantity(name, spec, beside) {
  const signed = spec.pattern?.startsWith("^-");
  const input = h("input", { inputmode: signed ? "text" : "decimal", autocomplete: "off", maxlength: 32 });
  let exact = {}; // a number that the app put there needs no second reading
  const set = (value) => (input.value = (exact = { value, text: value?.replace(".", DECIMAL_MARK) ?? "" }).text);
  function parse() {
    if (!input.value.trim()) return undefined;
    const found = input.value === exact.text ? [exact.value] : readings(input.value, DECIMAL_MARK);
    const no = (code, more) => refusal(code, { field: name, ...more });
    if (found.length !== 1) throw found.length ? no("two_readings", { readings: found }) : no("not_a_number");
    if (found[0].startsWith("-") ? !signed : spec.positive && found[0] === "0")
      throw no(spec.positive ? "not_positive" : "negative");
    if (exceeds(found[0], spec.most)) throw no("above_limit", { most: number(spec.most) });
    return found[0];
  }
  return framed(name, spec, input, { parse, set, beside });
}

function whole(name, spec) {
  const input = h("input", { inputmode: "numeric", autocomplete: "off", maxlength: 15 });
  function parse() {
    const typed = input.value.trim();
    if (typed && !(/^\d+$/.test(typed) && typed >= spec.minimum && typed <= spec.maximum))
      throw refusal("not_whole", { field: name, least: spec.minimum, most: spec.maximum });
    return typed ? Number(typed) : undefined;
  }
  return framed(name, spec, input, { parse });
}

export function line(name, spec) {
  const list =
    name === "species" &&
    h(
      "datalist",
      { id: `species-${lastId}` },
      SPECIES.map((value) => h("option", { value })),
    );
  const input = h("input", {
    maxlength: spec.maxLength ?? 200,
    list: list && list.id,
    autocomplete: "off",
    inputmode: /^\^\[0-9\]/.test(spec.pattern) && "numeric",
  });
  function parse() {
    let typed = input.value
      .toWellFormed()
      .replace(/[\p{Cc}\u202a-\u202e\u2066-\u2069\s]+/gu, " ")
      .trim()
      .normalize("NFC");
    if (spec.control === "batch") typed = readCode(typed) ?? typed;
    if (name === "gtin" && [8, 12, 13].includes(typed.length)) typed = typed.padStart(14, "0");
    if (typed && (spec.pattern ? !new RegExp(spec.pattern).test(typed) : name === "lot" && /[+:]/.test(typed)))
      throw refusal("bad_value", { field: name });
    return typed || undefined;
  }
  return framed(name, spec, input, { parse, below: list });
}

export function select(name, spec, options) {
  const input = h(
    "select",
    h("option", { value: "" }, spec.blank ?? (spec.required ? t("choose") : "—")),
    options.map(([value, label]) => h("option", { value }, label)),
  );
  function set(value = "") {
    if (![...input.options].some((option) => option.value === value)) input.append(h("option", { value }, value)); // never dropped unseen
    input.value = value;
  }
  if (spec.required && options.length === 1) set(options[0][0]);
  return framed(name, spec, input, {
    parse: () => input.value || undefined,
    set,
    text: () => input.value && input.selectedOptions[0].text,
  });
}

function flag(name, spec) {
  const input = h("input", { type: "checkbox" });
  return framed(name, spec, input, {
    parse: () => input.checked || (spec.required ? false : undefined),
    set: (value) => (input.checked = Boolean(value)),
    text: () => "",
  });
}

export function date(name, spec) {
  const input = h("input", { type: "date", min: "1990-01-01", max: name === "date" && today(1) });
  function parse() {
    if (input.validity.rangeOverflow) throw refusal("future_date", { field: name });
    if (!input.validity.valid) throw refusal("bad_value", { field: name });
    return input.value || undefined;
  }
  // The browser orders day and month by its own language, so the date is spelt out beside it.
  const spelt = h("span.spelt", { "aria-hidden": "true" });
  const spell = () => fill(spelt, input.value && day(input.value));
  input.addEventListener("input", spell);
  return framed(name, spec, input, { parse, set: (value) => ((input.value = value ?? ""), spell()), beside: spelt });
}

export function ticks(name, spec, options) {
  const boxes = options.map(([value]) => h("input", { type: "checkbox", value }));
  const group = h(
    "div",
    { role: "group", "aria-label": spec.label ?? fieldName(name, spec.of) },
    options.map(([, label], place) => h("label.choice", boxes[place], label)),
  );
  const ticked = () => boxes.filter((box) => box.checked).map((box) => box.value);
  const set = (values = []) => boxes.forEach((box) => (box.checked = values.includes(box.value)));
  const control = framed(name, spec, group, {
    parse: () => (ticked().length ? ticked() : undefined),
    set,
    text: () => "",
  });
  group.ariaRequired = null;
  return control;
}

// Redrawing also drops the photo's location. What the browser cannot read as a picture is kept as it is.
export async function downscaled(file) {
  const picture =
    /^image\/(jpeg|hei[cf]|webp|png)$/.test(file.type) && (await createImageBitmap(file).catch(() => null));
  if (!picture) return file;
  const scale = Math.min(1, PHOTO_SIDE_PIXELS / Math.max(picture.width, picture.height));
  const canvas = h("canvas", { width: Math.ceil(picture.width * scale), height: Math.ceil(picture.height * scale) });
  const pen = Object.assign(canvas.getContext("2d"), { fillStyle: "#fff", imageSmoothingQuality: "high" });
  pen.fillRect(0, 0, canvas.width, canvas.height);
  pen.drawImage(picture, 0, 0, canvas.width, canvas.height);
  const jpeg = await new Promise((resolve) => canvas.toBlob(resolve, "image/jpeg", 0.8));
  return new File([jpeg], file.name.replace(/(\.\w+)?$/, ".jpg"), { type: "image/jpeg" });
}

export async function attachFile(file) {
  if (file.size > MAX_FILE_BYTES) throw refusal("too_large");
  if (!file.size) throw refusal("empty");
  return attachment(file.name, new Uint8Array(await file.arrayBuffer()));
}

// A file input that looks like a button, and speaks the app's language rather than the browser's.
export function picker(label, attributes, glyph = "declaration") {
  const input = h("input.visually-hidden", { type: "file", ...attributes });
  return { input, node: h("label.button.secondary.wide.picker", icon(glyph), label, input) };
}

// `form.files` maps digests to attachments. A digest that is not there is a file that the ledger already has.
function files(name, spec, form) {
  const many = spec.control === "many";
  const { input, node } = picker(
    t(many ? "add_photo" : "add_file"),
    { multiple: many, name },
    many ? "photo" : "declaration",
  );
  const list = h("ul.plain.files");
  let digests = [];
  function set(value) {
    digests = [value ?? []].flat();
    const row = (digest) => {
      const file = form.files.get(digest);
      const remove = h(
        "button.quiet",
        { type: "button", onclick: () => set(digests.filter((each) => each !== digest)) },
        t("remove"),
      );
      return h(
        "li",
        h("span", file ? `${file.name} · ${Math.ceil(file.content.length / 1000)}\u00a0kB` : t("file_sent")),
        remove,
      );
    };
    fill(list, digests.map(row));
  }
  const control = framed(name, spec, input, {
    parse: () => (many && digests.length ? digests : digests[0]),
    set,
    text: () => "",
    below: [node, list],
  });
  node.append(input);
  control.add = (file) => (form.files.set(file.digest, file), set(many ? [...digests, file.digest] : file.digest));
  input.addEventListener("change", () => {
    const chosen = [...input.files];
    input.value = "";
    form.busyWith(control, async () => {
      for (const file of chosen)
        control.add(await (name.endsWith("plots") ? form.readPlots(file) : attachFile(await downscaled(file))));
    });
  });
  return control;
}

// Lists and objects with no control of their own are typed as in a sheet: items joined by +, their parts by :.
function joined(name, spec) {
  const input = h("input", { autocomplete: "off" });
  const item = (text, { control, properties }) => {
    if (control === "nested")
      return Object.fromEntries(
        text
          .split(":")
          .map((part, place) => [
            Object.keys(properties)[place],
            item(part.trim(), Object.values(properties)[place] ?? {}),
          ]),
      );
    return control === "whole" && /^\d+$/.test(text) ? Number(text) : text;
  };
  const parse = () =>
    !input.value.trim()
      ? undefined
      : spec.items
        ? input.value.split("+").map((text) => item(text.trim(), spec.items))
        : item(input.value, spec);
  const set = (value) =>
    (input.value = [value ?? []]
      .flat()
      .map((each) => (typeof each === "object" ? Object.values(each).join(":") : each))
      .join(" + "));
  return framed(name, spec, input, { parse, set });
}

function optionsFor(name, { control, enum: choices }, { parties, sites }) {
  if (control === "choice") return choices.map((value) => [value, term(name === "roles" ? "role" : name, value)]);
  if (control === "project") return sites.map((site) => [site.code, site.name]);
  if (control !== "party") return null;
  const roles = { to: types.transport.authors, haulier: ["haulier"], installers: ["installer"] }[name];
  return parties
    .filter((party) => roles?.some((role) => party.roles.includes(role)) ?? true)
    .map((party) => [party.code, party.name]);
}

// A choice of project or receiver gains those that the ledger tells of while the form is open.
function freshSelect(name, spec, { company }) {
  const control = select(name, spec, optionsFor(name, spec, company));
  const why = h("span.hint", { role: "status" });
  const lacksProjects = () => spec.control === "project" && control.input.options.length === 1;
  const explain = () => fill(why, lacksProjects() && t("hint.no_projects"));
  control.input.after(why);
  explain();
  onChange(async () => {
    const seen = !company.left?.aborted && (await recall("seen"));
    if (!seen) return;
    Object.assign(company, { parties: seen.parties, sites: seen.sites });
    const offered = [...control.input.options].map((option) => option.value);
    const added = optionsFor(name, spec, seen).filter(([value]) => !offered.includes(value));
    control.input.append(...added.map(([value, label]) => h("option", { value }, label)));
    explain();
  });
  if (lacksProjects()) sync();
  else syncIfStale();
  return control;
}

export function controlFor(name, spec, form) {
  const kind = spec.items ?? spec;
  const options = optionsFor(name, kind, form.company);
  if (kind.control === "file") return files(name, spec, form);
  if (spec.control === "municipality") return framed(name, spec, ...municipalityInput(name));
  if (types[spec.of]?.timber && ["project", "party"].includes(spec.control)) return freshSelect(name, spec, form);
  if (options) return (spec.items ? ticks : select)(name, spec, options);
  return ({ quantity, whole, flag, day: date, many: joined, nested: joined }[spec.control] ?? line)(name, spec);
}
