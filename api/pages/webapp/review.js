// Checks the server's drafts against the rows that it was sent, since a key must not sign whatever it is handed.
// It is drafting/review.py for the browser, and also checks the names that the phone knows. Both are held to
// tests/drafting/review_vectors.json.
import { refusal } from "./api.js";
import { exceeds, minus, sum } from "./decimal.js";
import {
  choice,
  decimal,
  FACTOR_OF,
  partsOf,
  PENDING,
  solidM3,
  sourcesOf,
  totalsIn,
  unitOf,
  weightOf,
} from "./short-forms.js";
import { canonical, readCode } from "./signing.js";
import { types } from "./stock.js";

// What only the ledger can know: codes, what is left, and the figures that a verification saw.
const FILLED_IN = "batch input_m3 statement name party log_size net_t credits kind digests group".split(" ");
const FILLED_IN_FOR = { return: "to", receipt: "entry", felling_end: "volume_m3", packing: "from" };
const YES_NO = { true: true, yes: true, 1: true, false: false, no: false, 0: false };

const folded = (name) => name.normalize("NFC").toLowerCase();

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

// Tonnes with no factor, in the row or in the draft, become m³ by one that only the ledger knows.
function isAmount(typed, drawn, cells, data) {
  const factors = { ...data, ...cells };
  return typed === undefined || (unitOf(typed) === "t" && !factors.t_per_m3) || solidM3(typed, factors) === drawn;
}

function agrees(type, name, cells, data, { nameOf, lotOf }) {
  const [spec, text] = [types[type].fields[name], cells[name]];
  const isNamed = (code, typed) =>
    !lotOf(code) ||
    readCode(typed) === code ||
    `/${folded(typed.trim()).replace(/\s*\/\s*/g, "/")}`.endsWith(
      `/${folded(lotOf(code).lot).replace(/\s*\/\s*/g, "/")}`,
    );
  const kind = (spec.items ?? spec).control;
  if (name === "from") {
    const [stated, drawn] = [sourcesOf(cells), data.from ?? []];
    if (type === "packing")
      return (
        drawn.length > 0 &&
        drawn.length <= stated.length &&
        drawn.every(({ batch }) => stated.some(([lot]) => isNamed(batch, lot)))
      );
    const isDrawn = ([lot, amount], place) =>
      isNamed(drawn[place].batch, lot) && isAmount(amount, drawn[place].volume_m3, cells, data);
    return stated.length === drawn.length && stated.every(isDrawn);
  }
  if (name === "lot" && type === "packing" && data.group)
    return data.lot.startsWith(text) && /^-\d{2,}$/.test(data.lot.slice(text.length));
  if (name === "lot") return data.lot ? data.lot === text : isNamed(data.batch, text);
  if (name === "input_m3" && cells.from_yard) return true;
  if (spec.control === "quantity" && text.toLowerCase() === PENDING)
    return !(name in data) && Boolean(data.pending?.includes(name));
  if (Object.values(FACTOR_OF).includes(name) && !(name in data)) return true;
  if (name === "volume_m3" && unitOf(text)) return isAmount(text, data[name], cells, data);
  if (name === "product" && text.includes("|")) return text.split("|").includes(data.product);
  if (spec.control === "party" && nameOf(data[name]))
    return folded(nameOf(data[name])) === folded(text) || readCode(text) === data[name];
  if (["party", "project", "batch"].includes(kind)) return name in data;
  return name in data && canonical(data[name]) === canonical(fromText(name, spec, text));
}

function saysTheSame(type, typed, data, company) {
  const { fields } = types[type];
  const sources = sourcesOf(typed);
  const weight = fields.mass_t && weightOf(sources);
  const cells = weight ? { ...typed, mass_t: weight } : typed;
  const allowed = [...Object.keys(cells), ...FILLED_IN, FILLED_IN_FOR[type]];
  if ([cells.volume_m3, ...sources.map(([, amount]) => amount)].some((amount) => unitOf(amount) === "t"))
    allowed.push("t_per_m3");
  if (cells.from_yard && cells.input_m3) {
    if (sum((data.from ?? []).map((draw) => draw.volume_m3)) !== decimal(cells.input_m3)) return false;
    allowed.push("from");
  }
  if ((data.pending ?? []).every((name) => cells[name]?.toLowerCase() === PENDING)) allowed.push(PENDING);
  return (
    Object.keys(data).every((name) => allowed.includes(name)) &&
    Object.keys(cells).every((name) => !(name in fields) || agrees(type, name, cells, data, company))
  );
}

