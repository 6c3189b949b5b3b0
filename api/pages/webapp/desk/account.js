// A holder's credits, and the four ways to part with them.
import { get, getAll, refusal } from "../api.js";
import { h } from "../dom.js";
import { select } from "../fields.js";
import { notice } from "../problems.js";
import { ticketId } from "../signing.js";
import { types } from "../stock.js";
import { allItems } from "../storage.js";
import { day, fieldName, has, number, t, term } from "../words.js";
import { actForm, outcomeNotice } from "./act.js";
import { standingNotice, standingText } from "./life.js";
import {
  action,
  badge,
  downloadButton,
  downloads,
  empty,
  facts,
  page,
  panel,
  serialNumber,
  serialRange,
  serialRanges,
  stats,
  table,
} from "./parts.js";

const ASKED = { transfer: ["to"], retirement: ["beneficiary", "purpose"], cancellation: ["reason"], repayment: [] };

const isUnanswered = ({ state, statements }) =>
  !["sent", "refused"].includes(state) && Object.hasOwn(ASKED, statements[0].statement.type);
const unansweredNotice = () =>
  notice("warn", t("act.unanswered"), t("problem.movement_waits"), action("outbox", t("tab.outbox")));

// The notice of a freeze for a loss says all that the project's standing would say of it, and what comes next.
function holdingNotices({ frozen, frozen_because, project_standing }) {
  const forLoss = frozen > 0 && frozen_because === "reversal_unsettled";
  const warnings = project_standing.warnings.filter((name) => !(forLoss && name === "unsettled"));
  const why = forLoss ? "account.frozen_for_loss" : `problem.${frozen_because}`;
  return [
    standingNotice({ ...project_standing, warnings }),
    frozen > 0 && notice("warn", t("account.frozen", { count: number(frozen) }), t(why)),
  ];
}

function holdingPanel(holding, account, mayAct) {
  const offered = account.debt ? ["repayment"] : ["transfer", "retirement", "cancellation"];
  const mayMove = mayAct && holding.held > holding.frozen;
  const serials = (kind) => serialRanges(holding.serials.filter((range) => range.sub_account === kind));
  return h(
    "li",
    panel(
      [
        h("a", { href: `/registry/projects/${holding.project_code}` }, holding.project),
        h("span.figure", number(holding.held)),
      ],
      facts(["standard", "ecosoc"].map((kind) => [kind === "ecosoc" ? "ECOSOC" : t("account.serials"), serials(kind)])),
      holdingNotices(holding),
      mayMove &&
        h(
          "div.row",
          offered.map((type, place) =>
            action(`spend/${type}/${holding.project_code}`, t(`do.${type}`), ["primary", "secondary", "quiet"][place]),
          ),
        ),
      mayMove && !account.debt && h("p.hint", t("account.ways")),
    ),
  );
}

function movementRow(movement, party, own) {
  const gained = movement.to === party;
  const other =
    ["transfer", "succession"].includes(movement.type)
      ? gained
        ? `← ${movement.by}`
        : `→ ${movement.to}`
      : (movement.beneficiary ?? movement.reason);
  const name = has(`account.${movement.type}`) ? t(`account.${movement.type}`) : term("type", movement.type);
  const [first, outlet] = [movement.serials[0].first_serial, h("div")];
  const certificate =
    movement.type === "retirement" &&
    downloadButton(
      outlet,
      t("checks.certificate"),
      `/registry/retirements/${movement.entry}/certificate.pdf`,
      `retirement-${movement.entry}.pdf`,
    );
  const amend = own && certificate && action(`amend/${movement.entry}`, t("life.amend"), "quiet.small");
  const warned = ["transfer", "retirement"].includes(movement.type) && standingText(movement.project_standing);
  const about = [h("small", `${day(movement.date)} · ${movement.project}`), warned && h("small", warned)];
  return [
    [h("b", name), " ", other, about, certificate, amend, outlet],
    h("a", { href: `/registry/serials?serial=${first}` }, serialRanges(movement.serials)),
    badge(`${gained ? "+" : "−"}${number(movement.credits)}`, gained && "good"),
  ];
}

