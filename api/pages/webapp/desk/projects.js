// The projects that a party promotes or oversees, what is due, and the ledger's downloads.
import { get, getAll } from "../api.js";
import { h } from "../dom.js";
import { firstStep } from "./mill/first-step.js";
import { notices } from "../notices.js";
import { day, number, t } from "../words.js";
import { outcomeNotice } from "./act.js";
import { offersPanel } from "./life.js";
import {
  action,
  badge,
  columns,
  downloadButton,
  downloads,
  empty,
  facts,
  inParts,
  link,
  page,
  panel,
  termBadge,
  tonnes,
} from "./parts.js";

export const oversees = ({ me }) => me.roles.includes("verifier") || me.roles.includes("registry");

export const statusBadges = (project) => [
  termBadge("project_status", project.status),
  project.validated && badge(t("project.validated"), "good"),
  project.ecosoc && badge("ECOSOC", "good"),
  project.lapsed && badge(t("project.lapsed"), "bad"),
  project.outstanding > 0 && badge(`${t("life.outstanding")}: ${number(project.outstanding)}`, "bad"),
  project.owed > 0 && badge(t("project.owes", { count: number(project.owed) }), "bad"),
];

function projectCard(project) {
  const figure = (word, count) => h("div", h("dt", t(word)), h("dd", count === null ? "—" : number(count)));
  return h(
    "li",
    h(
      "a.card",
      { href: `#/project/${project.code}` },
      h("h2", project.project),
      h("p.small.muted", [project.promoter, project.place].filter(Boolean).join(" · ")),
      h("p.row", statusBadges(project)),
      h(
        "dl.stats",
        figure("credits.estimated", project.estimated_credits),
        figure("credits.today", project.credits),
        figure("credits.issued", project.issued),
      ),
    ),
  );
}

// Where each duty is done, for a party that can do it.
function whereDone({ duty, project_code: code, party }, { me, may }) {
  const own = party === me.name;
  if (duty === "repayment") return own && "account";
  if (["public_report", "corrective_plan"].includes(duty) && own) return `act/${duty}/${code}`;
  return duty.endsWith("verification") && may("verification") ? `verify/${code}` : `project/${code}`;
}

export function dueList(duties, company, named = true) {
  if (!duties.length) return h("p.muted", t("due.none"));
  const row = (duty) => {
    const [path, title] = [whereDone(duty, company), t(`due.${duty.duty}`)];
    return h(
      "li.item",
      h("span", path ? link(path, title) : title, named && h("small", duty.project ?? duty.party)),
      h("span.when", duty.overdue && badge(t("due.overdue"), "bad"), day(duty.due_on)),
    );
  };
  const list = h("ul.plain.list");
  return [list, inParts(list, duties, row)];
}

function registryPanel(totals) {
  const counts = ["issued", "held", "retired", "cancelled", "frozen", "debt"].map((name) => [
    t(`credits.${name}`),
    number(totals[name]),
  ]);
  const pool = [
    [t("figure.pool"), tonnes(totals.pool.balance_t)],
    Number(totals.pool.shortfall_t) > 0 && [t("credits.shortfall"), tonnes(totals.pool.shortfall_t)],
  ];
  return panel(
    t("projects.registry"),
    facts([...counts, ...pool]),
    h("p", h("a", { href: "/registry" }, t("projects.portal"))),
  );
}

export async function projectsScreen(company) {
  const all = oversees(company);
  const [projects, duties, totals] = await Promise.all([getAll("/projects"), get("/due"), all && get("/registry")]);
  projects.sort((a, b) => a.project.localeCompare(b.project));
  const [outlet, cards] = [h("div"), h("ul.plain.cards")];
  const tables = ["credits", "serials", "events"].map((name) => [
    name,
    `/exports/${name}`,
    `cerna-${name}`,
    ["xlsx", "csv"],
  ]);
  return page(
    {
      title: t("tab.projects"),
      eyebrow: company.me.name,
      actions: company.may("project") && action("details", t("projects.open"), "primary"),
    },
    outcomeNotice(company),
    firstStep(company),
    await notices(company),
    await offersPanel(company),
    projects.length
      ? [cards, inParts(cards, projects, projectCard)]
      : empty(t(company.may("project") ? "projects.none_yours" : "projects.none")),
    columns(
      [
        panel(
          t("due.title"),
          dueList(duties, company),
          duties.length > 0 && h("p", downloadButton(outlet, t("due.calendar"), "/due.ics", "cerna.ics")),
          outlet,
        ),
        totals && registryPanel(totals),
      ],
      panel(
        t("download.title"),
        downloads([
          all && ["log", "/export", "cerna-export", "zip"],
          ...tables,
          all && ["stock", "/exports/stock", "cerna-stock", ["xlsx", "csv"]],
          all && ["epcis", "/exports/epcis.jsonld", "cerna-epcis", "jsonld"],
        ]),
      ),
    ),
  );
}
