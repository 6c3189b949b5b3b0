// Attachments. One is only ever handed over after this browser has hashed it and found the digest that its event states.
import { download, refusal } from "../api.js";
import { fill, h, icon, save } from "../dom.js";
import { attempt } from "../problems.js";
import { fromUrlSafe } from "../signing.js";
import { t } from "../words.js";
import { badge, link } from "./parts.js";

async function checked(digest) {
  const blob = await download(`/attachments/${digest}`);
  const salt = fromUrlSafe(blob.headers.get("Cerna-Salt") ?? "");
  const hash = new Uint8Array(await crypto.subtle.digest("SHA-256", await new Blob([salt, blob]).arrayBuffer()));
  if (salt.length !== 32 || Array.from(hash, (byte) => byte.toString(16).padStart(2, "0")).join("") !== digest)
    throw refusal("file_differs");
  return { blob, name: decodeURIComponent(blob.headers.get("Content-Disposition")?.split("''")[1] ?? digest) };
}

function fileRow(digest, label, erasable) {
  const outlet = h("div", { "aria-live": "polite" });
  async function open() {
    const { blob, name } = await checked(digest);
    const photo =
      /^image\/(jpeg|png)$/.test(blob.type) &&
      h("img.photo", { src: URL.createObjectURL(blob), alt: name, onload: () => URL.revokeObjectURL(photo.src) });
    const keep = h(
      "button.secondary.small",
      { type: "button", onclick: () => save(new Blob([blob], { type: "application/octet-stream" }), name) },
      t("files.save"),
    );
    fill(
      outlet,
      h(
        "div.row",
        h("b", name),
        badge(t("files.matches"), "good"),
        keep,
        erasable && link(`erase/${digest}`, t("erase.link")),
      ),
      photo,
    );
  }
  return h(
    "li",
    h(
      "button.quiet.small.file",
      { type: "button", onclick: attempt(outlet, open) },
      icon("declaration"),
      label,
      h("code", digest.slice(0, 8)),
    ),
    outlet,
  );
}

export function fileList(digests, { label = t("files.open"), erasable = false } = {}) {
  const distinct = [...new Set([digests].flat(Infinity).filter(Boolean))];
  return (
    distinct.length > 0 &&
    h(
      "ul.plain.attachments",
      distinct.map((digest) => fileRow(digest, label, erasable)),
    )
  );
}
