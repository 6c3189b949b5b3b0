// A verification. What is signed is the one checklist that this screen drew: its figures, its log size and its findings.
import { get, getAll, refusal } from "../api.js";
import { sum } from "../decimal.js";
import { fill, h } from "../dom.js";
import { peek } from "../form.js";
import { attempt, notice } from "../problems.js";
import { types } from "../stock.js";
import { DECIMAL_MARK, day, fieldName, number, t, term } from "../words.js";
import { actForm, outcomeNotice } from "./act.js";
import { blockerList } from "./blockers.js";
import { group, paragraph, rows } from "./controls.js";
import { cautionsPanel } from "./cautions.js";
import { doubtsPanel } from "./doubts.js";
import { anyFindingText, eventDetail, eventFolds, eventTitle, readLineage } from "./events.js";
import { balanceRows } from "./figures.js";
import { fileList } from "./files.js";
import { keepAnswers, recallAnswers } from "./kept-answers.js";
import { samplePanel } from "./life.js";
import { badge, facts, inParts, modal, page, panel, redraw, tonnes } from "./parts.js";
import { isAccredited } from "./parties.js";
import { readProject } from "./project.js";

const FILES_UNFOLDED = 2;
const isEcosoc = ({ item }) => /^([as]\d|ecosoc_credits)$/.test(item);

function itemValue({ item, value }) {
  const each = (field) =>
    value
      .split(", ")
      .map((word) => term(field, word))
      .join(", ");
  if (["declared", "attached"].includes(value) && item !== "name") return t(`verify.${value}`);
  if (["name", "promoter", "location", "forest_certificates", "legal_origin"].includes(item)) return value;
  const field = { works: "works", use: "use", status: "project_status", products: "product", risk_plan: "kind" }[item];
  return field
    ? each(field)
    : item === "public_report"
      ? day(value)
      : value
          .replace(/(\d), /g, "$1 · ")
          .replace("t, ", "t · ")
          .replaceAll(".", DECIMAL_MARK);
}

// Opens events over the form, so that no answer is lost.
function eventOpener(company, project) {
  let lineage;
  return (entries, label) => {
    const outlet = h("div");
    async function open() {
      lineage ??= await readLineage(project);
      const events = entries.map((entry) => lineage.byEntry.get(entry)).filter(Boolean);
      if (events.length < entries.length) throw refusal("stale_verification");
      if (events.length === 1) modal(eventTitle(events[0]), eventDetail(events[0], company, project));
      else modal(label, eventFolds(events, company, project));
    }
    return [h("button.quiet.small", { type: "button", onclick: attempt(outlet, open) }, label), outlet];
  };
}

function checklistControl(checklist, opener) {
  const asked = checklist.items.filter((each) => each.on_record || !isEcosoc(each));
  const radios = new Map(
    asked.map(({ item }) => [
      item,
      ["yes", "no"].map((value) => h("input", { type: "radio", name: `check-${item}`, value })),
    ]),
  );
  const answered = (value) =>
    asked
      .map(({ item }) => item)
      .filter((item) => radios.get(item).some((radio) => radio.checked && radio.value === value));
  function row(each) {
    const files = fileList(each.evidence);
    return h(
      "li.item",
      h(
        "div",
        h("b", t(`check.${each.item}`)),
        " ",
        !each.on_record && badge(t("verify.not_on_record"), "warn"),
        each.value && h("small", itemValue(each)),
        each.entries.length > 0 &&
          each.item !== "public_report" &&
          opener(each.entries, t("verify.events", { count: each.entries.length })),
        each.evidence.length > FILES_UNFOLDED
          ? h("details", h("summary", t("verify.files", { count: each.evidence.length })), files)
          : files,
      ),
      h(
        "div.answers",
        { role: "radiogroup", "aria-label": t(`check.${each.item}`) },
        radios.get(each.item).map((radio) => h("label.choice", radio, t(`desk.${radio.value}`))),
      ),
    );
  }
  const set = (items = [], place = 0) =>
    items.forEach((item) => radios.has(item) && (radios.get(item)[place].checked = true));
  const blank = () => asked.filter(({ item }) => !radios.get(item).some((radio) => radio.checked));
  const yesToRest = () => (
    set(
      blank()
        .filter((each) => each.on_record)
        .map(({ item }) => item),
    ),
    control.node.dispatchEvent(new Event("input", { bubbles: true }))
  );
  function read() {
    if (blank().length)
      throw refusal("rows_left", {
        field: "confirmed",
        items: blank()
          .map(({ item }) => t(`check.${item}`))
          .join(", "),
      });
    return answered("yes").length ? answered("yes") : undefined;
  }
  const control = group(
    "confirmed",
    null,
    [
      h("ul.plain.list.checklist", asked.map(row)),
      h("button.secondary", { type: "button", onclick: yesToRest }, t("verify.yes_to_rest")),
    ],
    { read, set: () => {} },
  );
  return { ...control, answered, restore: ({ yes, no }) => (set(yes), set(no, 1)) };
}

