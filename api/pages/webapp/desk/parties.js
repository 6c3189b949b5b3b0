// The registry's administration: parties, their roles, accreditations and keys, and erasures.
import { get, getAll, refusal } from "../api.js";
import { fill, h } from "../dom.js";
import { line } from "../fields.js";
import { keyName, keyOrigin, withKeyWarning } from "../keys.js";
import { grouped, newCode } from "../signing.js";
import { types } from "../stock.js";
import { day, fieldName, number, t, term, today } from "../words.js";
import { actButton, actForm, outcomeNotice } from "./act.js";
import { action, badge, columns, empty, facts, link, page, panel, table } from "./parts.js";
import { fieldRows, isSame } from "./values.js";

const DETAILS = ["tax_id", "municipality", "address", "plant", "custody_certificate", "custody_from", "custody_until"];

const isCurrent = (key) => key.revoked_at === null && (key.invitation_until ?? today()) >= today();
const rolesOf = (party) => party.roles.map((role) => term("role", role)).join(" · ");
const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

async function readParties() {
  const [parties, verifiers] = await Promise.all([getAll("/parties"), getAll("/registry/verifiers")]);
  return parties
    .map((party) => ({ ...party, accreditation: verifiers.find(({ code }) => code === party.code) }))
    .sort((a, b) => a.name.localeCompare(b.name));
}

async function readParty(code) {
  const party = (await readParties()).find((each) => each.code === code);
  if (!party) throw refusal("unknown_party");
  return party;
}

export const isAccredited = (stated) =>
  stated && !stated.withdrawn && stated.valid_from <= today() && today() <= stated.valid_until;

function standing(party) {
  const keys = party.keys.filter(isCurrent);
  const keyless = party.keys.some((key) => !key.invitation_until) ? "keys.all_revoked" : "parties.no_keys";
  return [
    !keys.some((key) => !key.invitation_until) && badge(t(keys.length ? "parties.invited" : keyless), "warn"),
    party.roles.includes("verifier") &&
      (isAccredited(party.accreditation)
        ? badge(t("parties.accredited"), "good")
        : badge(t("parties.not_accredited"), "warn")),
    party.roles.includes("mill") && !party.details.custody_certificate && badge(t("parties.no_custody"), "warn"),
  ];
}

export async function partiesScreen(company) {
  const [parties, found, search] = [await readParties(), h("div"), line("search", { label: t("parties.search") })];
  function show() {
    const matches = parties.filter((party) =>
      folded(`${party.name} ${rolesOf(party)} ${party.details.tax_id ?? ""}`).includes(
        folded(search.input.value.trim()),
      ),
    );
    const row = (party) => [
      [
        link(`party/${party.code}`, party.name),
        h("small", [rolesOf(party), party.details.tax_id].filter(Boolean).join(" · ")),
      ],
      h("span.row", standing(party)),
      number(party.keys.filter(isCurrent).length),
    ];
    fill(
      found,
      matches.length
        ? table(
            t("tab.parties"),
            [fieldName("party"), t("parties.standing"), `#${t("parties.keys")}`],
            matches.map(row),
          )
        : empty(t("parties.none")),
    );
  }
  search.input.addEventListener("input", show);
  show();
  return page(
    {
      title: t("tab.parties"),
      eyebrow: company.me.name,
      actions: [action("suspend", t("suspension.action")), action("register", t("parties.register"), "primary")],
    },
    outcomeNotice(company),
    h("div.card.panel", search.node, found),
  );
}

function keysPanel(company, party) {
  const outlet = h("div");
  function row(key) {
    const [name, isThis] = [keyName(key), key.public_key === company.device.key.public];
    const act = {
      type: "revocation",
      data: { public_key: key.public_key },
      says: withKeyWarning(key, t("parties.revokes", { key: name, name: party.name })),
      final: true,
      next: `party/${party.code}`,
      outlet,
    };
    const revoke = Object.assign(actButton(company, t("company.revoke"), act, "quiet.risky"), {
      ariaLabel: `${t("company.revoke")}: ${name}`,
    });
    return h(
      "li.item",
      h(
        "span",
        h("b", name),
        h(
          "small",
          key.invitation_until
            ? t("company.invited_until", { day: day(key.invitation_until) })
            : `${key.public_key.slice(0, 12)}… · ${t("desk.entry", { entry: key.added_at })}`,
        ),
        keyOrigin(key) && h("small", keyOrigin(key)),
      ),
      isThis ? badge(t("parties.this_browser")) : revoke,
    );
  }
  const keys = party.keys.filter(isCurrent);
  return panel(
    t("parties.keys"),
    keys.length ? h("ul.plain.list", keys.map(row)) : h("p.muted", t("parties.invite_first")),
    outlet,
    h(
      "p.row",
      action(`invite/${party.code}`, t("parties.invite"), "primary"),
      action(`key/${party.code}`, t("parties.add_key"), "quiet"),
    ),
  );
}

