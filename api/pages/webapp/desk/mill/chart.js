// One product over a period: bars for what came in and went out, and a line for what was left.
import { h } from "../../dom.js";
import { cubic, day, number, t } from "../../words.js";
import { shape } from "../drawing.js";
import { productName } from "./shared.js";

/** @typedef {{ date: string, in_m3: string, out_m3: string, closing_m3: string }} Bar */

const BOX = { width: 1080, height: 280, left: 56, right: 8, top: 12, bottom: 28 };
const MOST_LABELS = 13;
const WIDEST_BAR = 26;

/**
 * The distance between grid lines: 1, 2 or 5 times a power of ten, giving about four lines.
 * @param {number} highest
 */
function gridStep(highest) {
  const power = 10 ** Math.floor(Math.log10(highest / 4));
  return power * ([1, 2, 5].find((times) => times * power * 5 >= highest) ?? 10);
}

/**
 * @param {string} date
 * @param {string} step
 */
function tickLabel(date, step) {
  const words = day(date).split(" ");
  return (step === "year" ? words.slice(2) : step === "month" ? words.slice(1) : words.slice(0, 2)).join(" ");
}

/**
 * @param {string} product
 * @param {Bar[]} bars
 * @param {string} step day, week, month or year
 */
export function movementChart(product, bars, step) {
  const highest = Math.max(1, ...bars.flatMap((bar) => [bar.in_m3, bar.out_m3, bar.closing_m3].map(Number)));
  const grid = gridStep(highest);
  const lines = Math.ceil(highest / grid);
  const floor = BOX.height - BOX.bottom;
  const slot = (BOX.width - BOX.left - BOX.right) / bars.length;
  const width = Math.min(WIDEST_BAR, slot * 0.36);
  /** @param {string | number} volume */
  const y = (volume) => floor - (Math.max(0, Number(volume)) / (lines * grid)) * (floor - BOX.top);
  /** @param {number} place */
  const x = (place) => BOX.left + slot * (place + 0.5);

  const rules = Array.from({ length: lines + 1 }, (_, line) => [
    shape("path", { class: "rule", d: `M${BOX.left} ${y(line * grid)}H${BOX.width - BOX.right}` }),
    shape("text", { x: BOX.left - 8, y: y(line * grid) + 4, "text-anchor": "end" }, number((line * grid).toFixed(2))),
  ]);
  const columns = bars.map((bar, place) => {
    /** @type {(kind: string, volume: string, left: number) => SVGElement} */
    const block = (kind, volume, left) =>
      shape("rect", { class: kind, x: left, y: y(volume), width, height: floor - y(volume), rx: 2 });
    const figures = [`${t("books.in")} ${cubic(bar.in_m3)}`, `${t("books.out")} ${cubic(bar.out_m3)}`];
    return shape(
      "g",
      {},
      shape("title", {}, [day(bar.date), ...figures, `${t("books.stock")} ${cubic(bar.closing_m3)}`].join("\n")),
      shape("rect", { class: "slot", x: x(place) - slot / 2, y: BOX.top, width: slot, height: floor - BOX.top }),
      block("in", bar.in_m3, x(place) - width - 1),
      block("out", bar.out_m3, x(place) + 1),
      place % Math.ceil(bars.length / MOST_LABELS) === 0 &&
        shape("text", { x: x(place), y: floor + 19, "text-anchor": "middle" }, tickLabel(bar.date, step)),
    );
  });
  const points = bars.map((bar, place) => `${x(place)} ${y(bar.closing_m3)}`);
  const title = t("books.chart", { product: productName(product) });
  const picture = shape(
    "svg",
    { class: "chart", role: "img", "aria-label": title, viewBox: `0 0 ${BOX.width} ${BOX.height}` },
    rules,
    columns,
    shape("path", { class: "level", d: `M${points.join("L")}` }),
    shape("path", { class: "level dots", d: points.map((point) => `M${point}h0`).join("") }),
  );
  const legend = ["in", "out", "stock"].map((kind) => h(`span.key.key-${kind}`, t(`books.${kind}`)));
  return h("figure.card", h("figcaption.row.spread", h("b", title), h("span.row", legend)), picture);
}
