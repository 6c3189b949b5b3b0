// A form for any type of event, built from its schema. Screens choose which fields come first and which are remembered.
import { Refusal, refusal } from "./api.js";
import { fill, go, h } from "./dom.js";
import { controlFor, date, line } from "./fields.js";
import { enqueue } from "./outbox.js";
import { attempt, failure, notice, problemList } from "./problems.js";
import { takeVerificationNumbers } from "./papers.js";
import { privateDetails } from "./signing.js";
import { PRIVATE_FIELDS, types } from "./stock.js";
import { keep, recall } from "./storage.js";
import { forgetUnfinished, watchUnfinished } from "./unfinished.js";
import { warningGate } from "./warnings.js";
import { t, today } from "./words.js";

export let isPeeking = false;

// What a control holds so far. Parts that cannot be read yet are left out, and no error is shown.
export function peek(control) {
  isPeeking = true;
  try {
    return control.read();
  } catch {
    return undefined;
  } finally {
    isPeeking = false;
  }
}

// Reads every control, or refuses with all their problems.
export function readAll(controls) {
  const [values, problems] = [{}, []];
  for (const control of controls) {
    if (!isPeeking) control.clear();
    try {
      const value = control.read();
      if (value !== undefined) values[control.name] = value;
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      if (isPeeking) continue;
      if (!error.placed) control.fail(error.problems[0]);
      problems.push(...error.problems);
    }
  }
  if (problems.length) throw Object.assign(new Refusal(problems), { placed: true });
  return values;
}

export class EventForm {
  // first       fields shown at once, in order; the other required ones follow, and the rest fold away
  // remembered  fields that keep their last answer, folded behind a summary
  // omit        fields that the screen fills in;   needed  fields that are required here, though not in the schema
  // custom      controls of the screen's own, by name;   initial  {date, data} to begin from
  constructor(
    company,
    type,
    { first = [], remembered = [], omit = [], needed = [], custom = {}, initial = /** @type {any} */ (undefined) } = {},
  ) {
    Object.assign(this, { company, type, first, remembered, initial, controls: {}, pending: Promise.resolve() });
    this.files = new Map(company.mending?.files.map((file) => [file.digest, file]));
    this.outlet = h("div");
    this.controls.date = date("date", { required: true, of: type });
    for (const [name, spec] of Object.entries(types[type].fields)) {
      const required = spec.required || needed.includes(name);
      if (name !== "private" && !omit.includes(name))
        this.controls[name] =
          custom[name] ??
          controlFor(name, { ...spec, required, of: type, blank: name === "to" ? t("nobody") : undefined }, this);
    }
    if (types[type].timber) for (const name of PRIVATE_FIELDS) this.controls[name] ??= line(name, {});
    Object.assign(this.controls, custom);
  }

  set(values) {
    for (const [name, value] of Object.entries(values)) this.controls[name]?.set(value);
  }

  // Signing waits for work such as shrinking a photo.
  busyWith(control, work) {
    control.clear();
    control.node.ariaBusy = true;
    const failed = (error) =>
      error instanceof Refusal ? control.fail(error.problems[0]) : fill(this.outlet, failure(error));
    this.pending = this.pending
      .then(work)
      .catch(failed)
      .then(() => (control.node.ariaBusy = null));
  }

  // Shows problems beside their fields, and gives back those that have none here.
  place(problems) {
    const controlOf = ({ field }) =>
      this.controls[field] ?? (["lot", "input_m3"].includes(field) ? this.controls.from : undefined);
    for (const problem of problems) controlOf(problem)?.fail(problem);
    return problems.filter((problem) => !controlOf(problem));
  }

  reveal() {
    const invalid = [...this.node.querySelectorAll("[aria-invalid]")];
    for (const input of invalid) input.closest("details")?.setAttribute("open", "");
    return invalid[0];
  }

  async read() {
    await this.pending;
    const values = readAll(Object.values(this.controls));
    const { date: day, ...data } = values;
    const secrets = PRIVATE_FIELDS.filter((name) => name in data && !(name in types[this.type].fields));
    const details = Object.fromEntries(secrets.map((name) => [name, data[name]]));
    Object.assign(details, takeVerificationNumbers(data));
    if (Object.keys(details).length) {
      const file = await privateDetails(details);
      this.files.set((data.private = file.digest), file);
      for (const name of secrets) delete data[name];
    } else if (this.initial?.data.private && !this.files.has(this.initial.data.private))
      data.private = this.initial.data.private;
    return { values, event: { type: this.type, date: day, data } };
  }

