// Signing at the desk: fill in, read exactly what will be signed, sign, and wait for the ledger's answer.
// A form has one statement id for its whole life and the outbox sends what was signed, so no act can be recorded twice.
import { NoAnswer, Refusal, refusal } from "../api.js";
import { fill, go, h } from "../dom.js";
import { EventForm } from "../form.js";
import { discard, enqueue, sync } from "../outbox.js";
import { attempt, notice, problemList } from "../problems.js";
import { canonical, newId } from "../signing.js";
import { types } from "../stock.js";
import { allItems, onChange } from "../storage.js";
import { day, fieldName, t, today } from "../words.js";
import { action, facts, modal, redraw } from "./parts.js";
import { actName, fieldRows } from "./values.js";

let outcome;

// What the last act achieved, told once on the screen that follows it.
export function outcomeNotice({ left }) {
  if (left.aborted) return null;
  const told = outcome;
  outcome = undefined;
  return told && notice("good", null, t(told.repeated ? "act.repeated" : "act.recorded", told));
}

async function confirmed({ device, me, nameOf }, { id, type, date, data }, shown) {
  const { files = [], names = {}, says, final, afterwards } = shown;
  const nameFor = (code) => names[code] ?? files.find((file) => file.digest === code)?.name ?? nameOf(code);
  const statement = JSON.parse(
    canonical({ v: 1, id, origin: device.origin, type, key: device.key.public, date, data }),
  );
  const rows = [[t("act.signer"), me.name], [fieldName("date"), day(date)]];
  rows.push(...fieldRows(type, data, nameFor, (name) => !["event", "statement"].includes(name)));
  if (data.event)
    rows.push([actName(data.event.type), day(data.event.date)], ...fieldRows(data.event.type, data.event.data, nameFor));
  const body = [
    says && h("p.says", says),
    facts(rows),
    h("details", h("summary", t("act.statement")), h("pre", { tabindex: 0 }, JSON.stringify(statement, null, 1))),
    notice(final ? "warn" : "info", null, afterwards ?? t(final ? "act.final" : "act.public")),
  ];
  return (
    (await modal(t("act.review", { type: actName(type) }), body, [
      ["", t("back"), "secondary"],
      ["sign", t("act.sign"), "sign"],
    ])) === "sign"
  );
}

// Resolves when the ledger has answered. Meanwhile `waiting` is called, if the first try brings no answer.
async function answerTo(id, left, waiting) {
  const answered = async () => (await allItems()).findLast((item) => item.statements[0].statement.id === id);
  const isKnown = (item) => item && !["waiting", "unknown"].includes(item.state);
  await sync();
  const item = await answered();
  if (isKnown(item)) return item;
  waiting();
  return new Promise((resolve) =>
    onChange(async () => {
      const later = !left.aborted && (await answered());
      if (isKnown(later)) resolve(later);
    }),
  );
}

// The user has pressed Sign, and would take a bare "no signal" to mean that the act waits in the outbox.
async function checkBeforeSigning(check, outlet) {
  fill(outlet, notice("info", null, t("act.checking")));
  try {
    await check();
  } catch (error) {
    throw error instanceof NoAnswer ? refusal("not_signed") : error;
  }
}

// Asks, signs and sends one event, then shows `next`. If the ledger refuses, nothing is left in the outbox and this throws why.
export async function perform(company, event, { next, outlet, lastCheck, ...shown }) {
  const { left, mending } = company;
  const route = mending?.route ?? location.hash.slice(2);
  if (!(await confirmed(company, event, shown))) return false;
  if (lastCheck) await checkBeforeSigning(lastCheck, outlet);
  fill(outlet, notice("info", null, t("act.sending")));
  await enqueue([event], {
    files: shown.files,
    mending,
    route: shown.mendable === false ? undefined : route,
    subject: shown.says ?? shown.names?.[event.data.project],
  });
  const waiting = () =>
    fill(
      outlet,
      notice("warn", t("act.unanswered"), t("act.unanswered_text"), action("outbox", t("tab.outbox"))),
    ).scrollIntoView({ block: "center" });
  const item = await answerTo(event.id, left, waiting);
  if (left.aborted) return true;
  if (item.state !== "sent") {
    await discard(item.place);
    company.mending = undefined;
    fill(outlet);
    throw new Refusal(item.problems);
  }
  outcome = { type: actName(event.type), entry: item.receipts[0].index, repeated: item.receipts[0].repeated };
  if (location.hash === `#/${next}`) redraw();
  else go(next, true);
  return true;
}

// A button for an act that needs no form.
export function actButton(company, label, { type, data, ...options }, style = "secondary") {
  const event = { id: newId(), type, date: today(), data };
  return h(
    `button.${style}`,
    {
      type: "button",
      onclick: attempt(options.outlet, () => perform(company, event, { ...options, mendable: false }), { type }),
    },
    label,
  );
}

// fields   the names to ask for, in order, or {title: names} for groups;   custom  (form) => controls of the screen's own
// fixed    data that is not asked for;   initial  answers to begin from;   needed  fields that are required here
// finish   (data, date) => {data, id, says, type, date}, or throws a Refusal;   layout  (form) => nodes, in place of the groups
/** @returns {any} */
export function actForm(company, type, /** @type {any} */ settings) {
  const { fields, custom, fixed, initial, needed, layout, button, onRefused, ...rest } = settings;
  const { finish = (data) => ({ data }), ...options } = rest;
  const groups = Array.isArray(fields) ? { "": [...fields, "date"] } : fields;
  const asked = Object.values(groups).flat();
  const typed = company.mending?.statements[0].statement;
  const form = new EventForm(company, type, {
    omit: Object.keys(types[type].fields).filter((name) => !asked.includes(name)),
    needed,
  });
  Object.assign(form.controls, custom?.(form));
  form.set({
    ...initial,
    ...form.files.get(typed?.data.private)?.details,
    ...typed?.data,
    date: typed?.date ?? initial?.date ?? today(),
  });
  const formId = typed?.id ?? newId();

  async function submit() {
    try {
      const { event } = await form.read();
      const { data, id = formId, says, ...other } = await finish({ ...event.data, ...fixed }, event.date);
      const named = JSON.stringify(data);
      const files = [...form.files.values()].filter((file) => named.includes(file.digest));
      if (
        await perform(company, { id, type, date: event.date, data, ...other }, { ...options, says, files, outlet: form.outlet })
      )
        form.node.inert = true;
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      const elsewhere = error.placed ? [] : form.place(error.problems);
      fill(form.outlet);
      form.reveal()?.focus();
      onRefused?.(error.problems);
      if (elsewhere.length) throw new Refusal(elsewhere);
    }
  }
  const card = ([title, names]) =>
    h(
      "div.card",
      title && h("h2", t(title)),
      names.map((name) => form.controls[name].node),
    );
  const refused =
    company.mending?.problems?.length > 0 &&
    notice("bad", t("outbox.refused_title"), problemList(company.mending.problems, { type }));
  form.node = h(
    "form",
    { novalidate: true, onsubmit: attempt(form.outlet, submit, { type }) },
    refused,
    layout?.(form) ?? Object.entries(groups).map(card),
    form.outlet,
    h("button.wide.sign", button ?? t("act.continue")),
  );
  return form;
}
