// An invitation's QR code, drawn on the phone so that its secret reaches no server.
// One shape is enough: version 6 (41 × 41), level L, mask 0, in byte mode.
import { svg } from "./dom.js";
import { utf8 } from "./signing.js";

const SIZE = 41;
const BLOCK_BYTES = 68;
const CHECK_BYTES = 18;
const FORMAT_BITS = 0b111011111000100;
const MAX_TEXT_BYTES = 2 * BLOCK_BYTES - 2;

function times(a, b) {
  let product = 0;
  for (; b; b >>= 1, a = (a << 1) ^ (a & 0x80 ? 0x11d : 0)) if (b & 1) product ^= a;
  return product;
}

// Reed–Solomon: the remainder of the block over (x − 2⁰)(x − 2¹)…
function checkBytes(block) {
  let divisor = [1];
  for (let root = 1; divisor.length <= CHECK_BYTES; root = times(root, 2)) {
    divisor = [...divisor, 0].map((factor, place) => factor ^ times(divisor[place - 1] ?? 0, root));
  }
  const rest = [...block, ...Array(CHECK_BYTES).fill(0)];
  for (let start = 0; start < block.length; start++) {
    const lead = rest[start];
    divisor.forEach((factor, place) => (rest[start + place] ^= times(factor, lead)));
  }
  return rest.slice(block.length);
}

function codewords(bytes) {
  const shifted = [4, bytes.length, ...bytes, 0]; // the mode takes half a byte, so the rest straddles bytes
  const data = shifted.slice(1).map((byte, place) => ((shifted[place] << 4) | (byte >> 4)) & 255);
  for (let pad = 0; data.length < 2 * BLOCK_BYTES; pad++) data.push(pad % 2 ? 0x11 : 0xec);
  const [first, second] = [data.slice(0, BLOCK_BYTES), data.slice(BLOCK_BYTES)].map((block) => [
    ...block,
    ...checkBytes(block),
  ]);
  return first.flatMap((byte, place) => [byte, second[place]]);
}

function fixedPatterns() {
  const grid = Array.from({ length: SIZE }, () => Array(SIZE));
  for (let place = 0; place < SIZE; place++) grid[6][place] = grid[place][6] = place % 2 === 0;
  for (const [row, column, darkRings] of [
    [3, 3, "11010"],
    [3, SIZE - 4, "11010"],
    [SIZE - 4, 3, "11010"],
    [34, 34, "101"],
  ]) {
    grid.forEach((cells, y) => {
      for (let x = 0; x < SIZE; x++) {
        const ring = darkRings[Math.max(Math.abs(y - row), Math.abs(x - column))];
        if (ring) cells[x] = ring === "1";
      }
    });
  }
  for (let bit = 0; bit < 15; bit++) {
    const dark = Boolean((FORMAT_BITS >> bit) & 1);
    grid[bit < 6 ? bit : bit < 8 ? bit + 1 : SIZE - 15 + bit][8] = dark;
    grid[8][bit < 8 ? SIZE - 1 - bit : bit === 8 ? 7 : 14 - bit] = dark;
  }
  grid[SIZE - 8][8] = true;
  return grid;
}

// Null if the text does not fit.
export function qrCode(text, label) {
  if (utf8(text).length > MAX_TEXT_BYTES) return null;
  const [grid, words] = [fixedPatterns(), codewords(utf8(text))];
  let bit = 0;
  for (let right = SIZE - 1, upwards = true; right > 0; right -= right === 8 ? 3 : 2, upwards = !upwards) {
    for (let step = 0; step < 2 * SIZE; step++) {
      const [y, x] = [upwards ? SIZE - 1 - (step >> 1) : step >> 1, right - (step & 1)];
      if (grid[y][x] !== undefined) continue;
      grid[y][x] = Boolean((words[bit >> 3] >> (7 - (bit & 7))) & 1) !== ((x + y) % 2 === 0);
      bit++;
    }
  }
  const path = grid.flatMap((cells, y) => cells.map((dark, x) => (dark ? `M${x} ${y}h1v1h-1z` : ""))).join("");
  return svg(`-4 -4 ${SIZE + 8} ${SIZE + 8}`, path, {
    class: "qr",
    role: "img",
    "aria-label": label,
    "shape-rendering": "crispEdges",
  });
}