function accreditationPanel(company, party) {
  const [outlet, stated] = [h("div"), party.accreditation];
  const withdrawal = {
    type: "accreditation",
    data: { verifier: party.code, withdrawn: true },
    next: `party/${party.code}`,
    outlet,
  };
  return panel(
    term("type", "accreditation"),
    stated &&
      facts([
        ...fieldRows("accreditation", {
          body: stated.body,
          number: stated.number,
          withdrawn: stated.withdrawn || undefined,
        }),
        [t("parties.valid"), `${day(stated.valid_from)} – ${day(stated.valid_until)}`],
      ]),
    outlet,
    h(
      "p.row",
      action(`accredit/${party.code}`, t("parties.accredit")),
      stated && !stated.withdrawn && actButton(company, t("parties.withdraw"), withdrawal, "quiet.risky"),
    ),
  );
}

async function cessationRow(company, party) {
  const ceased = (await get("/cessations")).find((each) => each.party === party);
  if (!ceased) return h("p", link(`cease/${party}`, t("do.cessation")));
  const outlet = h("div");
  const act = { type: "cessation", data: { party, withdrawn: true }, next: `party/${party}`, outlet };
  const since = badge(`${t("life.ceased")} · ${day(ceased.date)}`, "bad");
  return [h("p.row", since, actButton(company, t("life.not_ceased"), act, "quiet")), outlet];
}

export async function partyScreen(company, code) {
  const party = await readParty(code);
  const holds = party.roles.some((role) => types.transfer.authors.includes(role));
  return page(
    { title: party.name, back: ["parties", t("tab.parties")], actions: standing(party) },
    outcomeNotice(company),
    columns(
      [
        panel(
          [t("project.tab_details"), action(`register/${code}`, t("desk.edit"), "secondary.small")],
          facts([
            [fieldName("roles"), rolesOf(party)],
            ...fieldRows("party", party.details, company.nameOf, (name) => DETAILS.includes(name)),
            [t("project.code"), h("code", grouped(code))],
          ]),
          holds && h("p", link(`holder/${code}`, t("account.title"))),
          await cessationRow(company, code),
        ),
        (party.roles.includes("verifier") || party.accreditation) && accreditationPanel(company, party),
      ],
      keysPanel(company, party),
    ),
  );
}

export async function partyFormScreen(company, code) {
  const party = code && (await readParty(code));
  const target = code ?? company.mending?.statements[0].statement.data.party ?? newCode();
  const before = party ? { ...party.details, name: party.name, roles: party.roles } : {};
  function finish(typed) {
    const blanked = DETAILS.find((name) => before[name] && !typed[name]);
    if (blanked) throw refusal("cannot_blank", { field: blanked });
    const stated = { roles: [], ...typed, tax_id: typed.tax_id?.replace(/[\s.-]/g, "").toUpperCase() };
    const changed = Object.entries(stated).filter(
      ([name, value]) => value !== undefined && (!(name in before) || !isSame(value, before[name])),
    );
    if (!changed.length) throw refusal("unchanged");
    return { data: { party: target, ...Object.fromEntries(changed) } };
  }
  const custom = () => ({ tax_id: line("tax_id", { of: "party", maxLength: 24 }) });
  const form = actForm(company, "party", {
    fields: { "": ["name", "roles", ...DETAILS] },
    custom,
    needed: party ? ["name"] : ["name", "roles"],
    initial: before,
    finish,
    next: `party/${target}`,
  });
  return page(
    {
      title: t(party ? "parties.edit" : "parties.register"),
      back: party ? [`party/${code}`, party.name] : ["parties", t("tab.parties")],
      narrow: true,
    },
    form.node,
  );
}

async function aboutParty(company, code, word, type, options) {
  const party = await readParty(code);
  const form = actForm(company, type, { ...options, names: { [code]: party.name }, next: `party/${code}` });
  return page(
    { title: t(word), back: [`party/${code}`, party.name], narrow: true },
    h("p.lead", t(`${word}_is`)),
    form.node,
  );
}

export const accreditScreen = (company, code) =>
  aboutParty(company, code, "parties.accredit", "accreditation", {
    fields: { "": ["body", "number", "date", "valid_until", "evidence"] },
    needed: ["body", "number", "valid_until"],
    fixed: { verifier: code },
  });

export const addKeyScreen = (company, code) =>
  aboutParty(company, code, "parties.add_key", "key", {
    fields: { "": ["public_key", "label"] },
    fixed: { party: code },
  });

export function eraseScreen(company, digest) {
  const next = company.me.roles.some((role) => ["registry", "promoter", "verifier"].includes(role))
    ? "projects"
    : "outbox";
  const form = actForm(company, "erasure", { fields: ["reason"], fixed: { digests: [digest] }, final: true, next });
  return page(
    { title: t("erase.title"), narrow: true },
    h("p.lead", t("erase.text")),
    h("p", h("code", digest)),
    form.node,
  );
}
