// Advice on installing the app. On an iPhone or iPad the installed app has its own storage, so it starts with no key and
// no outbox, and a browser's tab may lose both after seven days unused.
import { h } from "./dom.js";
import { attempt, notice } from "./problems.js";
import { t } from "./words.js";

// An iPad calls itself a Mac.
const isApple = () =>
  /iPhone|iPad|iPod/.test(navigator.userAgent) ||
  (/Macintosh/.test(navigator.userAgent) && navigator.maxTouchPoints > 1);

const isInstalled = () =>
  Reflect.get(navigator, "standalone") === true || matchMedia("(display-mode: standalone)").matches;

/** Whether a key made here would be missing from the installed app. */
export const mustInstallFirst = () => isApple() && !isInstalled();

/**
 * The steps that take an invitation into the installed app, unused.
 * @param {string} [invitation] its link, if this page was opened from one
 */
export function installSteps(invitation) {
  const outlet = h("div");
  async function copy() {
    await navigator.clipboard.writeText(invitation ?? "");
    outlet.replaceChildren(notice("good", null, t("install.copied")));
  }
  const copying = h(
    "li.stack",
    h("p", t("install.copy")),
    h("code.link", invitation),
    h("button.wide", { type: "button", onclick: attempt(outlet, copy) }, t("install.copy_button")),
    outlet,
  );
  return h(
    "div.card.install",
    h("h2", t("install.title")),
    h("p", t("install.why")),
    h("ol", invitation && copying, h("li", t("install.add")), h("li", t("install.open"))),
  );
}

/** How to keep waiting events safe. Installing is advised only on Android, where the app keeps the browser's storage. */
export async function queueAdvice() {
  if (mustInstallFirst()) return notice("warn", null, t("install.send_first"));
  if (isInstalled() || (await navigator.storage?.persisted?.())) return null;
  return h("p.hint", t(/Android/.test(navigator.userAgent) ? "outbox.install" : "install.send_soon"));
}
