// Correcting a reversal or a retirement, a verifier's consent to that, and a party's cessation.
import { get, refusal } from "../api.js";
import { minus } from "../decimal.js";
import { h } from "../dom.js";
import { line } from "../fields.js";
import { t, term, today } from "../words.js";
import { actForm } from "./act.js";
import { losses, yesOrNo } from "./controls.js";
import { page } from "./parts.js";
import { readProject } from "./project.js";
import { actName, lotsByEntry } from "./values.js";

/**
 * @typedef {import("./life.js").Company} Company
 * @typedef {{ entry: number, volume_m3: string }} Loss
 * @typedef {{ entry: number, reversed_m3: string }} Installation
 * @typedef {{ project: string, losses?: Loss[] } & Record<string, unknown>} Stated
 * @typedef {{ entry: number, statement: string, type: string, date: string, data: Stated }} Correctable
 */

const ASKED = { reversal: ["losses", "cause", "intentional"], retirement: ["beneficiary", "purpose"] };

/**
 * The entry, its project, and the screen that it is shown on.
 * @param {string} entry
 */
async function readCorrectable(entry) {
  /** @type {Correctable} */
  const target = await get(`/correctable/${Number(entry)}`);
  const code = target.data.project;
  /** @type {{ project: string }} */
  const { project: name } = await get(`/projects/${code}/summary`);
  const isReversal = target.type === "reversal";
  const next = isReversal ? `project/${code}/checks` : "account";
  return {
    target,
    about: { entry: target.entry, statement: target.statement },
    shown: { names: { [code]: name }, next, mendable: false },
    top: { eyebrow: t("desk.entry", target), back: [next, isReversal ? name : t("account.title")], narrow: true },
  };
}

/**
 * @param {object} top
 * @param {string} title
 * @param {string} lead
 * @param {{ node?: unknown }} form
 */
const formPage = (top, title, lead, form) =>
  page({ eyebrow: null, back: null, actions: null, narrow: true, ...top, title }, h("p.lead", lead), form.node);

/**
 * The installations as they would stand without this reversal.
 * @param {Installation[]} installations
 * @param {Loss[]} lost
 */
const without = (installations, lost) =>
  installations.map((each) => ({
    ...each,
    reversed_m3: minus(each.reversed_m3, lost.find(({ entry }) => entry === each.entry)?.volume_m3 ?? "0"),
  }));

/**
 * @param {Company} company
 * @param {string} entry
 */
export async function mendScreen(company, entry) {
  const { target, about, shown, top } = await readCorrectable(entry);
  const type = target.type;
  if (type !== "reversal" && type !== "retirement") throw refusal("unknown_entry");
  const project = type === "reversal" && (await readProject(company, target.data.project));
  const kept = Object.fromEntries(Object.entries(target.data).filter(([name]) => !ASKED[type].includes(name)));
  const form = actForm(company, type, {
    ...shown,
    names: { ...shown.names, ...(project && lotsByEntry(project.installations)) },
    fields: { "": [...ASKED[type], ...(project ? ["date"] : []), "reason"] },
    initial: { ...target.data, date: target.date },
    custom: () => ({
      reason: line("reason", { required: true, of: "correction" }),
      ...(project && {
        losses: losses(without(project.installations, target.data.losses ?? [])),
        intentional: yesOrNo("intentional", type),
      }),
    }),
    finish: (/** @type {Record<string, unknown>} */ { reason, ...typed }, /** @type {string} */ date) => ({
      type: "correction",
      date: today(),
      data: { ...about, action: "replace", reason, event: { type, date, data: { ...kept, ...typed } } },
    }),
  });
  return formPage(top, `${term("type", "correction")} · ${actName(type)}`, t(`life.mend_${type}`), form);
}

/**
 * @param {Company} company
 * @param {string} entry
 */
export async function voidScreen(company, entry) {
  const { target, about, shown, top } = await readCorrectable(entry);
  const fixed = { ...about, action: "void" };
  const form = actForm(company, "correction", { ...shown, fields: { "": ["reason"] }, fixed, final: true });
  return formPage(top, `${t("life.void")} · ${actName(target.type)}`, t("life.mend_reversal"), form);
}

/**
 * @param {Company} company
 * @param {string} entry
 */
export async function consentScreen(company, entry) {
  const { about, shown, top } = await readCorrectable(entry);
  const form = actForm(company, "consent", { ...shown, fields: { "": ["reason"] }, fixed: about });
  return formPage(top, t("life.consent"), t("do.consent_is"), form);
}

/**
 * @param {Company} company
 * @param {string} party
 */
export function cessationScreen(company, party) {
  const next = `party/${party}`;
  const asked = { fields: ["evidence", "note"], needed: ["evidence"] };
  const form = actForm(company, "cessation", { ...asked, fixed: { party }, next });
  return formPage({ back: [next, company.nameOf(party)] }, t("do.cessation"), t("do.cessation_is"), form);
}
