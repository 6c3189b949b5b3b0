// Checks a batch's page against the signed log, in this order:
// 1. the ledger's key signed the checkpoint;
// 2. each entry is in the checkpoint's tree, and its author's key signed it;
// 3. each value marked `data-signed="ENTRY FIELD FORM"` reads as those bytes say, once corrections are applied;
// 4. the events shown include one of the lot whose code is in the address.
import { canVerify, isIncluded, openCheckpoint, openStatement } from "./log.js";

const ENTRIES_PER_REQUEST = 500;
const TIMEOUT_MS = 60_000;
const ROUNDING = 0.00050001; // numbers are shown to three places

const panel = document.querySelector("#check");
const code = location.pathname.split("/").pop();
const token = new URLSearchParams(location.search).get("t");
const marks = [...document.querySelectorAll("[data-signed]")].map((element) => {
  const [entry, field, form] = element.dataset.signed.split(" ");
  return { element, entry: Number(entry), field, form };
});

class Verdict extends Error {
  constructor(state, reason, entry) {
    super(state);
    Object.assign(this, { state, reason, entry });
  }
}

async function fetchProof(entries) {
  try {
    const address = `/api/v1/batches/${code}/proof?entries=${entries}${token ? `&t=${encodeURIComponent(token)}` : ""}`;
    const response = await fetch(address, { cache: "no-store", signal: AbortSignal.timeout(TIMEOUT_MS) });
    if (response.ok) return await response.json();
  } catch {
    // No answer is no evidence of tampering.
  }
  throw new Verdict("unreachable");
}

async function provedStatements() {
  const wanted = [...new Set(marks.map((mark) => mark.entry))];
  const statements = new Map();
  for (let start = 0; start < wanted.length; start += ENTRIES_PER_REQUEST) {
    const proof = await fetchProof(wanted.slice(start, start + ENTRIES_PER_REQUEST));
    // 1.
    const checkpoint = await openCheckpoint(proof.checkpoint, panel.querySelector("#ledger-key").textContent);
    if (!checkpoint) throw new Verdict("failed", "checkpoint");
    // 2.
    for (const { index, leaf, path } of proof.entries) {
      const statement = await openStatement(leaf, checkpoint.origin);
      if (!statement) throw new Verdict("failed", "signature", index);
      if (!(await isIncluded(leaf, index, path, checkpoint))) throw new Verdict("failed", "inclusion", index);
      statements.set(index, statement);
    }
    // These hold something confidential, such as a person's tax number,
    // so only the server's word for them is given.
    for (const { index, statement } of proof.withheld ?? []) {
      const { type } = statement.type === "correction" ? statement.data.event : statement;
      if (!["party", "declaration", "harvest"].includes(type)) throw new Verdict("failed", "signature", index);
      if (!statements.has(index)) statements.set(index, { ...statement, withheld: true });
    }
  }
  return new Map([...statements].sort(([a], [b]) => a - b));
}

/** For each entry, its fields as they now stand. What the correction at entry 9 said is under `9.reason` and so on. */
function replay(statements) {
  const [owners, names, events] = [new Map(), new Map(), new Map()];
  for (const { type, key, data } of statements.values()) {
    if (["opening", "party", "key"].includes(type)) owners.set(type === "opening" ? key : data.public_key, data.party);
    if (["opening", "party"].includes(type) && data.name) names.set(data.party, data.name);
  }
  const taken = (data) => data.from?.reduce((sum, draw) => sum + Number(draw.volume_m3), 0) ?? data.input_m3;
  const fieldsOf = ({ type, date, data }) => ({ ...data, type, date, to: names.get(data.to), taken_m3: taken(data) });
  for (const [index, statement] of statements) {
    const { type, date, data, id, key } = statement;
    const author = names.get(owners.get(key));
    const inserts = type === "correction" && data.action === "insert";
    events.set(index, { id, fields: fieldsOf(inserts ? data.event : statement), about: { author }, corrections: [] });
    const target = events.get(inserts ? index : data.entry);
    if (!target || !(inserts || target.id === data.statement)) continue;
    if (type === "receipt") target.about.received_on = date;
    if (type !== "correction") continue;
    const said = { author, date, reason: data.reason, action: data.action };
    for (const [name, value] of Object.entries(target.fields)) target.about[`${index}.before.${name}`] = value;
    for (const [name, value] of Object.entries(said)) target.about[`${index}.${name}`] = value;
    if (data.action === "replace") target.fields = fieldsOf(data.event);
    const leg = target.fields.type === "receipt" && events.get(target.fields.entry);
    if (leg) leg.about.received_on = target.fields.date;
    if (data.action === "void") target.voided = true;
    target.corrections.push(index);
  }
  return events;
}

