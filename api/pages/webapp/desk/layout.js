// Lays a lineage out in rows, from the forest down. Where a row would be too wide, events of one type share a node.
export const NODE = { width: 164, height: 62 };
const GAP = { across: 12, down: 30 };
const PASSAGE_WIDTH = 10;

function groupBy(items, keyOf) {
  const groups = new Map();
  for (const item of items) groups.get(keyOf(item))?.push(item) ?? groups.set(keyOf(item), [item]);
  return [...groups.values()];
}

// `events` come after all that they took from. A node is {members, parents, x, y}; one with no members lets a link pass a row.
export function layOut(events, mostAcross) {
  const depths = new Map();
  for (const event of events)
    depths.set(
      event.entry,
      event.takes.reduce((deepest, take) => Math.max(deepest, depths.get(take.parent) + 1), 0),
    );
  const nodeOf = new Map();
  const sourcesOf = (event) => [...new Set(event.takes.map((take) => nodeOf.get(take.parent).id))].sort();
  const groupings = [
    (event) => event.entry,
    (event) => `${event.type} ${event.author} ${sourcesOf(event)}`,
    (event) => `${event.type} ${event.author}`,
    (event) => event.type,
  ];
  const rows = [];
  for (const level of groupBy(events, (event) => depths.get(event.entry)).sort(
    (a, b) => depths.get(a[0].entry) - depths.get(b[0].entry),
  )) {
    const tries = groupings.map((keyOf) => groupBy(level, keyOf));
    const row = (tries.find((groups) => groups.length <= mostAcross) ?? tries.at(-1)).map((members) => ({
      id: members[0].entry,
      members,
      depth: rows.length,
      width: NODE.width,
    }));
    for (const node of row) {
      const sources = new Set(node.members.flatMap((event) => event.takes.map((take) => nodeOf.get(take.parent))));
      node.parents = [...sources].map((source) => {
        while (source.depth < node.depth - 1) {
          if (!source.passage)
            rows[source.depth + 1].push(
              (source.passage = { depth: source.depth + 1, parents: [source], width: PASSAGE_WIDTH }),
            );
          source = source.passage;
        }
        return source;
      });
      for (const event of node.members) nodeOf.set(event.entry, node);
    }
    rows.push(row);
  }
  const widthOf = (row) => row.reduce((total, node) => total + node.width + GAP.across, GAP.across);
  const width = rows.reduce((widest, row) => Math.max(widest, widthOf(row)), 0);
  const below = (node) => node.parents.reduce((total, parent) => total + parent.x, 0) / (node.parents.length || 1);
  for (const row of rows) {
    let left = (width - widthOf(row)) / 2 + GAP.across;
    for (const node of row.sort((a, b) => below(a) - below(b))) {
      Object.assign(node, { x: left + node.width / 2, y: GAP.across + node.depth * (NODE.height + GAP.down) });
      left += node.width + GAP.across;
    }
  }
  return { rows, nodeOf, width, height: rows.length * (NODE.height + GAP.down) - GAP.down + 2 * GAP.across };
}
