// One lot: what can be done with it next, and its history.
import { nextActions } from "../actions.js";
import { Refusal, get } from "../api.js";
import { changeTexts } from "../changes.js";
import { downloads } from "../desk/parts.js";
import { fill, h, icon, tile } from "../dom.js";
import { loadsSection } from "../loads.js";
import { isRun } from "../mill/run-corrections.js";
import { findingList, notice } from "../problems.js";
import { grouped, readCode } from "../signing.js";
import { standingBadge } from "../standing.js";
import { isRoundwood } from "../stock.js";
import { cubic, day, number, t, term } from "../words.js";
import { gapSection } from "./gaps.js";
import { describe, heading, section } from "./parts.js";

const isSettled = (event) => event.settled.includes("volume_m3");

// What the event said before a correction, a measured receipt or the end of its felling.
function earlierValues(event, nameOf) {
  const { volume_m3 = event.data.from?.[0].volume_m3 } = event.data;
  const settled = event.type === "harvest" ? "changes.felling_ended" : "changes.measured";
  const corrected = (correction) => [
    h("small", `${day(correction.date)} · ${t("notices.line", correction)}`),
    changeTexts(event, correction, nameOf).map((text) => h("small", text)),
  ];
  const lines = [
    isSettled(event) && volume_m3 && h("small", t(settled, { volume: cubic(volume_m3) })),
    ...event.corrections.map(corrected),
  ];
  return lines.some(Boolean) && h("div.earlier", lines);
}

function eventRow(event, code, { me, nameOf }) {
  const { data } = event;
  const facts = [
    cubic(event.volume_m3),
    data.mass_t && `${number(data.mass_t)}\u00a0t`,
    data.distance_km && `${number(data.distance_km)}\u00a0km`,
    data.ref,
  ];
  const link = (path, label) => h("a.button.quiet", { href: `#/${path}/${code}/${event.entry}` }, label);
  return h(
    "li",
    h("b", term("type", event.type)),
    ` · ${day(event.date)} `,
    event.voided
      ? h("span.badge.bad", t("lot.voided"))
      : event.corrections.length > 0 && h("span.badge", t("lot.corrected")),
    event.received_on && h("span.badge.good", t("lot.received")),
    h("small", event.author, event.to && ` → ${event.to}`),
    h("small", [event.batch !== code && !isRun(event) && event.lot, ...facts].filter(Boolean).join(" · ")),
    earlierValues(event, nameOf),
    findingList(event.findings.filter((finding) => finding.serious || finding.code === "weight_differs")),
    event.data.from_yard && h("small", t("yard.drawn", { lots: event.takes.map((take) => take.lot).join(", ") })),
    event.author === me.name &&
      !event.voided &&
      h(
        "div.row",
        link("correct", t("action.correct")),
        link("evidence", t("action.evidence")),
        event.takes.length > 0 && event.type !== "output" && link("insert", t("insert.action")),
      ),
    data.private &&
      (event.author === me.name || me.roles.includes("registry")) &&
      h("a.button.quiet.risky", { href: `#/erase/${data.private}` }, t("erase.private")),
  );
}

function documents(batch) {
  const offer = (name) => [name, `/batches/${batch.code}/${name}.pdf`, `${batch.lot}-${name}`, "pdf"];
  const offers = downloads([!batch.document && !isRoundwood(batch) && offer("bis"), offer("footprint")]);
  return !batch.voided && section(t("download.title"), h("div.desk.card", offers));
}

function summary(lot, volume_m3, holder) {
  return [
    heading(lot.lot, t("lot.eyebrow")),
    h(
      "div.card.summary",
      h("p.figure", cubic(volume_m3)),
      h("p", describe(lot), " ", lot.exact_m3 && standingBadge(lot)),
      h(
        "dl.facts",
        holder !== null && [h("dt", t("lot.holder")), h("dd", holder)],
        lot.yard && [h("dt", t("field.yard")), h("dd", lot.yard)],
        h("dt", t("lot.code")),
        h("dd", h("code", grouped(lot.code))),
      ),
      lot.estimated && h("p", h("span.badge", t("estimate.badge"))),
      lot.queued && h("p", h("span.badge.warn", t("lot.queued"))),
    ),
  ];
}

