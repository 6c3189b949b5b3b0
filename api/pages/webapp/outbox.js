// Signed events wait here until the ledger has given their receipts. An item is all or nothing, and is:
//   waiting  it has never left the phone        unknown  it left, and no answer came: it is only ever sent again as it is
//   held     refused for now, and tried again   refused  it needs mending                sent  it has its receipts
import { NoAnswer, Refusal, about, proofOf, refusal, submit } from "./api.js";
import { signStatement } from "./signing.js";
import { refreshStock } from "./stock.js";
import { allItems, announce, dropItem, itemAt, keep, putItem, recall } from "./storage.js";
import { refreshTrips, sendTrips } from "./trips/book.js";

const MAX_SENT_KEPT = 100;
const FRESH_FOR_MS = 10_000;
const MAX_ITEM_FILES_BYTES = 40 << 20;

export const canChange = (item) => ["waiting", "held", "refused"].includes(item?.state);

// One tab at a time changes an item's state. The lock is never held across the network.
const changing = (act) => navigator.locks.request("cerna-items", act);

// The codes of the batches, and the other things, that an item's events act on.
function subjects({ statements }) {
  return statements.flatMap(({ statement: { data } }) => {
    const event = data.event?.data ?? data;
    return [
      event.batch,
      event.project,
      data.statement,
      data.haulier,
      ...(event.from ?? []).map((draw) => draw.batch),
    ].filter(Boolean);
  });
}

// The earlier item, stuck itself, that each item has to wait for.
export function blockers(items) {
  const [stuck, found] = [new Map(), new Map()];
  for (const item of items.filter((each) => each.state !== "sent")) {
    const blocker = subjects(item)
      .map((code) => stuck.get(code))
      .find(Boolean);
    if (blocker && item.state !== "unknown") found.set(item.place, blocker);
    if (blocker || item.state !== "waiting") for (const code of subjects(item)) stuck.set(code, blocker ?? item);
  }
  return found;
}

// Signs events and keeps them. `route` is the screen that can mend them, and `title` names them in the outbox.
// A mended item keeps its place and its ids, so the ledger could never take both versions.
export async function enqueue(events, { files = [], mending, ...shown }) {
  if (files.reduce((bytes, file) => bytes + file.content.length, 0) > MAX_ITEM_FILES_BYTES) throw refusal("too_large");
  const { key, origin } = await recall("device");
  const idAt = (place) => events[place].id ?? mending?.statements[place]?.statement.id;
  const statements = await Promise.all(
    events.map((event, place) => signStatement(key, origin, { ...event, id: idAt(place) })),
  );
  const item = { ...shown, statements, files, state: "waiting", ...(mending && { place: mending.place }) };
  await changing(async () => {
    if (mending && !canChange(await itemAt(mending.place))) throw refusal("already_sent");
    await putItem(item);
  });
  announce();
  sync();
}

export const signAgain = (item) =>
  enqueue(
    item.statements.map((each) => each.statement),
    { files: item.files, route: item.route, title: item.title, lots: item.lots, typed: item.typed, mending: item },
  );

export async function discard(place) {
  await changing(async () => {
    if (!canChange(await itemAt(place))) throw refusal("already_sent");
    await dropItem(place);
  });
  announce();
  sync();
}

// The next item that may go, marked on disk as gone before it does.
function takeNext(tried) {
  return changing(async () => {
    const items = await allItems();
    const blocked = blockers(items);
    const next = items.find(
      ({ state, place }) => ["waiting", "unknown", "held"].includes(state) && !tried.has(place) && !blocked.has(place),
    );
    if (next) await putItem({ ...next, state: "unknown" });
    return next;
  });
}

async function sendAll() {
  const tried = new Set();
  for (let item; (item = await takeNext(tried)); announce()) {
    tried.add(item.place);
    try {
      const receipts = await submit(item.statements, item.files);
      await putItem({ ...item, state: "sent", receipts, problems: [], files: [] });
    } catch (error) {
      if (error instanceof NoAnswer) {
        await about(); // if the ledger is still there, the trouble is this item's, and other lots need not wait
        continue;
      }
      if (!(error instanceof Refusal)) throw error;
      const byTicket = (problem) =>
        problem.code === "id_reused" && item.statements[problem.row - 1]?.statement.data.ref;
      const explained = (problem) =>
        byTicket(problem) ? { ...problem, code: "ticket_recorded", field: "ref" } : problem;
      await putItem({
        ...item,
        state: error.problems.every((each) => each.retry) ? "held" : "refused",
        problems: error.problems.map(explained),
      });
    }
  }
}

// A ledger restored from a backup has lost its last entries, and the phone still has them as signed. Each entry links to
// those before it, so the search ends at the newest that is still there.
async function takeBackLost(logSize) {
  const newest = ({ receipts }) => receipts.reduce((last, each) => (each.index > last.index ? each : last));
  const sent = (await allItems()).filter((item) => item.state === "sent" && item.receipts.length);
  const lost = [];
  for (const item of sent.sort((a, b) => newest(b).index - newest(a).index)) {
    const { index, leaf_hash } = newest(item);
    if (index < logSize && (await proofOf(index)).leaf_hash === leaf_hash) break;
    lost.unshift(item);
  }
  for (const item of lost) await putItem({ ...item, state: "unknown", receipts: undefined });
}

async function syncOnce() {
  let online = true;
  try {
    const { size } = await about(); // with no signal nothing leaves, so it can still be changed
    await sendTrips(); // first, since a lorry may be waiting and photos are slow
    await takeBackLost(size);
    await sendAll();
    const items = await allItems();
    const sent = items.filter((item) => item.state === "sent");
    // The stock is read only when every fate is known, or an event could be counted twice.
    if (items.every((item) => item.state !== "unknown")) {
      await refreshStock(sent.map((item) => item.place));
      for (const item of sent.filter((each) => each.statements.length > MAX_SENT_KEPT)) {
        await putItem({
          ...item,
          count: item.statements.length,
          statements: item.statements.slice(0, 1),
          receipts: [],
        });
      }
      for (const item of sent.slice(0, -MAX_SENT_KEPT)) await dropItem(item.place);
    }
    await sendTrips(); // those that waited for their lots
    await refreshTrips();
  } catch (error) {
    if (!(error instanceof NoAnswer || error instanceof Refusal)) throw error;
    online = false;
  } finally {
    await keep("online", online);
    announce();
  }
}

let nextSync;
let lastSyncMs = -Infinity;

// One tab syncs at a time, and requests made meanwhile share one more round.
export function sync() {
  return (nextSync ??= navigator.locks.request("cerna-sync", async () => {
    nextSync = undefined;
    lastSyncMs = performance.now();
    if (await recall("device")) await syncOnce();
  }));
}

// For a screen that shows what others may have changed. It never waits for the answer.
export function syncIfStale() {
  if (navigator.onLine && performance.now() - lastSyncMs > FRESH_FOR_MS) sync();
}
