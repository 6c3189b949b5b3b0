// Checks the server's drafts against the rows that it was sent, since a key must not sign whatever it is handed.
// It is drafting/review.py for the browser, and also checks the names that the phone knows. Both are held to
// tests/drafting/review_vectors.json.
import { refusal } from "./api.js";
import { canonical, readCode } from "./signing.js";
import { types } from "./stock.js";

// What only the ledger can know: codes, what is left, and the figures that a verification saw.
const FILLED_IN = ["batch", "input_m3", "statement", "name", "party", "log_size", "net_t", "credits", "kind", "digests"];
const YES_NO = { true: true, yes: true, 1: true, false: false, no: false, 0: false };

const folded = (name) => name.normalize("NFC").toLowerCase();
const choice = (text) => text.toLowerCase().replace(/[ -]/g, "_");

function decimal(text) {
  const [, sign, whole, fraction] = text.match(/^(?:\+|([-−]))?0*(\d*)(?:\.(\d*?)0*)?$/) ?? [];
  return whole === undefined ? text : `${sign ? "-" : ""}${whole || 0}${fraction ? `.${fraction}` : ""}`;
}

function fromText(name, spec, text) {
  const parts = (mark) => text.split(mark).map((part) => part.trim());
  if (spec.control === "many") return parts("+").map((item) => fromText(name, spec.items, item));
  if (spec.control === "nested")
    return Object.fromEntries(
      Object.entries(spec.properties).map(([key, inner], place) => [
        key,
        parts(":")[place] ? fromText(key, inner, parts(":")[place]) : undefined,
      ]),
    );
  if (spec.control === "quantity") return decimal(text);
  if (spec.control === "whole") return Number(text);
  if (spec.control === "flag") return YES_NO[text.toLowerCase()];
  if (name === "crate_format") return choice(text.replace(/^(une[ _-]?)?(?=490)/i, "une"));
  if (spec.control === "choice") return choice(text);
  return name === "gtin" ? text.padStart(14, "0") : text;
}

function agrees(name, spec, text, data, { nameOf, lotOf }) {
  const isNamed = (code, typed) =>
    !lotOf(code) ||
    readCode(typed) === code ||
    `/${folded(typed.trim()).replace(/\s*\/\s*/g, "/")}`.endsWith(
      `/${folded(lotOf(code).lot).replace(/\s*\/\s*/g, "/")}`,
    );
  const kind = (spec.items ?? spec).control;
  if (name === "from") {
    const stated = text.split("+").map((part) => part.split(":"));
    const isDrawn = ([lot, volume], place) =>
      isNamed(data.from[place].batch, lot) &&
      (volume === undefined || decimal(volume.trim()) === data.from[place].volume_m3);
    return stated.length === data.from?.length && stated.every(isDrawn);
  }
  if (name === "lot") return data.lot ? data.lot === text : isNamed(data.batch, text);
  if (spec.control === "party" && nameOf(data[name]))
    return folded(nameOf(data[name])) === folded(text) || readCode(text) === data[name];
  if (["party", "project", "batch"].includes(kind)) return name in data;
  return name in data && canonical(data[name]) === canonical(fromText(name, spec, text));
}

function saysTheSame(type, cells, data, company) {
  const { fields } = types[type];
  const stated = Object.keys(cells).filter((name) => name in fields);
  return (
    stated.every((name) => agrees(name, fields[name], cells[name], data, company)) &&
    Object.keys(data).every((name) => name in cells || FILLED_IN.includes(name))
  );
}

function isFaithful({ party, type, date, data }, cells, options, company) {
  const [rowType, { event }] = [choice(cells.type), data];
  if (party !== company.me.code || !types[type] || (event && !types[event.type])) return false;
  if (type === "project" && rowType === "installation")
    return Object.keys(data).every((name) => ["project", "name", "installers"].includes(name));
  if (type === "correction" && rowType === "correction") {
    const only = (object) =>
      Object.fromEntries(
        Object.entries(object).filter(
          ([name]) => name in cells && name in types[event.type].fields && name !== "reason",
        ),
      );
    return (
      String(data.entry) === cells.entry &&
      data.action === (cells.action ?? "replace") &&
      (!event || saysTheSame(event.type, only(cells), only(event.data), company))
    );
  }
  if (type === "correction" && options.correct && event)
    return event.type === rowType && event.date === cells.date && saysTheSame(rowType, cells, event.data, company);
  return type === rowType && date === cells.date && saysTheSame(type, cells, data, company);
}

// Each row answers for one draft. The project that an installation opens comes before it, and uses no row up.
export function reviewPlan(plan, rows, options, company) {
  const byNumber = new Map(rows.map((row) => [row.number, []])); // a harvest of several species has one number
  for (const row of rows) byNumber.get(row.number).push(row.cells);
  for (const draft of plan.drafts) {
    const unanswered = byNumber.get(draft.row) ?? [];
    const place = unanswered.findIndex((cells) => isFaithful(draft, cells, options, company));
    if (place < 0) throw refusal("unfaithful_draft", { row: draft.row });
    if (draft.type !== "project" || choice(unanswered[place].type) === "project") unanswered.splice(place, 1);
  }
}