function readNumber(text) {
  const english = document.documentElement.lang === "en";
  return Number(english ? text.replaceAll(",", "") : text.replace(/[.\s]/g, "").replace(",", "."));
}

function readsAsDay(text, iso) {
  const [year, month, day] = iso.split("-").map(Number);
  const firstOfMonth = panel.dataset.days.split("|")[month - 1]; // in the year 2000, as this language writes it
  return text === firstOfMonth.replace(/\d+/g, (digits) => (digits === "2000" ? year : day));
}

function matches({ element, field, form }, event) {
  const text = element.textContent;
  // `state` ties a place on the page to an event that still stands, or that was voided, with so many corrections.
  if (form === "state") return field === `${event.voided ? "voided" : "stands"}:${event.corrections.length}`;
  const signed = event.about[field] ?? event.fields[field];
  if (signed === undefined) return false;
  if (form === "number") return Math.abs(readNumber(text) - Number(signed)) <= ROUNDING;
  if (form === "day") return readsAsDay(text, signed);
  if (form === "code") return text.replaceAll("-", "") === signed;
  if (form === "word") return element.dataset.value === signed;
  if (form === "file") return [signed].flat().includes(element.getAttribute("href").split("/").pop());
  return text === String(signed);
}

async function check() {
  if (!isSecureContext) throw new Verdict("insecure");
  if (!globalThis.crypto?.subtle || !(await canVerify())) throw new Verdict("unsupported");
  const statements = await provedStatements();
  const events = replay(statements);
  // 3.
  const wrong = marks.filter((mark) => !events.has(mark.entry) || !matches(mark, events.get(mark.entry)));
  const isNewer = [...statements.keys()].some((index) => index >= Number(panel.dataset.size));
  if (wrong.length && isNewer) throw new Verdict("stale");
  for (const { element } of wrong) element.classList.add("mismatch");
  if (wrong.length) throw new Verdict("failed", "value", wrong[0].entry);
  // 4.
  if (!marks.some((mark) => events.get(mark.entry).fields.batch === code)) throw new Verdict("failed", "lot");
  if ([...statements.values()].some((statement) => statement.withheld)) throw new Verdict("partial");
  return { entries: statements.size, values: marks.filter((mark) => mark.form !== "state").length };
}

function show(state, { reason, ...blanks } = {}) {
  document.body.dataset.check = state;
  for (const part of document.querySelectorAll("[data-when]")) {
    part.hidden = !part.dataset.when.split(" ").some((when) => when === state || when === `${state}:${reason}`);
  }
  for (const blank of panel.querySelectorAll("[data-blank]")) blank.textContent = blanks[blank.dataset.blank] ?? "";
}

// A link into a folded part opens it, which not every browser does by itself.
function unfold() {
  document.getElementById(location.hash.slice(1))?.closest("details")?.setAttribute("open", "");
}
addEventListener("hashchange", unfold);
unfold();

show("running");
try {
  show("passed", await check());
} catch (error) {
  // Anything else was thrown while reading the proof, which an honest one never causes.
  const verdict = error instanceof Verdict ? error : new Verdict("failed", "unreadable");
  show(verdict.state, { reason: verdict.reason, entry: verdict.entry });
}
