// Enrolment. An invitation is a key that may sign one thing: the grant of this phone's own key.
import { NoAnswer, Refusal, about, refusal, submit } from "../api.js";
import { h } from "../dom.js";
import { line } from "../fields.js";
import { readAll } from "../form.js";
import { installSteps, mustInstallFirst } from "../install.js";
import { deviceName } from "../keys.js";
import { sync } from "../outbox.js";
import { attempt, notice } from "../problems.js";
import { fromUrlSafe, invitationKey, newKey, signStatement } from "../signing.js";
import { types } from "../stock.js";
import { forget, keep, recall, settleIn } from "../storage.js";
import { t, today } from "../words.js";
import { heading } from "./parts.js";
import { liveCamera } from "./scan.js";

const INVITATION = /#\/join\/([0-9A-Z]{16})\/([\w-]{43})$/;

// The key and its grant are on disk before the grant is sent, so a lost reply is only sent again.
async function finishJoining() {
  const { grant, ...device } = (await recall("joining")) ?? {};
  if (!grant) return location.replace("#/"); // another tab finished
  try {
    await submit([grant]);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    await forget("joining");
    throw ["revoked_key", "unknown_key"].includes(error.problems[0].code) ? refusal("invitation_used") : error;
  }
  await keep("device", device);
  await Promise.all([forget("joining"), forget("seen")]);
  settleIn();
  await sync();
  location.replace("#/");
}

async function beginJoining(party, seed, label) {
  const { origin, base_url } = await about();
  const [invitation, key] = await Promise.all([invitationKey(fromUrlSafe(seed)), newKey()]);
  const grant = await signStatement(invitation, origin, {
    type: "key",
    date: today(),
    data: { party, public_key: key.public, label },
  });
  await keep("joining", { key, origin, base_url, party, grant });
}

// On an iPhone's browser, the way to install comes first and enrolling here is folded away.
// A phone that has a key already stays, since its outbox is here.
function afterInstalling(device, invitation, ...enrolling) {
  if (device || !mustInstallFirst()) return enrolling;
  const here = h("details", h("summary", t("install.anyway")), notice("warn", null, t("install.risk")), enrolling);
  return h("div.stack", installSteps(invitation), here);
}

function unfinished() {
  const outlet = h("div");
  return [
    heading(t("join.title")),
    notice("warn", null, t("join.unfinished")),
    outlet,
    h("button.wide", { onclick: attempt(outlet, finishJoining) }, t("join.finish")),
  ];
}

export async function joinScreen({ device, revoked, me, items }, party, seed) {
  if (await recall("joining")) return unfinished();
  const refuse = (text) => [
    heading(t("join.title")),
    notice("warn", null, text),
    h("a.button.wide", { href: "#/" }, t("back")),
  ];
  if (!INVITATION.test(location.hash)) return refuse(t("problem.bad_invitation"));
  if (device && !revoked) return refuse(t("join.already", { name: me.name }));
  if (device && device.party !== party && items.some((item) => item.state !== "sent"))
    return refuse(t("join.others_events", { name: me.name }));
  const [outlet, label] = [h("div"), line("label", types.key.fields.label)];
  label.set(deviceName());
  async function join() {
    if (!(await recall("joining"))) await beginJoining(party, seed, readAll([label]).label);
    await finishJoining().catch((error) =>
      Promise.reject(error instanceof NoAnswer ? refusal("join_unanswered") : error),
    );
  }
  const once = () => navigator.locks.request("cerna-joining", join);
  return [
    heading(t("join.title"), t("join.invitation")),
    afterInstalling(
      device,
      location.href,
      h("p.lead", t("join.text")),
      h(
        "form",
        { onsubmit: attempt(outlet, once) },
        h("div.card", label.node),
        outlet,
        h("button.wide.sign", t("join.button")),
      ),
    ),
  ];
}

export async function welcomeScreen({ device, left }) {
  if (await recall("joining")) return unfinished();
  const [outlet, link] = [h("div"), line("invitation", { maxLength: 400 })];
  const follow = (text) => INVITATION.test(text) && (location.assign(text.match(INVITATION)[0]), true);
  const onsubmit = attempt(outlet, () => follow(link.read() ?? "") || Promise.reject(refusal("bad_invitation")));
  return [
    heading(t("welcome.title"), t("welcome.eyebrow")),
    h("p.lead", t("welcome.text")),
    afterInstalling(
      device,
      undefined,
      h(
        "form.card.stack",
        { onsubmit },
        h("p", t("welcome.how")),
        liveCamera(follow, left), // never a photo, which would show the invitation to the server
        link.node,
        outlet,
        h("button.wide", t("continue")),
      ),
    ),
    h("p.hint", t("https.note")),
  ];
}