function findingsControl({ findings, fingerprint }, opener) {
  const boxes = findings.map(() => h("input", { type: "checkbox" }));
  const count = number(findings.reduce((total, { occurrences }) => total + occurrences.length, 0));
  function row({ serious, occurrences }, place) {
    const list = h("ul.plain.occurrences");
    const occurrence = (each) =>
      h(
        "li",
        opener([each.entry], `${each.lot} · ${t("desk.entry", each)}`),
        occurrences.length > 1 && h("small", anyFindingText(each)),
        serious && (fileList(each.evidence) || badge(t("event.no_evidence"), "bad")),
      );
    const body = [list, inParts(list, occurrences, occurrence)];
    return h(
      "li",
      h(
        "label.choice",
        boxes[place],
        h("span", serious && [badge(t("serious"), "bad"), " "], anyFindingText(occurrences[0])),
      ),
      occurrences.length > 1
        ? h("details", { open: serious }, h("summary", t("verify.events", { count: occurrences.length })), body)
        : body,
    );
  }
  function read() {
    if (boxes.some((box) => !box.checked)) throw refusal("unacknowledged", { field: "acknowledged" });
    return fingerprint ?? undefined;
  }
  const control = group(
    "acknowledged",
    null,
    findings.length
      ? [h("p.muted", t("verify.findings_text"), " ", t("verify.findings_count", { count })), h("ul.plain.list.acknowledge", findings.map(row))]
      : h("p.muted", t("verify.no_findings")),
    { read, set: () => {} },
  );
  return {
    ...control,
    ticked: () => boxes.map((box) => box.checked),
    restore: ({ ticked = [] }) => ticked.forEach((on, place) => (boxes[place].checked = on)),
  };
}

const kindsFor = ({ status }, unsettled) =>
  status !== "executed" ? ["validation", "initial"] : unsettled ? ["extraordinary"] : ["periodic", "extraordinary"];

