// What stands between a project and its credits, each with the way to mend it.
import { h } from "../dom.js";
import { particulars } from "../particulars.js";
import { has, t } from "../words.js";
import { action, english } from "./parts.js";
import { sectionOf } from "./project-details.js";

function remedy({ code, field, values }, project, { me }) {
  const [own, entry] = [project.promoter === me.name, values?.entry];
  if (["open_doubt", "timber_cheaper", "empty_evidence"].includes(code)) return [];
  if (["bad_tax_id", "no_custody_certificate"].includes(code))
    return me.roles.includes("registry") ? ["parties", "blocker.mend"] : [null, "blocker.ask_registry"];
  if (code === "no_evidence" && own) return [`answer/${project.code}/${entry}`, "action.evidence"];
  if (entry) return [`project/${project.code}/timber/${entry}`, "blocker.see"];
  if (code === "nothing_counts")
    return own && !project.details.installers?.length
      ? [`details/${project.code}/site/installers`, "blocker.installers"]
      : [`project/${project.code}/timber`, "blocker.see"];
  if (!own) return [null, "blocker.ask_promoter"];
  if (code === "no_estimate") return [`act/estimate/${project.code}`, "blocker.mend"];
  if (code === "no_corrective_plan") return [`act/corrective_plan/${project.code}`, "blocker.mend"];
  return sectionOf(field) ? [`details/${project.code}/${sectionOf(field)}/${field}`, "blocker.mend"] : [];
}

export function blockerList(blockers, project, company) {
  const row = (blocker) => {
    const [path, word] = remedy(blocker, project, company);
    const known = has(`problem.${blocker.code}`);
    const detail = known ? particulars(blocker) : english(blocker.message);
    return h(
      "li.item",
      h(
        "span",
        known && t(`problem.${blocker.code}`),
        detail && h("small", detail),
        word && !path && h("small", t(word)),
      ),
      path && action(path, t(word), "secondary.small"),
    );
  };
  return h("ul.plain.list.blockers", blockers.map(row));
}