export async function accountScreen(company, code = company.me.code) {
  const path = `/accounts/${encodeURIComponent(code)}`;
  const [account, movements] = await Promise.all([get(path), getAll(`${path}/movements`)]);
  const [own, waits] = [account.code === company.me.code, company.items.some(isUnanswered)];
  const holdings = account.holdings.filter((holding) => holding.held);
  const heads = [t("account.movement"), t("account.serials"), `#${t("figure.credits")}`];
  return page(
    { title: t("account.title"), eyebrow: account.party, back: !own && [`party/${account.code}`, account.party] },
    outcomeNotice(company),
    own && waits && unansweredNotice(),
    account.debt > 0 && notice("bad", t("account.debt", { count: number(account.debt) }), t("problem.in_debt")),
    stats([
      [t("credits.held"), number(account.held)],
      ["ECOSOC", number(account.ecosoc)],
      [t("credits.frozen"), number(account.frozen)],
    ]),
    holdings.length
      ? h(
          "ul.plain.cards",
          holdings.map((holding) => holdingPanel(holding, account, own && !waits)),
        )
      : empty(t("account.none")),
    movements.length > 0 &&
      panel(
        t("account.history"),
        table(
          t("account.history"),
          heads,
          movements.reverse().map((each) => movementRow(each, account.party, own)),
        ),
      ),
    own &&
      panel(
        t("download.title"),
        downloads(["serials", "credits"].map((name) => [name, `/exports/${name}`, `cerna-${name}`, ["xlsx", "csv"]])),
      ),
  );
}

// The runs of serial numbers that the ledger would take, as [first, last].
function runsTaken(holding, { credits, sub_account, first_serial = 1 }) {
  const runs = [];
  for (const range of holding.serials.filter((each) => (sub_account ?? each.sub_account) === each.sub_account)) {
    const first = Math.max(serialNumber(range.first_serial), first_serial, holding.ended_through + 1);
    const last = Math.min(serialNumber(range.last_serial), first + credits - 1);
    if (first > last) continue;
    if (runs.at(-1)?.[1] === first - 1) runs.at(-1)[1] = last;
    else runs.push([first, last]);
    credits -= last - first + 1;
  }
  return credits ? null : runs;
}

export async function spendScreen(company, type, code) {
  if (!Object.hasOwn(ASKED, type)) throw refusal("wrong_role");
  const { me, parties, nameOf, mending } = company;
  const readHolding = async () =>
    (await get(`/accounts/${me.code}`)).holdings.find((each) => each.project_code === code && each.held);
  const anotherWaits = async () =>
    (await allItems()).some((item) => isUnanswered(item) && item.place !== mending?.place);
  const top = { title: t(`do.${type}`), back: ["account", t("account.title")], narrow: true };
  if (await anotherWaits()) return page(top, unansweredNotice());
  const holding = await readHolding();
  if (!holding) return page(top, empty(t("account.none")));

  // Naming the first serial makes the ledger itself refuse a second signature of the same credits, from any device.
  async function finish(data) {
    const runs = data.credits <= holding.held - holding.frozen && runsTaken(holding, data);
    if (!runs) throw refusal("too_many_credits", { field: "credits" });
    if (data.first_serial && (runs.length > 1 || runs[0][0] !== data.first_serial))
      throw refusal("not_your_serials", { field: "first_serial" });
    const stated = {
      ...data,
      credits: t(data.credits === 1 ? "account.one" : "account.many", { count: number(data.credits) }),
      project: holding.project,
      to: nameOf(data.to),
      serials: runs.map((run) => serialRange(...run)).join(", "),
    };
    return {
      data: runs.length === 1 ? { ...data, first_serial: runs[0][0] } : data,
      id: data.ref && (await ticketId(me.code, data.ref)),
      says: `${t(`account.says_${type}`, stated)} ${standingText(holding.project_standing)}`.trim(),
    };
  }
  async function lastCheck() {
    if (await anotherWaits()) throw refusal("movement_waits");
    if (JSON.stringify((await readHolding())?.serials) !== JSON.stringify(holding.serials))
      throw refusal("account_changed");
  }
  const receivers = parties.filter(
    (party) => party.code !== me.code && party.roles.some((role) => types.transfer.authors.includes(role)),
  );
  const [main, rest] = [
    ["credits", ...ASKED[type], "ref"],
    ["sub_account", "first_serial", "note", "date"],
  ];
  const nodes = (form, names) => names.map((name) => form.controls[name].node);
  const form = actForm(company, type, {
    fields: [...main, ...rest],
    custom: () =>
      type === "transfer" && {
        to: select(
          "to",
          { required: true, label: fieldName("to", type) },
          receivers.map((party) => [party.code, party.name]),
        ),
      },
    layout: (made) => [
      h("div.card", nodes(made, main)),
      h("details.card", h("summary", t("more_fields")), nodes(made, rest)),
    ],
    fixed: { project: code },
    names: { [code]: holding.project },
    ...{ finish, lastCheck, final: true, next: "account" },
  });
  return page(
    top,
    h("p.lead", t(`do.${type}_is`)),
    standingNotice(holding.project_standing),
    h(
      "div.card.panel",
      facts([
        [fieldName("project"), holding.project],
        [t("account.free"), number(holding.held - holding.frozen)],
        [t("account.serials"), serialRanges(holding.serials)],
      ]),
    ),
    form.node,
  );
}
