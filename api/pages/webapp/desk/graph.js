// The lineage as a picture. Arrow keys move between its nodes, and Enter goes to the chosen one's details.
import { sum } from "../decimal.js";
import { ICONS, h } from "../dom.js";
import { cubic, number, t, term } from "../words.js";
import { cut, cutName, shape } from "./drawing.js";
import { NODE, layOut } from "./layout.js";

const ROOM_FOR_THREE_PIXELS = 600;
const LINE_LETTERS = { title: 16, text: 24 };

function drawNode({ members, x, y }) {
  const [{ type, lot }, several] = [members[0], members.length > 1];
  const authors = new Set(members.map((event) => event.author));
  const title = several ? `${number(members.length)} × ${term("type", type)}` : term("type", type);
  const volume = cubic(sum(members.map((event) => event.volume_m3)));
  const who = authors.size > 1 ? t("timber.companies", { count: authors.size }) : members[0].author;
  const serious = members.some((event) => event.findings.some((finding) => finding.serious));
  const label = [title, !several && lot, volume, who, serious && t("timber.serious")].filter(Boolean).join(", ");
  const squeezed = title.length > LINE_LETTERS.title && { textLength: NODE.width - 38, lengthAdjust: "spacingAndGlyphs" };
  const box = (offset, kind) => shape("rect", { class: kind, x: offset, y: offset, ...NODE, rx: 9 });
  return shape(
    "g",
    {
      class: "node",
      role: "button",
      tabindex: -1,
      "aria-label": label,
      transform: `translate(${x - NODE.width / 2} ${y})`,
    },
    shape("title", {}, label),
    several && box(4, "more"),
    box(0, "box"),
    shape("path", { class: "mark", d: ICONS[type] ?? ICONS.declaration, transform: "translate(9 7) scale(.7)" }),
    shape("text", { class: "kind", x: 31, y: 20, ...squeezed }, cut(title, LINE_LETTERS.title + 2)),
    shape(
      "text",
      { x: 10, y: 38 },
      several ? volume : `${cutName(lot, Math.max(4, LINE_LETTERS.text - 3 - volume.length))} · ${volume}`,
    ),
    shape("text", { class: "who", x: 10, y: 53 }, cut(who, LINE_LETTERS.text)),
    serious && [
      shape("circle", { class: "flag", cx: NODE.width - 4, cy: 3, r: 8 }),
      shape("text", { class: "flag", x: NODE.width - 4, y: 7.5 }, "!"),
    ],
  );
}

function drawLink(from, to) {
  const [top, middle] = [from.y + NODE.height, (from.y + NODE.height + to.y) / 2];
  return shape("path", {
    class: "link",
    d: `M${from.x} ${top}C${from.x} ${middle} ${to.x} ${middle} ${to.x} ${to.y}${to.members ? "" : `v${NODE.height}`}`,
  });
}

// `show(events)` is called with the chosen node's events, and `reveal()` when the user asks to go to them.
export function lineageGraph(events, { first, show, reveal }) {
  const { rows, nodeOf, width, height } = layOut(events, innerWidth < ROOM_FOR_THREE_PIXELS ? 2 : 3);
  const links = rows.flat().flatMap((to) => to.parents.map((from) => ({ to, drawn: drawLink(from, to) })));
  const grid = rows.map((row) => row.filter((node) => node.members));
  const drawn = new Map(grid.flat().map((node) => [node, drawNode(node)]));
  function mark(chosen) {
    const upstream = new Set([chosen]);
    for (const node of upstream) for (const parent of node.parents) upstream.add(parent);
    for (const each of links) each.drawn.classList.toggle("lit", upstream.has(each.to));
    for (const [node, picture] of drawn) {
      picture.setAttribute("aria-pressed", node === chosen);
      picture.setAttribute("tabindex", node === chosen ? 0 : -1);
    }
  }
  const choose = (node) => (mark(node), show(node.members), drawn.get(node).focus());
  function neighbour(node, key) {
    const nearest = (row) =>
      row?.reduce((best, each) => (Math.abs(each.x - node.x) < Math.abs(best.x - node.x) ? each : best));
    const row = grid[node.depth];
    return {
      ArrowUp: nearest(grid[node.depth - 1]),
      ArrowDown: nearest(grid[node.depth + 1]),
      ArrowLeft: row[row.indexOf(node) - 1],
      ArrowRight: row[row.indexOf(node) + 1],
      Home: grid[0][0],
      End: grid.at(-1)[0],
    }[key];
  }
  for (const [node, picture] of drawn) {
    picture.addEventListener("click", () => (choose(node), reveal()));
    picture.addEventListener("keydown", (event) => {
      const [next, opens] = [neighbour(node, event.key), ["Enter", " "].includes(event.key)];
      if (next || opens) event.preventDefault();
      if (next || opens) choose(next ?? node);
      if (opens) reveal();
    });
  }
  mark(nodeOf.get(first.entry));
  const picture = shape(
    "svg",
    { class: "graph", role: "group", "aria-label": t("timber.graph"), viewBox: `0 0 ${width} ${height}`, width },
    links.map((each) => each.drawn),
    [...drawn.values()],
  );
  picture.style.minWidth = `${0.8 * width}px`; // smaller than this it could not be read, so it scrolls
  return h("div.scroll", picture);
}
