// The company's phones and its hauliers' mandates.
import { refusal, submit } from "../api.js";
import { fill, h } from "../dom.js";
import { line, select } from "../fields.js";
import { readAll } from "../form.js";
import { keyName, keyOrigin, withKeyWarning } from "../keys.js";
import { enqueue, sync } from "../outbox.js";
import { attempt, notice } from "../problems.js";
import { qrCode } from "../qr.js";
import { invitationKey, newSeed, signStatement, toUrlSafe } from "../signing.js";
import { types } from "../stock.js";
import { day, t, term, today } from "../words.js";
import { heading, section } from "./parts.js";

const INVITATION_DAYS = 7;

let chosenHaulier; // outlives the redrawing that a sync causes

const row = (name, detail, action) => h("li.item", h("span", h("b", name), detail && h("small", detail)), action);

function phones({ me, device, items, may }) {
  const outlet = h("div");
  const pending = items.filter((item) => item.state !== "sent");
  const revoking = pending
    .map((item) => item.statements[0].statement)
    .filter(({ type }) => type === "revocation")
    .map(({ data }) => data.public_key);
  function keyRow(key) {
    const isThis = key.public_key === device.key.public;
    const name = keyName(key);
    const detail = isThis
      ? t("company.this_phone")
      : key.invitation_until
        ? t("company.invited_until", { day: day(key.invitation_until) })
        : `${key.public_key.slice(0, 8)}…`;
    async function revoke() {
      if (isThis && pending.length) throw refusal("outbox_first");
      if (confirm(withKeyWarning(key, t("company.revoke_sure", { name }))))
        await enqueue([{ type: "revocation", date: today(), data: { public_key: key.public_key } }], {
          title: "company.revocation",
        });
    }
    const button = h(
      "button.quiet.risky",
      { "aria-label": `${t("company.revoke")}: ${name}`, onclick: attempt(outlet, revoke) },
      t("company.revoke"),
    );
    const about = [detail, !isThis && keyOrigin(key), key.job && t(`job.${key.job}`)].filter(Boolean).join(" · ");
    if (!isThis && !may("key")) return row(name, about);
    return row(name, about, revoking.includes(key.public_key) ? h("span.badge.warn", t("state.waiting")) : button);
  }
  const current = me.keys.filter((key) => key.revoked_at === null && (key.invitation_until ?? today()) >= today(-1));
  return section(
    t("company.phones"),
    h("ul.plain.card.list", current.map(keyRow)),
    outlet,
    may("key") && h("a.button.wide", { href: "#/invite" }, t("invite.title")),
  );
}

function mandates({ me, parties, hauliers, nameOf }) {
  const outlet = h("div");
  const sign = (data) =>
    enqueue([{ type: "mandate", date: today(), data }], { title: data.withdrawn && "company.withdrawal" });
  const others = parties.filter(
    ({ code, roles }) => roles.includes("haulier") && code !== me.code && !hauliers.includes(code),
  );
  const choice = select(
    "haulier",
    { required: true },
    others.map(({ code, name }) => [code, name]),
  );
  if (others.some(({ code }) => code === chosenHaulier)) choice.set(chosenHaulier);
  choice.input.addEventListener("input", () => (chosenHaulier = choice.input.value));
  const withdraw = (haulier) =>
    h(
      "button.quiet.risky",
      {
        "aria-label": `${t("company.withdraw")}: ${nameOf(haulier)}`,
        onclick: attempt(outlet, () => sign({ haulier, withdrawn: true })),
      },
      t("company.withdraw"),
    );
  return section(
    t("company.hauliers"),
    h("p.muted", t("company.mandates_text")),
    hauliers.length > 0 &&
      h(
        "ul.plain.card.list",
        hauliers.map((haulier) => row(nameOf(haulier), null, withdraw(haulier))),
      ),
    outlet,
    others.length > 0 &&
      h(
        "form.card",
        { onsubmit: attempt(outlet, () => sign(readAll([choice]))) },
        choice.node,
        h("button.secondary.wide", t("company.grant")),
      ),
  );
}

export function companyScreen(company) {
  const { me, revoked, nameOf } = company;
  const { holders } = company.mandates;
  return [
    heading(me.name || t("tab.company")),
    h(
      "p.row",
      me.roles.map((role) => h("span.badge.good", term("role", role))),
    ),
    !revoked &&
      h(
        "div.sections",
        phones(company),
        company.may("mandate") && mandates(company),
        holders.length > 0 &&
          section(
            t("company.hauls_for"),
            h(
              "ul.plain.card.list",
              holders.map((holder) => row(nameOf(holder))),
            ),
          ),
      ),
    h("p.hint", t("https.note")),
  ];
}

// An invitation is of no use until the ledger has it, so it skips the outbox. Its seed is shown once and never kept.
export function inviteScreen({ me, device, nameOf }, party = me.code) {
  const [outlet, result, label] = [
    h("div"),
    h("div.stack"),
    line("label", { ...types.key.fields.label, label: t("invite.for") }),
  ];
  const job = select(
    "job",
    { label: t("job.question"), blank: t("job.all") },
    types.key.fields.job.enum.map((each) => [each, t(`job.${each}`)]),
  );
  async function invite() {
    const [seed, until] = [newSeed(), today(INVITATION_DAYS)];
    const data = {
      party,
      public_key: (await invitationKey(seed)).public,
      invitation_until: until,
      ...readAll([label, job]),
    };
    await submit([await signStatement(device.key, device.origin, { type: "key", date: today(), data })]);
    sync();
    const link = `${location.origin}/app#/join/${party}/${toUrlSafe(seed)}`;
    const share = navigator.share
      ? () => navigator.share({ url: link }).catch(() => {})
      : () => navigator.clipboard.writeText(link);
    fill(
      result,
      h(
        "div.card.centred",
        qrCode(link, t("join.invitation")),
        h("p", t("invite.scan", { day: day(until) })),
        h("code.link", link),
      ),
      notice("warn", null, t("invite.secret")),
      h("button.secondary.wide", { onclick: share }, t(navigator.share ? "invite.share" : "invite.copy")),
    );
  }
  fill(
    result,
    h("p.lead", t("invite.text")),
    h(
      "form",
      { onsubmit: attempt(outlet, invite) },
      h("div.card", label.node, job.node),
      outlet,
      h("button.wide.sign", t("invite.button")),
    ),
  );
  return [heading(t("invite.title"), party === me.code ? me.name : nameOf(party)), result];
}
