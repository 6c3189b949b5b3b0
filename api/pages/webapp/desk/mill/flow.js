// A trace as a picture: boxes from left to right, joined by ribbons as wide as the volume that passed.
import { sum } from "../../decimal.js";
import { h } from "../../dom.js";
import { cubic, t, term } from "../../words.js";
import { cut, cutName, shape } from "../drawing.js";
import { productName } from "./shared.js";

/**
 * @typedef {{ code: string, lot: string, volume_m3: string }} Drawn
 * @typedef {Record<"code" | "lot" | "holder" | "left_m3" | "product" | "made_by" | "date" | "volume_m3" | "share", string>
 *   & { ref: string | null, sources: Drawn[] }} Lot
 * @typedef {{ code: string, project: string, volume_m3: string, lots: Drawn[] }} Project
 * @typedef {{ depth: number, lots: Lot[], project?: Project, lines: string[], sources: Drawn[], x: number, y: number }} Box
 */

const BOX = { width: 148, height: 66, down: 14 };
const GAP = { narrowest: 38, widest: 150 };
const ROOM_WIDTH = 1050;
const WIDEST_RIBBON = 44;
const MOST_BOXES_DOWN = 7;
const LINE_LETTERS = { title: 17, name: 15, text: 22 };

/**
 * A run with several outputs is a lot in brackets, which they empty at once.
 * @param {Lot} lot
 */
export const isRun = (lot) => ["processing", "drying"].includes(lot.made_by) && lot.lot.startsWith("(");

/**
 * The lots of one column, in boxes. Where there are many, those that are alike share one.
 * @param {Lot[]} lots
 */
function grouped(lots) {
  /** @type {((lot: Lot) => string)[]} */
  const groupings = [
    (lot) => (lots.length > MOST_BOXES_DOWN ? `${lot.made_by} ${lot.product} ${lot.holder}` : lot.code),
    (lot) => `${lot.made_by} ${lot.product}`,
  ];
  const tries = groupings.map((keyOf) => {
    /** @type {Map<string, Lot[]>} */
    const groups = new Map();
    for (const lot of lots) groups.get(keyOf(lot))?.push(lot) ?? groups.set(keyOf(lot), [lot]);
    return [...groups.values()];
  });
  return tries[0].length <= MOST_BOXES_DOWN ? tries[0] : tries[1];
}

/**
 * @param {Lot[]} lots
 * @param {number} depth
 * @returns {Box}
 */
function lotBox(lots, depth) {
  const holders = new Set(lots.map((lot) => lot.holder));
  const lines = [
    lots.length > 1 ? `${lots.length} × ${term("type", lots[0].made_by)}` : isRun(lots[0]) ? term("type", lots[0].made_by) : lots[0].lot,
    isRun(lots[0]) ? "" : productName(lots[0].product),
    cubic(sum(lots.map((lot) => lot.volume_m3))),
    holders.size > 1 ? t("timber.companies", { count: holders.size }) : lots[0].holder,
  ];
  return { depth, lots, lines: lines.filter(Boolean), sources: lots.flatMap((lot) => lot.sources), x: 0, y: 0 };
}

/**
 * @param {Lot[]} lots each after its sources
 * @param {Project[]} projects
 */
function columnsOf(lots, projects) {
  /** @type {Map<string, number>} */
  const depths = new Map();
  /** @type {Lot[][]} */
  const levels = [];
  for (const lot of lots) {
    const depth = lot.sources.reduce((deepest, source) => Math.max(deepest, (depths.get(source.code) ?? 0) + 1), 0);
    depths.set(lot.code, depth);
    (levels[depth] ??= []).push(lot);
  }
  const columns = levels.map((level, depth) => grouped(level).map((group) => lotBox(group, depth)));
  /** @type {Box[]} */
  const buildings = projects.map((project) => {
    const lines = [project.project, term("type", "installation"), cubic(project.volume_m3)];
    return { depth: columns.length, lots: [], project, lines, sources: project.lots, x: 0, y: 0 };
  });
  return buildings.length ? [...columns, buildings] : columns;
}

/**
 * It keeps to the row of its source until the last gap.
 * @param {Box} from
 * @param {Box} to
 * @param {number} width
 */
function ribbon(from, to, width) {
  const start = { x: from.x + BOX.width, y: from.y + BOX.height / 2 };
  const end = { x: to.x, y: to.y + BOX.height / 2 };
  const gap = (to.x - from.x) / (to.depth - from.depth) - BOX.width;
  const bend = to.x - gap;
  const middle = bend + gap / 2;
  const d = `M${start.x} ${start.y}H${bend}C${middle} ${start.y} ${middle} ${end.y} ${end.x} ${end.y}`;
  return shape("path", { class: "ribbon", d, "stroke-width": width });
}

