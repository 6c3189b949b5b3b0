// Elements are only ever built here, and strings only ever become text nodes.
export function h(selector, ...parts) {
  const [tag, ...classes] = selector.split(".");
  const node = document.createElement(tag);
  node.classList.add(...classes);
  const attributes = parts[0]?.constructor === Object ? parts.shift() : {};
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) node.setAttribute(name, value === true ? "" : value);
  }
  return fill(node, parts);
}

export function fill(node, ...children) {
  node.replaceChildren(...children.flat(Infinity).filter((child) => child || child === 0));
  return node;
}

export function svg(box, path, attributes) {
  const [picture, shape] = ["svg", "path"].map((tag) => document.createElementNS("http://www.w3.org/2000/svg", tag));
  for (const [name, value] of Object.entries({ viewBox: box, ...attributes })) picture.setAttribute(name, value);
  shape.setAttribute("d", path);
  picture.append(shape);
  return picture;
}

export const ICONS = {
  stock:
    "M3 16a4 4 0 1 0 8 0a4 4 0 1 0-8 0M13 16a4 4 0 1 0 8 0a4 4 0 1 0-8 0M8 8a4 4 0 1 0 8 0a4 4 0 1 0-8 0M7 16h.01M17 16h.01M12 8h.01",
  scan: "M4 8V4h4M16 4h4v4M20 16v4h-4M8 20H4v-4M7 12h10",
  outbox: "M4 14v6h16v-6M12 15V4M8 8l4-4 4 4",
  company: "M3 20V10l6 3v-3l6 3V4h5v16zM7 17h.01M12 17h.01",
  harvest: "M12 3l5 7h-3l5 7H5l5-7H7zM12 17v4",
  transport: "M2 6h12v10H2zM14 10h5l3 3v3h-8M5 18a2 2 0 1 0 4 0M16 18a2 2 0 1 0 4 0",
  processing: "M3 18h18M5 18a7 7 0 0 1 14 0M12 11V8M7 13l-2-2M17 13l2-2M12 16h.01",
  drying: "M7 20c-3-5 3-7 0-14M12 20c-3-5 3-7 0-14M17 20c-3-5 3-7 0-14",
  installation: "M3 12l9-8 9 8M6 10v10h12V10M10 20v-6h4v6",
  regroup: "M4 6h5l6 6h5M4 18h5l6-6M17 9l3 3-3 3",
  disposal: "M5 7h14M9 7V4h6v3M7 7l1 13h8l1-13",
  receipt: "M4 13l5 5L20 7",
  declaration: "M6 3h8l4 4v14H6zM9 12h6M9 16h6",
  packing: "M3 7h18v11H3zM3 12.5h18M8 7v11M16 7v11",
  return: "M9 5L4 10l5 5M4 10h10a5 5 0 0 1 0 10h-3",
  count: "M6 5v14M10 5v14M14 5v14M18 5v14M3 16l18-8",
  energy_bill: "M13 3L5 14h6l-1 7 8-11h-6z",
  sheet: "M4 5h16v14H4zM4 10h16M4 15h16M10 5v14",
  labels: "M3 4h9l9 9-8 8-10-9zM8 9h.01",
  photo: "M3 8h4l2-3h6l2 3h4v11H3zM9 13a3 3 0 1 0 6 0a3 3 0 1 0-6 0",
};
ICONS.delivery = ICONS.transport;

export const icon = (name) =>
  svg("0 0 24 24", ICONS[name] ?? ICONS.declaration, { class: "glyph", "aria-hidden": "true" });

export const tile = (href, name, label) => h("a.tile", { href }, icon(name), h("span", label));

export const go = (path, replace = false) => location[replace ? "replace" : "assign"](`#/${path}`);

export function save(blob, name) {
  const link = h("a", { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
