// A project's verifications and reversals, the latest first.
import { sum } from "../decimal.js";
import { h } from "../dom.js";
import { cubic, day, fieldName, number, t, term } from "../words.js";
import { rulingText } from "./doubts.js";
import { fileList } from "./files.js";
import { inspectionPanel, standingText } from "./life.js";
import { action, badge, downloadButton, empty, facts, link, panel, serialRanges, termBadge, tonnes } from "./parts.js";
import { actName } from "./values.js";

export const objections = (verification) =>
  h(
    "ul.plain.findings",
    verification.non_conformities.map(({ severity, text }) => h("li", termBadge("severity", severity), " ", text)),
  );

function verificationPanel(each, project) {
  const { verifier, figures, corrective_plan: plan } = each;
  const outlet = h("div");
  const failed = Object.keys(each.answers).filter((item) => !each.answers[item]);
  const planned = plan
    ? [day(plan.recorded_on), fileList(plan.files)]
    : project.own
      ? action(`act/corrective_plan/${project.code}`, t("do.corrective_plan"), "secondary.small")
      : badge(t("checks.no_plan"), "warn");
  return panel(
    [`${term("type", "verification")} · ${term("kind", each.kind)}`, termBadge("result", each.result)],
    each.summary && h("p.says", each.summary),
    facts([
      [fieldName("date"), `${day(each.date)} · ${t("desk.entry", each)}`],
      [term("role", "verifier"), `${verifier.name} · ${verifier.body} ${verifier.number}`],
      [
        t("checks.saw"),
        t("checks.saw_text", {
          net: tonnes(figures.net_t),
          credits: number(figures.credits),
          size: number(each.log_size),
        }),
      ],
      [
        t("credits.issued"),
        each.issued > 0 && `${number(each.issued)} (${serialRanges(each.serials)})${each.ecosoc ? " · ECOSOC" : ""}`,
      ],
      [t("checks.settlement"), each.settlement && t("checks.settled", each.settlement)],
      [t("settled_for.title"), each.settled_for.map((cause) => t(`settled_for.${cause}`)).join("; ")],
      [t("life.sold_after_loss"), each.sold_after_loss > 0 && number(each.sold_after_loss)],
      [t("standing.title"), standingText(each.project_standing)],
      [t("checks.acknowledged"), each.findings_acknowledged > 0 && number(each.findings_acknowledged)],
      [
        t("doubt.rulings"),
        each.rulings.length > 0 && each.rulings.map((ruling) => [h("code", ruling.doubt), rulingText(ruling)]),
      ],
      [fieldName("failed"), failed.map((item) => t(`check.${item}`)).join(", ")],
      [fieldName("non_conformities"), each.non_conformities.length > 0 && objections(each)],
      [term("type", "corrective_plan"), each.non_conformities.length > 0 && planned],
      [t("files.title"), fileList([each.evidence, each.published])],
    ]),
    outlet,
    downloadButton(
      outlet,
      t("checks.certificate"),
      `/registry/verifications/${each.entry}/certificate.pdf`,
      `${project.project}-${each.entry}.pdf`,
    ),
  );
}

function reversalActs(each, project, { me, may }) {
  if (each.voided || project.status === "cancelled" || project.lapsed) return null;
  const mayMend = each.answers_for_it === me.code || me.roles.includes("registry");
  return h(
    "p.row",
    mayMend && action(`amend/${each.entry}`, t("life.correct"), "secondary.small"),
    mayMend && action(`void/${each.entry}`, t("life.void"), "quiet.small"),
    may("consent") && action(`consent/${each.entry}`, t("life.consent"), "secondary.small"),
  );
}

function reversalPanel(each, project, company) {
  const mark = each.voided ? "voided" : each.in_doubt ? "in_doubt" : each.corrections.length > 0 && "corrected";
  const lost = (loss) =>
    h(
      "li",
      link(
        `project/${project.code}/timber/${loss.entry}`,
        project.installations.find(({ entry }) => entry === loss.entry)?.lot ?? t("desk.entry", loss),
      ),
      ` · ${cubic(loss.volume_m3)}`,
    );
  return panel(
    [
      `${actName("reversal")} · ${cubic(sum(each.losses.map((loss) => loss.volume_m3)))}`,
      badge(t(`reversal.${each.intentional ? "intentional" : "accident"}`), each.intentional ? "bad" : "warn"),
      mark && badge(t(`life.${mark}`)),
    ],
    h("p.says", each.cause),
    facts([
      [fieldName("date"), `${day(each.date)} · ${t("desk.entry", each)}`],
      [t("act.signer"), each.reported_by],
      [fieldName("losses"), h("ul.plain", each.losses.map(lost))],
      [t("reversal.owed"), number(each.owed)],
    ]),
    reversalActs(each, project, company),
  );
}

export function checksTab(company, project) {
  const all = [...project.verifications, ...project.reversals, ...project.monitoring_records].sort((a, b) => b.entry - a.entry);
  return all.length
    ? all.map((each) => (each.verifier ? verificationPanel : each.losses ? reversalPanel : inspectionPanel)(each, project, company))
    : empty(t("checks.none"));
}
