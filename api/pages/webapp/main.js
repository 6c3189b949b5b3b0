// The frame: it routes, draws the dock and keeps the outbox moving.
import { fill, h, icon } from "./dom.js";
import { openHelp } from "./help.js";
import { canChange, sync, syncIfStale } from "./outbox.js";
import { failure, notice } from "./problems.js";
import { SCREENS } from "./screens.js";
import { company } from "./stock.js";
import { itemAt, onChange, settleIn } from "./storage.js";
import { handsOff } from "./taps.js";
import { hasTripsToSend } from "./trips/book.js";
import { forgetUnfinished, resumeUnfinished, retype, typedIn, unfinishedAddress } from "./unfinished.js";
import { LANGUAGES, chooseLanguage, language, t } from "./words.js";

const RETRY_EVERY_MS = 30_000;
const STOCK_EVERY_MS = 60_000;
const [main, dock, signal, languages, help] = ["main", "#dock", "#signal", ".languages", "#help"].map((selector) =>
  document.querySelector(selector),
);

let shown = { leave: new AbortController() };
let roles = []; // the company's, once this browser is enrolled
let latestDrawing = 0;
let hasNavigated = false; // kept for the drawing that a sync starts meanwhile
let isTyping = false; // on a live screen, whose redrawing must keep what was typed

function drawFrame({ device, items, online, revoked }, screens, current) {
  const pending = items.filter((item) => item.state !== "sent");
  const count = h(`span.count${pending.some((item) => item.state === "refused") ? ".stuck" : ""}`, pending.length);
  const tab = (screen) =>
    h(
      "a",
      {
        href: `#/${screen.path}`,
        "aria-current": screen === current ? "page" : screen.path === current.under && "true",
      },
      icon(screen.tab),
      h("span.name", t(`tab.${screen.path}`)),
      screen.path === "outbox" && pending.length > 0 && count,
    );
  fill(dock, screens.filter((screen) => screen.tab).map(tab)).hidden = !device;
  fill(signal, device && !revoked && online === false && h("span.badge.warn", t("no_signal")));
}

// #/mend/PLACE opens the screen that made an item of the outbox, with what was typed.
async function route() {
  const parts = location.hash.split("/").slice(1);
  const item = parts[0] === "mend" ? await itemAt(Number(parts[1]) || 0) : null;
  if (parts[0] !== "mend") return [await company(), parts];
  return canChange(item) && item.route
    ? [{ ...(await company(item.place)), mending: item }, item.route.split("/")]
    : [await company(), ["outbox"]];
}

async function draw(navigated) {
  const drawing = ++latestDrawing;
  hasNavigated ||= navigated;
  const [known, [path, ...parts]] = await route();
  const allowed = (screen) =>
    screen.open || (known.device && (screen.roles?.some((role) => known.me.roles.includes(role)) ?? true));
  const screens = SCREENS.filter(allowed);
  const screen =
    screens.find((each) => each.path === path) ??
    screens.find((each) => each.home?.(known.me.roles)) ??
    screens.find((each) => (known.device ? each.tab : each.path === "welcome"));
  const ownFacts = typeof screen.live === "function" && (await screen.live());
  if (!hasNavigated) await handsOff();
  if (drawing !== latestDrawing) return;
  roles = known.me.roles;
  drawFrame(known, screens, screen);
  const moved = hasNavigated || shown.address !== location.hash;
  hasNavigated = false;
  const facts = JSON.stringify([
    ownFacts,
    known.lots,
    known.me,
    known.notices,
    known.hauliers,
    known.mandates,
    known.parties,
    known.revoked,
    known.online,
    known.items.map((item) => [item.place, item.state]),
  ]);
  if (!moved && (!shown.live || shown.facts === facts)) return;
  const isFirst = !shown.address; // starting syncs anyway
  shown.leave.abort();
  forgetUnfinished();
  if (moved) isTyping = false;
  if (moved && screen.fresh && !isFirst) syncIfStale();
  const mine = (shown = { address: location.hash, facts, live: screen.live, leave: new AbortController() });
  mine.fresh = screen.fresh;
  let nodes;
  try {
    nodes = await screen.show({ ...known, left: mine.leave.signal }, ...(screen.path === path ? parts : []));
  } catch (error) {
    nodes = failure(error);
  }
  if (shown === mine) await resumeUnfinished().catch(console.error);
  if (!moved) await handsOff();
  if (shown !== mine) return;
  const focused = document.activeElement.id;
  const typed = isTyping && !moved && typedIn(main);
  fill(
    main,
    known.revoked &&
      !screen.open &&
      notice("bad", t("revoked.title"), t("revoked.text"), h("a", { href: "#/welcome" }, t("revoked.again"))),
    nodes,
  );
  if (typed) retype(main, typed);
  main.dataset.address = mine.address;
  document.title = `${main.querySelector("h1")?.textContent ?? ""} · Cerna`;
  (moved ? main : document.getElementById(focused))?.focus({ preventScroll: true });
  if (moved) scrollTo(0, 0);
}

function languageLink([code, name]) {
  const onclick = (event) => (event.preventDefault(), chooseLanguage(code));
  return h(
    "a",
    {
      href: "#",
      lang: code,
      "aria-label": `${name} (${code.toUpperCase()})`,
      "aria-current": code === language && "true",
      onclick,
    },
    code.toUpperCase(),
  );
}

async function start() {
  const syncIfSeen = () => document.hidden || sync();
  // An installed app that the phone closed starts again at its first address.
  if (!location.hash && unfinishedAddress()) history.replaceState(null, "", unfinishedAddress());
  main.addEventListener("input", () => (isTyping = true));
  main.addEventListener("submit", () => (isTyping = false));
  addEventListener("hashchange", () => draw(true));
  addEventListener("online", sync);
  addEventListener("offline", sync);
  document.addEventListener("visibilitychange", syncIfSeen);
  const hasEventsToSend = async () => (await company()).items.some((item) => !["sent", "refused"].includes(item.state));
  setInterval(async () => ((await hasEventsToSend()) || (await hasTripsToSend())) && sync(), RETRY_EVERY_MS);
  setInterval(syncIfSeen, 10 * RETRY_EVERY_MS);
  setInterval(() => shown.fresh && !document.hidden && syncIfStale(), STOCK_EVERY_MS);
  onChange(() => draw(false));
  await draw(true);
  if ((await company()).device) settleIn();
  sync();
}

document.documentElement.lang = language;
dock.ariaLabel = t("sections");
fill(languages, Object.entries(LANGUAGES).map(languageLink)).ariaLabel = t("language");
Object.assign(help, { hidden: false, ariaLabel: t("help.title"), title: t("help.title") });
help.addEventListener("click", () => openHelp(roles));
if (isSecureContext) start().catch((error) => fill(main, failure(error)));
else fill(main, h("h1", t("https.title")), notice("bad", null, t("https.text")));