export async function verifyScreen(company, code, chosen) {
  const project = await readProject(company, code);
  const asked = types.verification.fields.kind.enum.includes(chosen) ? chosen : undefined;
  const [verifiers, checklist, duties] = await Promise.all([
    getAll("/registry/verifiers"),
    get(`/projects/${project.code}/checklist`, { kind: asked }),
    get("/due"),
  ]);
  const { kind, log_size, figures } = checklist;
  const unsettled = duties.some(
    (each) => each.project_code === project.code && each.duty === "extraordinary_verification",
  );
  const opener = eventOpener(company, project);
  const [confirmed, acknowledged, again] = [
    checklistControl(checklist, opener),
    findingsControl(checklist, opener),
    h("div"),
  ];

  const draft = await recallAnswers(checklist, project.verifications.length);
  if (draft) for (const control of [confirmed, acknowledged]) control.restore(draft);
  const remember = () =>
    keepAnswers(checklist, project.verifications.length, {
      yes: confirmed.answered("yes"),
      no: confirmed.answered("no"),
      ticked: acknowledged.ticked(),
      opinion: { summary: peek(form.controls.summary), non_conformities: peek(form.controls.non_conformities) },
    });

  function finish(typed) {
    const failed = confirmed.answered("no");
    if (
      typed.result === "conforming" &&
      (failed.some((item) => !isEcosoc({ item })) ||
        typed.non_conformities?.some(({ severity }) => severity !== "minor"))
    )
      throw refusal("not_conforming", { field: "result" });
    if (typed.result === "non_conforming" && !typed.non_conformities)
      throw refusal("missing", { field: "non_conformities" });
    const stated = {
      kind: term("kind", kind),
      result: term("result", typed.result),
      project: project.project,
      net: tonnes(figures.net_t),
      credits: number(figures.credits),
      size: number(log_size),
    };
    return { data: { ...typed, ...(failed.length && { failed }) }, says: t("verify.says", stated) };
  }
  const verdict = [
    "result",
    "non_conformities",
    "summary",
    ...({ extraordinary: ["intentional"], periodic: ["recertified_until"] }[kind] ?? []),
    "evidence",
    "published",
    "date",
  ];
  const outcome = kind === "validation" ? "verify.validates" : unsettled ? "verify.settles" : "verify.issues";
  const form = actForm(company, "verification", {
    fields: { "": verdict },
    custom: (made) => ({
      acknowledged,
      confirmed,
      non_conformities: rows("non_conformities", made),
      summary: paragraph("summary", "verification"),
    }),
    initial: draft?.opinion,
    fixed: { project: project.code, kind, log_size, net_t: sum([figures.net_t]), credits: figures.credits },
    names: { [project.code]: project.project },
    finish,
    final: true,
    next: `project/${project.code}/checks`,
    onRefused: (problems) =>
      fill(
        again,
        problems.some((each) => each.code === "stale_verification") &&
          h("p", h("button.secondary.wide", { type: "button", onclick: redraw }, t("verify.again"))),
      ),
    layout: (made) => [
      panel(t("verify.findings"), acknowledged.node),
      panel(t("verify.checklist"), h("p.muted", t("verify.checklist_text")), confirmed.node),
      checklist.dnsh_evidence.length > 0 && panel(fieldName("dnsh_evidence"), fileList(checklist.dnsh_evidence)),
      panel(
        t("verify.verdict"),
        h("p.muted", t("verify.results_text")),
        verdict.map((name) => made.controls[name].node),
      ),
    ],
  });
  for (const happening of ["input", "submit"]) form.node.addEventListener(happening, remember);
  const tabs = kindsFor(project, unsettled).map((each) =>
    h("a", { href: `#/verify/${project.code}/${each}`, "aria-current": each === kind && "page" }, term("kind", each)),
  );
  return page(
    { title: t("do.verification"), back: [`project/${project.code}`, project.project] },
    !isAccredited(verifiers.find((each) => each.code === company.me.code)) &&
      notice("warn", t("parties.not_accredited"), t("verify.not_accredited")),
    h("nav.tabs", { "aria-label": fieldName("kind", "verification") }, tabs),
    outcomeNotice(company),
    draft?.droppedCount > 0 && notice("warn", null, t("verify.answers_kept", { count: draft.droppedCount })),
    doubtsPanel(checklist, project, company, true),
    h(
      "div.columns.uneven.aside-first",
      h(
        "div",
        checklist.blockers.length > 0 &&
          panel(
            t(unsettled ? "verify.blockers_settling" : "verify.blockers"),
            blockerList(checklist.blockers, project, company),
          ),
        cautionsPanel(checklist, project, company),
        samplePanel(checklist.sample, project.code),
        form.node,
        again,
      ),
      h(
        "div.sticky",
        panel(
          t("verify.signing"),
          h("div.seen", facts([...balanceRows(figures), [fieldName("log_size"), number(log_size)]])),
          (unsettled ? project.owed > 0 : !checklist.blockers.length) &&
            notice(
              "info",
              null,
              t(outcome, {
                count: number(Math.max(0, figures.credits - project.standing - project.owed)),
                owed: number(project.owed),
              }),
            ),
        ),
      ),
    ),
  );
}