  // `finish(event)` completes what was typed, and gives {events, title, lots} for the outbox, or throws a Refusal.
  // It may add `notes`, which the user must see before signing.
  async render(
    finish,
    { button = t("sign"), hint = t("sign_hint"), above = /** @type {unknown} */ (null), after = () => go("outbox", true) } = {},
  ) {
    // `given` holds `answers` that another screen already has, and what to do once they are `signed`.
    const { mending, given } = this.company;
    const memory = `remembered.${this.type}`;
    const answers = this.initial
      ? { ...this.files.get(this.initial.data.private)?.details, ...this.initial.data }
      : await recall(memory);
    this.set({ ...answers, date: this.initial?.date ?? today(), ...given?.answers });
    const signButton = h("button.wide.sign", button);
    const gate = warningGate(this.company, signButton);
    const submit = async () => {
      try {
        const { values, event } = await this.read();
        const { events, notes, ...shown } = await finish(event);
        if (types[this.type].menu === "Timber" && !(await gate.allows(events, notes))) return;
        const named = JSON.stringify(events);
        const files = [...this.files.values()].filter((file) => named.includes(file.digest));
        if (!this.initial)
          await keep(
            memory,
            Object.fromEntries(this.remembered.map((name) => [name, values[name]]).filter(([, value]) => value)),
          );
        await enqueue(events, { ...shown, files, mending, route: mending?.route ?? location.hash.slice(2) });
        forgetUnfinished();
        this.node.inert = true;
        await (given?.signed ?? after)(values, events);
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        const elsewhere = error.placed ? [] : this.place(error.problems);
        this.reveal()?.focus();
        if (elsewhere.length) throw new Refusal(elsewhere);
      }
    };
    const refused =
      mending?.problems?.length > 0 &&
      notice("bad", t("outbox.refused_title"), problemList(mending.problems, { type: this.type }));
    this.node = h(
      "form",
      { novalidate: true, onsubmit: attempt(this.outlet, submit, { type: this.type }) },
      refused,
      above,
      this.layout(answers),
      this.outlet,
      gate.node,
      signButton,
      h("p.hint.centred", hint),
    );
    this.node.addEventListener("input", gate.reset);
    if (refused) this.place(mending.problems);
    this.reveal();
    watchUnfinished(this, peek);
    return this.node;
  }

  layout(answers) {
    const all = Object.keys(this.controls);
    const required = all.filter((name) => this.controls[name].input?.ariaRequired === "true" && name !== "date");
    const remembered = this.remembered.filter((name) => all.includes(name) && !this.first.includes(name));
    const first = [...new Set([...this.first, ...required, "date"])].filter(
      (name) => all.includes(name) && !remembered.includes(name),
    );
    const common = ["ref", "note", "evidence", "published", ...PRIVATE_FIELDS];
    const rest = all
      .filter((name) => !first.includes(name) && !remembered.includes(name))
      .sort((a, b) => common.includes(a) - common.includes(b));
    const nodes = (names) => names.map((name) => this.controls[name].node);
    const summary = h("span.hint");
    const summarise = () =>
      fill(
        summary,
        remembered
          .map((name) => this.controls[name].text())
          .filter(Boolean)
          .join(" · ") || t("remembered_hint"),
      );
    summarise();
    return [
      h("div.card.pairs", nodes(first)),
      remembered.length > 0 &&
        h(
          "details.card",
          { open: !answers, oninput: summarise },
          h("summary", t("remembered"), summary),
          nodes(remembered),
        ),
      rest.length > 0 && h("details.card", h("summary", t("more_fields")), nodes(rest)),
    ];
  }
}

// The rules between fields that a phone with no signal can check for itself.
export function checkPairs(data) {
  const amount = (name) => data[name] && data[name] !== "0";
  const pairs = [
    ["heat_kwh", "heat_source"],
    ["heat_mj", "heat_source"],
    ["adhesive_kg", "adhesive"],
    ["packaging_kg", "packaging"],
  ];
  for (const [quantity, kind] of pairs) if (amount(quantity) && !data[kind]) throw refusal("missing", { field: kind });
}