function isFaithfulCorrection(cells, { entry, action, event }, company) {
  const changed = Object.keys(cells).filter((name) => event && name in types[event.type].fields && name !== "reason");
  return (
    String(entry) === cells.entry &&
    action === (cells.action ?? "replace") &&
    changed.every((name) => agrees(event.type, name, cells, event.data, company))
  );
}

// The statements that one row stands for, until drafts have answered for each.
class Expected {
  constructor(cells, options, company) {
    Object.assign(this, { cells, company, type: choice(cells.type), mustBeWhole: false });
    this.actions = [...(options.correct ? ["replace"] : []), ...(options.insert_late ? ["insert"] : [])];
    this.parts = partsOf(this.type, cells);
    this.isReceipt = this.type === "receipt";
    const isShared = this.isReceipt || (cells.lots && this.parts.length > 1);
    this.unshared = isShared ? totalsIn(cells).filter(([name]) => name in types[this.type].fields) : [];
    this.lacksEntry = this.isReceipt && "entry" in cells && !("except" in cells);
  }

  get isHalfAnswered() {
    const lacksPart = this.isReceipt ? this.lacksEntry : this.parts.length > 0;
    return this.mustBeWhole && (lacksPart || this.unshared.some(([, left]) => left !== "0"));
  }

  takes(draft) {
    const { event } = draft.data;
    if (!this.parts.length || draft.party !== this.company.me.code) return false;
    if (!types[draft.type] || (event && !types[event.type])) return false;
    // The project that an installation opens comes before it.
    if (draft.type === "project" && this.type === "installation")
      return Object.keys(draft.data).every((name) => ["project", "name", "installers"].includes(name));
    if (draft.type === "correction" && this.type === "correction")
      return isFaithfulCorrection(this.cells, draft.data, this.company) && Boolean(this.parts.pop());
    const action = draft.type === "correction" ? draft.data.action : undefined;
    const { type, date, data } = this.actions.includes(action) && event ? event : draft;
    const place = date === this.cells.date ? this.parts.findIndex((part) => this.is(part, type, data)) : -1;
    if (place < 0) return false;
    this.unshared = this.unshared.map(([name, left]) => [name, minus(left, data[name])]);
    this.mustBeWhole = action !== "replace"; // a correction restates only the parts that changed
    if (!this.isReceipt) this.parts.splice(place, 1);
    else if (this.lacksEntry) this.lacksEntry = data.entry !== Number(this.cells.entry);
    return true;
  }

  is(part, type, data) {
    if (type !== part.type || this.unshared.some(([name, left]) => !data[name] || exceeds(data[name], left)))
      return false;
    const cells = { ...part.cells, ...Object.fromEntries(this.unshared.map(([name]) => [name, data[name]])) };
    if (this.isReceipt) delete cells.entry; // the ledger finds the other legs of its lorry
    return saysTheSame(type, cells, data, this.company);
  }
}

export function reviewPlan(plan, rows, options, company) {
  const byNumber = new Map(plan.drafts.map((draft) => [draft.row, []])); // a harvest of several species has one number
  for (const row of rows) byNumber.get(row.number)?.push(new Expected(row.cells, options, company));
  for (const draft of plan.drafts)
    if (!byNumber.get(draft.row).some((expected) => expected.takes(draft)))
      throw refusal("unfaithful_draft", { row: draft.row });
  for (const [row, expectations] of byNumber)
    if (expectations.some((expected) => expected.isHalfAnswered)) throw refusal("unfaithful_draft", { row });
}
