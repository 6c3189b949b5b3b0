// Finding a lot by its label: with the camera or a photo, by typing, or from the stock.
import { NoAnswer, post, refusal } from "../api.js";
import { fill, go, h, icon } from "../dom.js";
import { downscaled, line, picker } from "../fields.js";
import { folded, searchLedger } from "../finding.js";
import { attempt, notice } from "../problems.js";
import { readCode } from "../signing.js";
import { cubic, t } from "../words.js";
import { heading } from "./parts.js";

const LOOK_EVERY_MS = 200;

// Calls `found` with each QR code's text until it returns true, or the user has `left` the screen.
export function liveCamera(found, left) {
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

// The server reads the photo, since Safari cannot.
function photoReader(found, left) {
  const outlet = h("div");
  const { input, node } = picker(t("scan.photo"), { accept: "image/*", capture: "environment" }, "photo");
  async function read() {
    const [file] = input.files;
    if (!file) return;
    fill(outlet, notice("info", null, t("scan.reading")));
    const photo = await downscaled(file);
    const { texts } = await post("/label-photos", photo)
      .catch((error) => Promise.reject(error instanceof NoAnswer ? refusal("photo_needs_signal") : error))
      .finally(() => (input.value = ""));
    const labels = texts.filter(readCode);
    if (!labels.length) throw refusal("no_label_in_photo");
    fill(outlet);
    if (!left.aborted) labels.some((text) => found(text));
  }
  input.addEventListener("change", attempt(outlet, read));
  return h("div.stack", node, outlet);
}

// Every way that this phone has to read labels. `found` and `left` are as for `liveCamera`.
export const camera = (found, left) => h("div.stack", liveCamera(found, left), photoReader(found, left));

function stockPicker(lots) {
  const options = lots.map((lot) => h("option", { value: lot.code }, `${lot.lot} · ${cubic(lot.exact_m3)}`));
  const onchange = (event) => go(`b/${event.target.value}`);
  return h("select.adder", { "aria-label": t("scan.pick"), onchange }, h("option", t("scan.pick")), options);
}

export function scanScreen({ lots, left }) {
  const [outlet, typed] = [h("div"), line("code", {})];
  typed.input.autocapitalize = "characters";
  function open(text, among = lots) {
    const named = among.filter((lot) => folded(lot.lot) === folded(text));
    const code = named.length === 1 ? named[0].code : readCode(text);
    if (code) go(`b/${code}`);
    return Boolean(code);
  }
  const onsubmit = attempt(outlet, async () => {
    const text = typed.read();
    if (!(text && (open(text) || open(text, (await searchLedger(text)) ?? [])))) throw refusal("bad_code");
  });
  return [
    heading(t("scan.title")),
    h(
      "div.stack",
      camera(open, left),
      h("form.card", { onsubmit }, typed.node, outlet, h("button.wide.secondary", t("scan.open"))),
      lots.length > 0 && stockPicker(lots),
    ),
  ];
}
