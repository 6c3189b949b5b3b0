// What is waiting, why, and what has arrived.
import { sum } from "../decimal.js";
import { h, icon } from "../dom.js";
import { queueAdvice } from "../install.js";
import { blockers, canChange, discard, signAgain, sync } from "../outbox.js";
import { attempt, findingList, notice, problemList } from "../problems.js";
import { cubic, day, number, t, term } from "../words.js";
import { heading, section } from "./parts.js";

const TONES = { waiting: "warn", unknown: "warn", held: "warn", refused: "bad", sent: "good" };
const SENT_SHOWN = 30;
const MOST_FINDINGS_SHOWN = 10;

const titleOf = (item) => (item.title ? t(item.title) : term("type", item.statements[0].statement.type));

function factsOf({ statements, count = statements.length, subject }, { nameOf }) {
  const { date, data } = statements[0].statement;
  if (subject) return `${day(date)} · ${subject}`;
  if (count > 1 && !data.action) return `${day(date)} · ${t("outbox.events", { count })}`;
  const volume = data.volume_m3 ?? data.input_m3 ?? (data.from && sum(data.from.map((draw) => draw.volume_m3)));
  const facts = [
    day(date),
    volume && cubic(volume),
    data.mass_t && `${number(data.mass_t)}\u00a0t`,
    data.ref,
    nameOf(data.haulier),
    data.reason,
  ];
  return facts.filter(Boolean).join(" · ") + (data.to ? ` → ${nameOf(data.to)}` : "");
}

// What this phone's later corrections did to each entry: "replace" or "void".
const correctionsIn = (items) =>
  new Map(
    items
      .filter((item) => item.state === "sent")
      .flatMap((item) => item.statements.map(({ statement }) => statement))
      .filter(({ type, data }) => type === "correction" && data.action !== "insert")
      .map(({ data }) => [data.entry, data.action]),
  );

// A receipt tells how things stood then, so it is silent on what a correction or a bill may have changed since.
function sinceRecorded({ receipts, statements }, corrections) {
  const actions = receipts.map(({ index }) => corrections.get(index));
  const voids = statements.some(({ statement }) => statement.data.action === "void");
  const findings = receipts
    .flatMap((receipt, place) => (actions[place] ? [] : receipt.findings))
    .filter(({ code }) => code !== "pending_energy");
  const mark = actions.every((action) => action === "void")
    ? h("span.badge.bad", t("lot.voided"))
    : h("span.badge", t("lot.corrected"));
  return [
    actions.some(Boolean) && h("p", mark),
    voids && h("p.small", t("outbox.voids")),
    findingList(findings, MOST_FINDINGS_SHOWN),
  ];
}

function card(item, company, blocker, corrections) {
  const outlet = h("div");
  const [{ type, key }, changeable] = [item.statements[0].statement, canChange(item)];
  const why = blocker
    ? t("outbox.blocked", { event: `${titleOf(blocker)} ${blocker.lots?.[0]?.lot ?? ""}`.trim() })
    : t(`outbox.why_${item.state}`);
  const oldKey = key !== company.device.key.public;
  const drop = () => confirm(t("outbox.discard_sure")) && discard(item.place);
  return h(
    "li.card.event",
    h(
      "div.row.spread",
      h("h3", icon(type), titleOf(item)),
      h(`span.badge.${TONES[item.state]}`, t(`state.${item.state}`)),
    ),
    item.lots?.length > 0 &&
      h(
        "p.lots",
        item.lots.map(({ code, lot }) => h("a", { href: `#/b/${code}` }, lot)),
      ),
    h("p.small.muted", factsOf(item, company)),
    item.state === "sent" ? sinceRecorded(item, corrections) : h("p.small", why),
    changeable &&
      item.problems?.length > 0 &&
      h(`div.alert.${TONES[item.state]}`, problemList(item.problems.slice(0, 10), { type })),
    outlet,
    changeable &&
      h(
        "div.row",
        !company.revoked &&
          item.state === "refused" &&
          (oldKey || !item.route) &&
          h("button", { onclick: attempt(outlet, () => signAgain(item)) }, t("outbox.sign_again")),
        !company.revoked &&
          item.route &&
          h(
            `a.button${item.state === "refused" && !oldKey ? "" : ".secondary"}`,
            { href: `#/mend/${item.place}` },
            t(item.state === "waiting" ? "outbox.change" : "outbox.mend"),
          ),
        h("button.quiet.risky", { onclick: attempt(outlet, drop) }, t("outbox.discard")),
      ),
  );
}

export async function outboxScreen(company) {
  const { items } = company;
  const [pending, sent] = [
    items.filter((item) => item.state !== "sent"),
    items.filter((item) => item.state === "sent"),
  ];
  const [blocked, corrections, outlet] = [blockers(items), correctionsIn(items), h("div")];
  const list = (some) =>
    h(
      "ul.plain.stack",
      some.map((item) => card(item, company, blocked.get(item.place), corrections)),
    );
  const advice = await queueAdvice();
  return [
    heading(t("outbox.title")),
    pending.length
      ? h(
          "div.stack",
          list(pending),
          outlet,
          h("button.secondary.wide", { onclick: attempt(outlet, sync) }, t("outbox.send_now")),
          advice,
        )
      : notice("good", null, t("outbox.empty")),
    sent.length > 0 && h("div.sections", section(t("outbox.sent"), list(sent.toReversed().slice(0, SENT_SHOWN)))),
  ];
}
