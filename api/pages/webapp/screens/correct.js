// Mending an event that is already in the log, or adding evidence to it. Nothing is erased.
import { get, refusal } from "../api.js";
import { h } from "../dom.js";
import { settleBatch } from "../draws.js";
import { line } from "../fields.js";
import { EventForm, readAll } from "../form.js";
import { enqueue } from "../outbox.js";
import { attempt } from "../problems.js";
import { canonical } from "../signing.js";
import { types } from "../stock.js";
import { day, t, term, today } from "../words.js";
import { timberForm } from "./log.js";
import { heading, typedBefore } from "./parts.js";

async function loggedEvent(code, entry) {
  const { events } = await get(`/batches/${code}`, { whole: "false" });
  const event = events.find((each) => each.entry === Number(entry));
  if (!event) throw refusal("unknown_entry");
  const about = `${term("type", event.type)} · ${event.lot} · ${day(event.date)}`;
  return {
    event,
    about,
    target: { entry: event.entry, statement: event.statement },
    lots: [{ code: event.batch, lot: event.lot }],
  };
}

export async function correctScreen(company, code, entry) {
  const { event, about, target, lots } = await loggedEvent(code, entry);
  const earlier = typedBefore(company)?.data;
  const { type, date, data } = earlier?.event ?? event;
  const why = line("why", { ...types.correction.fields.reason });
  const names = Object.fromEntries(event.takes.map((take) => [take.batch, take.lot]));
  const form = timberForm(company, type, { initial: { date, data }, custom: { why }, correcting: true, names });
  const correction = (more) => ({ type: "correction", date: today(), data: { ...target, ...more } });
  function finish({ date: newDate, data: { why: reason, ...typed } }) {
    const newData = typed.from ? settleBatch(company, type, typed, event.data, true) : { ...typed, batch: event.batch };
    if (canonical([newDate, newData]) === canonical([event.date, event.data])) throw refusal("unchanged");
    return { events: [correction({ action: "replace", reason, event: { type, date: newDate, data: newData } })], lots };
  }
  const node = await form.render(finish, { button: t("correct.sign"), above: h("p.lead", t("correct.text")) });
  why.set(earlier?.reason);
  form.refresh?.();
  const outlet = h("div");
  async function voidEvent() {
    const reason = readAll([why]).why;
    if (!confirm(t("correct.void_sure"))) return;
    await enqueue([correction({ action: "void", reason })], {
      lots,
      mending: company.mending,
      route: `correct/${code}/${entry}`,
    });
    location.replace("#/outbox");
  }
  return [
    heading(t("correct.title"), about),
    node,
    outlet,
    h("button.quiet.wide.risky", { onclick: attempt(outlet, voidEvent) }, t("correct.void")),
  ];
}

export async function evidenceScreen(company, code, entry) {
  const { about, target, lots } = await loggedEvent(code, entry);
  const omit = ["entry", "statement", "project", "published"];
  const form = new EventForm(company, "evidence", {
    first: ["evidence", "note"],
    needed: ["evidence"],
    omit,
    initial: typedBefore(company),
  });
  const finish = (event) => ({ events: [{ ...event, data: { ...event.data, ...target } }], lots });
  return [heading(t("action.evidence"), about), await form.render(finish)];
}
