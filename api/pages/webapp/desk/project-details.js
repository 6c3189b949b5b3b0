// Opening a project and changing its details, one section at a time. Only what changed is signed.
import { refusal } from "../api.js";
import { h } from "../dom.js";
import { line, ticks } from "../fields.js";
import { notice } from "../problems.js";
import { newCode } from "../signing.js";
import { types } from "../stock.js";
import { t } from "../words.js";
import { actForm } from "./act.js";
import { paragraph, rows } from "./controls.js";
import { page } from "./parts.js";
import { readProject } from "./project.js";
import { isSame } from "./values.js";

export const SECTIONS = {
  site: [
    "name",
    "title",
    "municipality",
    "place",
    "coordinates",
    "works",
    "use",
    "works_began",
    "works_end",
    "installers",
  ],
  buildings: [
    ...["floor_area_m2", "buildings", "designer", "site_management"],
    ...["contact_office", "public_contact", "contact_phone", "contact", "evidence"],
  ],
  declarations: [
    "declarations",
    "baseline",
    "timber_cost_eur_m2",
    "baseline_cost_eur_m2",
    "cost_comparison",
    "dnsh_evidence",
    "planned_certification",
    "planned_legal_origin",
  ],
  monitoring: ["monitoring_plan", "monitoring", "risks", "insurance"],
  works: ["works_certificate", "certified_m3"],
};
export const sectionOf = (field) => Object.keys(SECTIONS).find((section) => SECTIONS[section].includes(field));

function changes(names, typed, before) {
  const changed = typed.private ? { private: typed.private } : {};
  for (const name of names.filter((each) => each in types.project.fields)) {
    const value = typed[name] ?? (before[name] && types.project.fields[name].minItems === 0 ? [] : undefined);
    if (value === undefined && before[name] !== undefined) throw refusal("cannot_blank", { field: name });
    if (value !== undefined && (before[name] === undefined || !isSame(value, before[name]))) changed[name] = value;
  }
  if (!Object.keys(changed).length) throw refusal("unchanged");
  return changed.certified_m3 ? { ...changed, works_certificate: typed.works_certificate } : changed;
}

export async function detailsScreen(company, code, section = "site", focused) {
  const project = code && (await readProject(company, code));
  const names = Object.hasOwn(SECTIONS, section) ? SECTIONS[section] : SECTIONS.site;
  const before = project ? { ...project.details, name: project.project } : {};
  const target = project?.code ?? company.mending?.statements[0].statement.data.project ?? newCode();
  // One that has since lost the role is still offered, or saving would drop it unseen.
  const installers = company.parties.filter(
    (party) => party.roles.includes("installer") || before.installers?.includes(party.code),
  );
  const own = {
    installers: (name) =>
      ticks(
        name,
        {},
        installers.map((party) => [party.code, party.name]),
      ),
    buildings: rows,
    risks: rows,
    monitoring: (name) => paragraph(name, "project"),
    contact: (name) => line(name, { of: "project" }),
  };
  const form = actForm(company, "project", {
    fields: { "": names },
    needed: section === "works" ? names : ["name"],
    custom: (made) =>
      Object.fromEntries(names.filter((name) => own[name]).map((name) => [name, own[name](name, made)])),
    initial: before,
    names: { [target]: project?.project },
    finish: (typed) => ({ data: { project: target, ...changes(names, typed, before) } }),
    next: `project/${target}${project && !focused ? "/details" : ""}`,
  });
  // The frame moves the focus as it shows the screen, so this waits its turn.
  if (focused) setTimeout(() => form.controls[focused]?.node.querySelector("input, select, button")?.focus());
  const heading = project
    ? { title: t(`section.${sectionOf(names[0])}`), back: [`project/${target}/details`, project.project] }
    : { title: t("projects.open"), back: ["projects", t("tab.projects")] };
  return page(
    { ...heading, narrow: true },
    h("p.lead", t(project ? `section.${sectionOf(names[0])}_is` : "projects.open_text")),
    project?.status === "draft" &&
      project.verifications.length > 0 &&
      notice("warn", null, t("project.undoes_validation")),
    form.node,
  );
}
