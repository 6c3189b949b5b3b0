// The forms of what is done to a project, other than describing or verifying it.
import { download, get, refusal } from "../api.js";
import { sum } from "../decimal.js";
import { h, save } from "../dom.js";
import { select } from "../fields.js";
import { findingList, notice } from "../problems.js";
import { attachment } from "../signing.js";
import { types } from "../stock.js";
import { cubic, day, language, number, t, term } from "../words.js";
import { actForm } from "./act.js";
import { blockerList } from "./blockers.js";
import { objections } from "./checks.js";
import { losses, paragraph, rows, yesOrNo } from "./controls.js";
import { page, panel } from "./parts.js";
import { isRegistrable, readProject } from "./project.js";
import { lotsByEntry } from "./values.js";

const CLAIMS = {
  "check.a1": ["timber_gwp_t", "baseline_gwp_t", "a1_evidence"],
  "check.a2": ["byproducts_kept_pct", "a2_evidence"],
  "check.s3": ["training_hours", "staff_trained_pct", "s3_evidence"],
  "check.s4": ["owners_notified", "s4_evidence"],
};

// A view pads its figures with zeros, which a statement may not.
function billItem(item) {
  const plain = ([name, { control }]) => [name, control === "quantity" ? sum([item[name]]) : item[name]];
  return Object.fromEntries(Object.entries(types.estimate.fields.items.items.properties).map(plain));
}

// The bytes that the user can read here are the ones whose hash is signed.
async function reportAct({ code }) {
  const pdf = await download(`/projects/${code}/ipp.pdf`, { language });
  const file = await attachment(`ipp-${code}-${language}.pdf`, new Uint8Array(await pdf.arrayBuffer()));
  return {
    fields: ["published", "note"],
    needed: ["published"],
    custom: (form) => void form.files.set(file.digest, file),
    initial: { published: [file.digest] },
    above: [
      h("p", h("button.secondary.wide", { type: "button", onclick: () => save(pdf, file.name) }, t("reports.read"))),
      notice("info", null, t("reports.blank_signature")),
    ],
    tab: "documents",
  };
}

const ACTS = {
  estimate: (project) => ({
    fields: ["items"],
    custom: (form) => ({ items: rows("items", form) }),
    initial: { items: project.estimate?.items.map(billItem) ?? [{}] },
    above: notice("info", t("bill.sources"), t("bill.sources_text"), t("bill.levels_text")),
    broad: true,
  }),
  co_benefits: () => ({ fields: CLAIMS, tab: "details" }),
  corrective_plan: (project) => ({
    fields: ["evidence", "note"],
    needed: ["evidence"],
    above: project.verifications
      .filter((each) => each.non_conformities.length && !each.corrective_plan)
      .map((each) => h("div.card.panel", objections(each))),
    tab: "checks",
  }),
  public_report: reportAct,
  registration: (project) => ({
    fields: ["platform_code"],
    needed: project.status === "draft" ? [] : ["platform_code"],
  }),
  withdrawal: (project, { me }) => {
    const ground = me.roles.includes("registry") && project.standing + project.owed > 0 ? ["ground"] : [];
    const owed = number(project.standing + project.owed);
    const above = ground.length > 0 && notice("warn", null, t("life.cancelling", { count: owed }));
    return { fields: [...ground, "reason", "evidence"], needed: ground, above, final: true };
  },
  monitoring_record: () => ({
    fields: ["condition", "summary", "evidence"],
    custom: () => ({ summary: paragraph("summary", "monitoring_record") }),
    tab: "checks",
  }),
  succession: (project, { parties }) => ({
    fields: ["to", "evidence", "note"],
    needed: project.own ? [] : ["evidence"],
    custom: () => ({
      to: select(
        "to",
        { required: true, label: t("life.successor") },
        parties
          .filter(({ name, roles }) => roles.includes("promoter") && name !== project.promoter)
          .map(({ code, name }) => [code, name]),
      ),
    }),
    final: !project.own,
  }),
  consent: () => ({ fields: ["reason"] }),
  lapse: () => ({ fields: ["note"], final: true }),
  reversal: (project) => ({
    fields: ["losses", "cause", "intentional", "evidence"],
    custom: () => ({ losses: losses(project.installations), intentional: yesOrNo("intentional", "reversal") }),
    finish: (data) => ({
      data,
      says: t("reversal.says", {
        volume: cubic(sum(data.losses.map((loss) => loss.volume_m3))),
        project: project.project,
      }),
    }),
    names: { [project.code]: project.project, ...lotsByEntry(project.installations) },
    afterwards: t("reversal.afterwards"),
    tab: "checks",
  }),
};

const about = (project) => ({ fixed: { project: project.code }, names: { [project.code]: project.project } });

// What the ledger would refuse a registration for, said before anything is filled in.
function notRegistrablePage(company, project) {
  const blockers = project.ex_ante_blockers;
  return page(
    { title: t("do.registration"), back: [`project/${project.code}`, project.project], narrow: true },
    !project.validated && notice("warn", t("problem.not_validated"), t("project.validate_first")),
    blockers.length > 0 && panel(t("blocker.title_ex_ante"), blockerList(blockers, project, company)),
  );
}

export async function actScreen(company, type, code) {
  if (!Object.hasOwn(ACTS, type) || !company.may(type)) throw refusal("wrong_role");
  const project = await readProject(company, code);
  if (type === "registration" && project.status === "draft" && !isRegistrable(project))
    return notRegistrablePage(company, project);
  const { above, tab = "overview", broad, ...options } = await ACTS[type](project, company);
  const form = actForm(company, type, { ...about(project), ...options, next: `project/${project.code}/${tab}` });
  const word = type === "registration" && project.status !== "draft" ? "platform_code" : type;
  return page(
    { title: t(`do.${word}`), back: [`project/${project.code}`, project.project], narrow: !broad },
    h("p.lead", t(`do.${word}_is`)),
    above,
    form.node,
  );
}

// Late evidence, from the promoter who used the timber.
export async function answerScreen(company, code, entry) {
  const [project, events] = await Promise.all([
    readProject(company, code),
    get(`/projects/${encodeURIComponent(code)}/lineage`),
  ]);
  const event = events.find((each) => each.entry === Number(entry));
  if (!event) throw refusal("unknown_entry");
  const { fixed, names } = about(project);
  const form = actForm(company, "evidence", {
    fields: ["evidence", "note"],
    needed: ["evidence"],
    fixed: { ...fixed, entry: event.entry, statement: event.statement },
    names,
    next: `project/${project.code}`,
  });
  return page(
    { title: t("action.evidence"), back: [`project/${project.code}`, project.project], narrow: true },
    h(
      "div.card.panel",
      h("p", h("b", `${term("type", event.type)} · ${event.lot}`), ` · ${day(event.date)} · ${event.author}`),
      findingList(event.findings.filter((finding) => finding.serious)),
    ),
    form.node,
  );
}