// Why a lot that is not in the company's stock offers nothing to log.
function whyNotInStock({ code, left_m3, events }, me) {
  const own = events.filter((event) => event.batch === code && !event.voided);
  if (Number(left_m3)) return own.some((event) => event.author === me.name) ? "lot.sent_on" : "lot.not_yours";
  return own.some((event) => event.type === "harvest" && isSettled(event)) ? "lot.felling_ended" : "lot.used_up";
}

// With its label's token, where this company may have it, so that it opens what a buyer's scan would.
function publicLink(code) {
  const link = h("a", { href: `/b/${code}?lang=${document.documentElement.lang}` }, t("lot.public_page"));
  get(`/batches/${code}/token`).then(
    ({ token }) => token && (link.href += `&t=${token}`),
    () => {},
  );
  return link;
}

export function lotScreen(company, typed = "") {
  const code = readCode(typed);
  if (!code) return [heading(t("scan.title")), notice("warn", null, t("problem.bad_code"))];
  const lot = company.lotOf(code);
  const [top, lacks, loads, past] = [h("div"), h("div.sections"), h("div.sections"), h("div.sections")];
  if (lot) {
    const [best, ...others] = nextActions(lot, company);
    fill(
      top,
      summary(lot, lot.exact_m3, company.nameOf(lot.holder_code)),
      best && h("a.button.wide.sign", { href: best.href }, icon(best.glyph), best.label),
      h(
        "div.tiles",
        others.map(({ href, glyph, label }) => tile(href, glyph, label)),
        tile(`#/labels/${code}`, "labels", t("action.labels")),
      ),
    );
  } else fill(top, heading(grouped(code), t("lot.eyebrow")));

  function showHistory(batch) {
    loadsSection(code).then((listed) => fill(loads, listed));
    const run = batch.events.find((event) => event.batch === code && isRun(event));
    if (lot) fill(lacks, gapSection(company, lot, batch.events));
    else if (run && !run.voided && Number(batch.left_m3) === 0)
      fill(top, heading(batch.lot, term("type", run.type)), notice("info", null, t("run.is_no_stock")));
    else if (batch.left_m3 === null)
      fill(top, summary(batch, batch.volume_m3, null), notice("info", null, t("withheld.lot")));
    else
      fill(
        top,
        summary(batch, batch.left_m3, batch.holder),
        notice("info", null, t(whyNotInStock(batch, company.me), { holder: batch.holder })),
      );
    fill(
      past,
      section(
        t("lot.history"),
        h(
          "ol.plain.timeline",
          batch.events.toReversed().map((event) => eventRow(event, code, company)),
        ),
        batch.complete === false && h("p.hint", t("withheld.earlier")),
        publicLink(code),
      ),
      documents(batch),
    );
  }
  function showUnknown(error) {
    const unknown = error instanceof Refusal && error.problems[0].code === "not_found";
    if (lot) fill(lacks, gapSection(company, lot, null));
    if (lot) return fill(past, !unknown && h("p.hint", t("lot.history_needs_signal")));
    // Its harvest may be waiting in another phone, or be newer than this phone's list.
    const haul =
      company.me.roles.includes("haulier") &&
      h(
        "div.tiles",
        ["transport", "delivery"].map((type) => tile(`#/log/${type}/${code}`, type, t(`action.${type}`))),
      );
    fill(
      past,
      notice("warn", null, t(unknown ? "lot.unknown" : "lot.unknown_offline"), haul && t("lot.haul_anyway")),
      haul,
    );
  }
  get(`/batches/${code}`, { whole: "false" }).then(showHistory, showUnknown);
  return [top, lacks, loads, past];
}
