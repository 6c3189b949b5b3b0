// Mending an event that is already in the log, or adding evidence to it. Nothing is erased.
import { get, refusal } from "../api.js";
import { go, h } from "../dom.js";
import { settleBatch } from "../draws.js";
import { line } from "../fields.js";
import { EventForm, readAll } from "../form.js";
import { checkEstimate, weighedMeasure } from "../mill/corrected-estimate.js";
import { SET_BY_OUTPUTS, isRun, outputsOf, runOf, withItsOutputs, withItsRun } from "../mill/run-corrections.js";
import { enqueue, sync } from "../outbox.js";
import { attempt } from "../problems.js";
import { canonical } from "../signing.js";
import { types } from "../stock.js";
import { tripOfLoad } from "../trips/corrected-load.js";
import { cubic, day, t, term, today } from "../words.js";
import { timberForm } from "./log.js";
import { heading, typedBefore } from "./parts.js";

async function loggedEvent(code, entry) {
  const { events } = await get(`/batches/${code}`, { whole: "false" });
  const event = events.find((each) => each.entry === Number(entry));
  if (!event) throw refusal("unknown_entry");
  const about = [term("type", event.type), !isRun(event) && event.lot, day(event.date)].filter(Boolean).join(" · ");
  return {
    event,
    events,
    about,
    target: { entry: event.entry, statement: event.statement },
    lots: [{ code: event.batch, lot: event.lot }],
  };
}

// What else changes with an event of a run, and the way to the run's other entries.
async function restOfRun(event, history) {
  const link = (other, ...label) => h("a.button.secondary", { href: `#/correct/${other.batch}/${other.entry}` }, label);
  const run = runOf(event, history);
  if (run)
    return {
      together: (change) => withItsRun(run, change),
      links: h("div.card", h("p", t("run.follows")), link(run, t("run.correct"))),
    };
  if (!isRun(event)) return { together: (change) => [change] };
  const outputs = await outputsOf(event);
  const links = outputs.map((each) => link(each, `${each.lot} · ${cubic(each.volume_m3)}`));
  return {
    together: (change) => withItsOutputs(outputs, change),
    links: outputs.length > 0 && h("div.card", h("p", t("run.correct_output")), h("div.row", links)),
    outputs,
  };
}

export async function correctScreen(company, code, entry) {
  if (!company.mending) await sync(); // a correction that is still in the phone may change a run's totals
  const { event, events, about, lots } = await loggedEvent(code, entry);
  const { together, links, outputs = [] } = await restOfRun(event, events);
  const earlier = (company.mending?.typed ?? typedBefore(company))?.data;
  const { type, date, data } = earlier?.event ?? event;
  const why = line("why", { ...types.correction.fields.reason });
  const names = Object.fromEntries(event.takes.map((take) => [take.batch, take.lot]));
  const weighed = weighedMeasure(event.data);
  const trip = await tripOfLoad(company, { type, date, data });
  const initial = { date, data };
  const form = timberForm(company, type, { initial, custom: { why }, correcting: true, names, weighed });
  if (outputs.length) for (const name of SET_BY_OUTPUTS) form.controls[name].node.hidden = true;
  function itemFor(reason, restated) {
    const corrections = together({ target: event, event: restated }).map(({ target, event: stated }) => ({
      type: "correction",
      date: today(),
      data: { entry: target.entry, statement: target.statement, action: stated ? "replace" : "void", reason, event: stated },
    }));
    const shown = outputs.length ? outputs.map(({ batch, lot }) => ({ code: batch, lot })) : lots;
    return { events: corrections, lots: shown, typed: { data: { reason, event: restated } } };
  }
  function finish({ date: newDate, data: { why: reason, ...typed } }) {
    const newData = typed.from ? settleBatch(company, type, typed, event.data, true) : { ...typed, batch: event.batch };
    if (canonical([newDate, newData]) === canonical([event.date, event.data])) throw refusal("unchanged");
    checkEstimate(event.data, newData);
    return itemFor(reason, { type, date: newDate, data: newData });
  }
  const above = [h("p.lead", t("correct.text")), links, trip.told];
  async function after({ date: newDate, ...typed }) {
    await trip.amend({ type, date: newDate, data: typed });
    go("outbox", true);
  }
  const node = await form.render(finish, { button: t("correct.sign"), above, after });
  weighed?.watch(form);
  why.set(earlier?.reason);
  form.refresh?.();
  const outlet = h("div");
  async function voidEvent() {
    const { events: corrections, ...shown } = itemFor(readAll([why]).why);
    if (!confirm(t(outputs.length ? "run.void_sure" : "correct.void_sure"))) return;
    await enqueue(corrections, { ...shown, mending: company.mending, route: `correct/${code}/${entry}` });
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
