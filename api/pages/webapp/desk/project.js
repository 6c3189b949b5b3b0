// One project: its frame, its overview, its data and its documents.
import { get } from "../api.js";
import { h } from "../dom.js";
import { notice } from "../problems.js";
import { grouped } from "../signing.js";
import { types } from "../stock.js";
import { day, fieldName, number, t, term } from "../words.js";
import { outcomeNotice } from "./act.js";
import { blockerList } from "./blockers.js";
import { cautionsPanel } from "./cautions.js";
import { checksTab } from "./checks.js";
import { doubtsPanel } from "./doubts.js";
import { timberTab } from "./events.js";
import { balanceTable, billPanel, ecosocPanel, figureTab, figuresTab } from "./figures.js";
import { fileList } from "./files.js";
import { lifePanel, standingNotice } from "./life.js";
import { action, columns, downloads, facts, link, page, panel, stats, tonnes } from "./parts.js";
import { SECTIONS } from "./project-details.js";
import { dueList, statusBadges } from "./projects.js";
import { fieldRows, isFile } from "./values.js";

export const isRegistrable = (project) => project.validated && !project.ex_ante_blockers.length;

const registrationNotice = ({ me }, project) =>
  isRegistrable(project) &&
  notice(
    "good",
    null,
    t("project.validated_text"),
    me.roles.includes("registry") && action(`act/registration/${project.code}`, t("do.registration"), "primary"),
  );

function unblockedNotice(project, onPaper, { cautions, not_on_record }) {
  if (onPaper && project.validated) return notice("good", null, t("blocker.none_validated"));
  if (!onPaper && project.certified_credits <= project.standing) return notice("good", null, t("blocker.none_issued"));
  const asksMore = cautions.length > 0 || not_on_record.some((item) => item !== "public_report");
  return notice("good", null, t(onPaper ? "blocker.none_ex_ante" : "blocker.none"), asksMore && t("doubt.asks_more"));
}

function blockersPanel(company, project, checklist) {
  if (project.status === "cancelled") return notice("bad", null, t("project.cancelled"));
  const onPaper = project.status === "draft" && !project.installations.length;
  const first = onPaper ? project.ex_ante_blockers : project.blockers;
  const later = onPaper ? project.blockers.filter(({ code }) => !first.some((each) => each.code === code)) : [];
  return panel(
    t(onPaper ? "blocker.title_ex_ante" : "blocker.title"),
    first.length ? blockerList(first, project, company) : unblockedNotice(project, onPaper, checklist),
    later.length > 0 &&
      h("details", h("summary", t("blocker.later", { count: later.length })), blockerList(later, project, company)),
  );
}

function actsPanel({ may, me }, project, duties) {
  const [own, registry, live] = [
    project.own,
    me.roles.includes("registry"),
    project.status !== "cancelled" && !project.lapsed,
  ];
  const needsPlan = duties.some(({ duty }) => duty === "corrective_plan");
  const offered = {
    estimate: own && live && project.status !== "executed",
    co_benefits: own && live,
    corrective_plan: (own || registry) && needsPlan,
    consent: may("consent") && needsPlan,
    monitoring_record: own && live && project.status === "executed",
    registration: registry && live && (project.status !== "draft" || isRegistrable(project)),
    public_report: own || registry,
    reversal: (own || registry || may("verification")) && live && project.installations.length > 0,
    lapse: registry && live && project.monitoring_ends_on,
    succession: (own || registry) && !project.lapsed,
    withdrawal: live && (registry || (own && !project.standing)),
  };
  const word = (type) => (type === "registration" && project.status !== "draft" ? "do.platform_code" : `do.${type}`);
  const rows = Object.keys(offered)
    .filter((type) => offered[type])
    .map((type) => h("li", link(`act/${type}/${project.code}`, t(word(type)))));
  if (own && project.issued) rows.unshift(h("li", link("account", t("do.account"))));
  return rows.length > 0 && panel(t("project.acts"), h("ul.plain.list.doors", rows));
}