/**
 * @param {Lot[]} lots
 * @param {Project[]} projects
 * @param {(lots: Lot[]) => void} choose called with the lots of a box that is pressed
 */
export function flowGraph(lots, projects, choose) {
  const columns = columnsOf(lots, projects);
  const boxOf = new Map(columns.flat().flatMap((box) => box.lots.map((lot) => [lot.code, box])));
  const { width, height } = place(columns, boxOf);
  const links = columns.flat().flatMap((to) => {
    /** @type {Map<Box, number>} */
    const volumes = new Map();
    for (const { code, volume_m3 } of to.sources) {
      const from = boxOf.get(code);
      if (from) volumes.set(from, (volumes.get(from) ?? 0) + Number(volume_m3));
    }
    return [...volumes].map(([from, volume]) => ({ from, to, volume }));
  });
  const largest = links.reduce((most, link) => Math.max(most, link.volume), 0);
  const drawn = columns.flat().map((box) => {
    const node = shape(
      "g",
      { class: box.project ? "box building" : "box", role: "button", tabindex: 0, transform: `translate(${box.x} ${box.y})` },
      shape("title", {}, box.lines.join(", ")),
      shape("rect", { width: BOX.width, height: BOX.height, rx: 8 }),
      box.lines.map((line, row) => {
        const y = 16 + (4 - box.lines.length) * 7 + row * 14;
        if (line === box.lots[0]?.lot) return shape("text", { x: 9, y }, cutName(line, LINE_LETTERS.name));
        return shape("text", { x: 9, y }, cut(line, row ? LINE_LETTERS.text : LINE_LETTERS.title));
      }),
    );
    function press() {
      const wasPressed = node.ariaPressed === "true";
      for (const each of drawn) each.ariaPressed = String(each === node && !wasPressed);
      const installed = new Set(box.sources.map((source) => source.code));
      choose(wasPressed ? lots : box.project ? lots.filter((lot) => installed.has(lot.code)) : box.lots);
    }
    node.ariaPressed = "false";
    node.addEventListener("click", press);
    node.addEventListener("keydown", (event) => ["Enter", " "].includes(event.key) && (event.preventDefault(), press()));
    return node;
  });
  const picture = shape(
    "svg",
    { class: "flow", role: "group", "aria-label": t("books.graph"), viewBox: `-3 -3 ${width + 6} ${height + 6}`, width },
    links.map(({ from, to, volume }) => ribbon(from, to, Math.max(2, (WIDEST_RIBBON * volume) / largest))),
    drawn,
  );
  picture.style.minWidth = `${0.75 * width}px`; // smaller than this it could not be read, so it scrolls
  return h("div.scroll", picture);
}

/**
 * Gives each box its place: level with its first source if that row is free, so that no ribbon passes behind a box.
 * @param {Box[][]} columns
 * @param {Map<string, Box>} boxOf
 */
function place(columns, boxOf) {
  const spare = (ROOM_WIDTH - columns.length * BOX.width) / Math.max(1, columns.length - 1);
  const gap = Math.min(GAP.widest, Math.max(GAP.narrowest, spare));
  const rowHeight = BOX.height + BOX.down;
  /** @type {Map<Box, number>} the last column that each box feeds */
  const reach = new Map();
  /** @param {Box} box */
  const sourcesOf = (box) => [...new Set(box.sources.flatMap((source) => boxOf.get(source.code) ?? []))];
  for (const box of columns.flat()) for (const source of sourcesOf(box)) reach.set(source, box.depth);
  /** @param {Box} box */
  const wantedY = (box) => Math.min(...sourcesOf(box).map((source) => source.y), box.depth ? Infinity : 0);
  let height = 0;
  for (const [depth, column] of columns.entries()) {
    const passing = [...reach].filter(([box, last]) => box.depth < depth && last > depth);
    const taken = new Set(passing.map(([box]) => box.y));
    for (const box of column.toSorted((a, b) => wantedY(a) - wantedY(b))) {
      box.x = depth * (BOX.width + gap);
      box.y = wantedY(box);
      while (taken.has(box.y)) box.y += rowHeight;
      taken.add(box.y);
      height = Math.max(height, box.y + BOX.height);
    }
  }
  return { width: columns.length * (BOX.width + gap) - gap, height };
}
