// Finding a lot by its label: with the camera where the browser reads QR codes, or by typing.
import { refusal } from "../api.js";
import { fill, go, h, icon } from "../dom.js";
import { line } from "../fields.js";
import { attempt, notice } from "../problems.js";
import { readCode } from "../signing.js";
import { t } from "../words.js";
import { heading } from "./parts.js";

const LOOK_EVERY_MS = 200;

// Calls `found` with each QR code's text until it returns true, or the user has `left` the screen.
export function camera(found, left) {
  if (!("BarcodeDetector" in window)) return null;
  const outlet = h("div");
  async function look() {
    const detector = new BarcodeDetector({ formats: ["qr_code"] });
    const stream = await navigator.mediaDevices
      .getUserMedia({ video: { facingMode: "environment" } })
      .catch(() => null);
    if (!stream) throw refusal("no_camera");
    try {
      const video = Object.assign(h("video.viewfinder", { playsinline: true, "aria-label": t("scan.camera") }), {
        srcObject: stream,
        muted: true,
      });
      fill(outlet, video);
      await video.play();
      while (!left.aborted) {
        const codes = await detector.detect(video).catch(() => []);
        if (codes.some((code) => found(code.rawValue))) break;
        await new Promise((resolve) => setTimeout(resolve, LOOK_EVERY_MS));
      }
    } finally {
      for (const track of stream.getTracks()) track.stop();
    }
  }
  return h(
    "div.stack",
    outlet,
    h("button.wide", { type: "button", onclick: attempt(outlet, look) }, icon("scan"), t("scan.camera")),
  );
}

export function scanScreen({ lots, left }) {
  const [outlet, typed] = [h("div"), line("code", {})];
  typed.input.autocapitalize = "characters";
  function open(text) {
    const named = lots.filter((lot) => lot.lot.toLowerCase() === text.toLowerCase());
    const code = named.length === 1 ? named[0].code : readCode(text);
    if (code) go(`b/${code}`);
    return Boolean(code);
  }
  const onsubmit = attempt(outlet, () => open(typed.read() ?? "") || Promise.reject(refusal("bad_code")));
  return [
    heading(t("scan.title")),
    h(
      "div.stack",
      camera(open, left) ?? notice("info", null, t("scan.use_camera_app")),
      h("form.card", { onsubmit }, typed.node, outlet, h("button.wide.secondary", t("scan.open"))),
    ),
  ];
}