async function overviewTab(company, project) {
  const [due, checklist] = await Promise.all([get("/due"), get(`/projects/${project.code}/checklist`)]);
  const duties = due.filter((duty) => duty.project_code === project.code);
  const identity = [
    [term("role", "promoter"), project.promoter],
    [t("project.code"), h("code", grouped(project.code))],
    [fieldName("platform_code"), project.platform_code],
    [t("project.registered"), project.registered_on && day(project.registered_on)],
    [t("project.methodology"), project.methodology],
  ];
  return [
    stats([
      project.estimate && [t("credits.estimated"), number(project.estimate.credits)],
      [t("figure.net"), tonnes(project.net_t)],
      [t("credits.today"), number(project.credits)],
      [t("credits.issued"), number(project.issued)],
      project.paid > 0 && [t("credits.made_good"), number(project.paid)],
      project.outstanding > 0 && [t("life.outstanding"), number(project.outstanding)],
    ]),
    standingNotice(await get(`/registry/projects/${project.code}/standing`)),
    registrationNotice(company, project),
    doubtsPanel(checklist, project, company, false),
    h(
      "div.columns.uneven",
      h(
        "div",
        blockersPanel(company, project, checklist),
        project.status !== "cancelled" && cautionsPanel(checklist, project, company),
        panel(t("figures.balance"), balanceTable(project)),
      ),
      h(
        "div",
        actsPanel(company, project, duties),
        panel(t("due.title"), dueList(duties, company, false)),
        lifePanel(company, project),
        panel(
          t("project.record"),
          facts(identity),
          project.registered_on &&
            h("p", h("a", { href: `/registry/projects/${project.code}` }, t("project.public_page"))),
        ),
      ),
    ),
  ];
}

function detailsTab(company, project) {
  const { details, code } = project;
  const editable = project.own && project.status !== "cancelled";
  function sectionPanel(section) {
    const names = SECTIONS[section].map((name) => (name === "contact" ? "private" : name));
    const stated = fieldRows(
      "project",
      { name: project.project, ...details },
      company.nameOf,
      (name, spec) => names.includes(name) && !isFile(spec),
    );
    const files = names
      .filter((name) => isFile(types.project.fields[name]) && details[name])
      .map((name) => [
        fieldName(name, "project"),
        fileList(details[name], { erasable: project.own || company.me.roles.includes("registry") }),
      ]);
    return panel(
      [t(`section.${section}`), editable && action(`details/${code}/${section}`, t("desk.edit"), "secondary.small")],
      stated.length + files.length ? facts([...stated, ...files]) : h("p.muted", t("project.nothing_stated")),
    );
  }
  return [
    columns(["site", "buildings", "works"].map(sectionPanel), ["declarations", "monitoring"].map(sectionPanel)),
    billPanel(project),
    ecosocPanel(project),
  ];
}

function documentsTab(_company, project) {
  const [base, name] = [`/projects/${project.code}`, project.project];
  const report = (each, place) =>
    h(
      "li",
      h("p", h("b", t("reports.version", { number: place + 1 })), ` · ${day(each.recorded_on)}`),
      fileList(each.files),
    );
  return columns(
    panel(
      t("download.title"),
      downloads([
        ["dossier", `${base}/dossier.pdf`, `${name}-dossier`, "pdf"],
        ["ipp", `${base}/ipp.pdf`, `${name}-ipp`, "pdf"],
        ["workbook", `${base}/workbook`, name, "xlsx"],
        ["bundle", `${base}/exports/bundle.zip`, `${name}-bundle`, "zip"],
        ...["events", "credits", "serials"].map((each) => [
          each,
          `${base}/exports/${each}`,
          `${name}-${each}`,
          ["xlsx", "csv"],
        ]),
        ["plots", `${base}/exports/plots.geojson`, `${name}-plots`, "geojson"],
        ["epcis", `${base}/exports/epcis.jsonld`, `${name}-epcis`, "jsonld"],
      ]),
    ),
    panel(
      [
        t("reports.title"),
        project.own && action(`act/public_report/${project.code}`, t("reports.publish"), "secondary.small"),
      ],
      project.reports.length
        ? h("ul.plain.stack", project.reports.map(report).reverse())
        : h("p.muted", t("reports.none")),
    ),
  );
}

const TABS = {
  overview: overviewTab,
  details: detailsTab,
  figures: figuresTab,
  timber: timberTab,
  checks: checksTab,
  documents: documentsTab,
};

// Parties' names are unique, so the promoter's name says whose it is.
export async function readProject({ me }, code) {
  const project = await get(`/projects/${encodeURIComponent(code)}`);
  return { ...project, own: project.promoter === me.name };
}

export async function projectScreen(company, code, tab = "overview", part) {
  const project = await readProject(company, code);
  const current = Object.hasOwn(TABS, tab) ? tab : "overview";
  const body = await (current === "figures" && part ? figureTab : TABS[current])(company, project, part);
  const tabs = Object.keys(TABS).map((name) =>
    h(
      "a",
      { href: `#/project/${project.code}/${name}`, "aria-current": name === current && "page" },
      t(`project.tab_${name}`),
    ),
  );
  const verify =
    company.may("verification") &&
    project.status !== "cancelled" &&
    action(`verify/${project.code}`, t("do.verification"), "primary");
  return page(
    { title: project.project, back: ["projects", t("tab.projects")], actions: [statusBadges(project), verify] },
    h("nav.tabs", { "aria-label": project.project }, tabs),
    outcomeNotice(company),
    body,
  );
}
