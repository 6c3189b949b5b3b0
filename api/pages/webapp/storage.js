// What the phone keeps: named values (its key, the last stock seen, remembered answers) and the outbox.
const LOST_CONNECTION = ["InvalidStateError", "UnknownError", "AbortError"];
const RETRY_WAITS_MS = [0, 200, 1000];

let opened;

function open() {
  const request = indexedDB.open("cerna", 1);
  request.onupgradeneeded = () => {
    request.result.createObjectStore("values");
    request.result.createObjectStore("outbox", { keyPath: "place", autoIncrement: true });
  };
  return new Promise((resolve, reject) => {
    request.onsuccess = () => {
      request.result.onclose = () => (opened = undefined); // phones close it when they suspend the app
      resolve(request.result);
    };
    request.onerror = () => reject(request.error);
  });
}

// Resolves only once the transaction is on disk.
function transact(database, store, mode, act) {
  const transaction = database.transaction(store, mode, { durability: "strict" });
  const request = act(transaction.objectStore(store));
  return new Promise((resolve, reject) => {
    transaction.oncomplete = () => resolve(request.result);
    transaction.onabort = () => reject(transaction.error ?? new DOMException("Aborted", "AbortError"));
  });
}

// iOS drops a connection with no `close` event, so a failure opens a new one and tries again. The failed try may have
// been written, so `act` is told when it is a repeat.
async function run(store, mode, act) {
  for (let tries = 0; ; tries++) {
    const connection = (opened ??= open());
    try {
      return await transact(await connection, store, mode, (records) => act(records, tries > 0));
    } catch (error) {
      if (opened === connection) opened = undefined;
      if (!LOST_CONNECTION.includes(error?.name) || tries === RETRY_WAITS_MS.length) throw error;
      connection.then((database) => database.close()).catch(() => {});
      await new Promise((resolve) => setTimeout(resolve, RETRY_WAITS_MS[tries]));
    }
  }
}

// A new item has no place yet, so a repeat looks for it first.
function putOnce(store, item, isRepeat) {
  if (!isRepeat || item.place) return store.put(item);
  const all = store.getAll();
  const isSame = (other) => other.state !== "sent" && other.statements[0].signature === item.statements[0].signature;
  all.onsuccess = () => all.result.some(isSame) || store.put(item);
  return all;
}

export const recall = (name) => run("values", "readonly", (store) => store.get(name));
export const keep = (name, value) => run("values", "readwrite", (store) => store.put(value, name));
export const forget = (name) => run("values", "readwrite", (store) => store.delete(name));

export const allItems = () => run("outbox", "readonly", (store) => store.getAll());
export const itemAt = (place) => run("outbox", "readonly", (store) => store.get(place));
export const putItem = (item) => run("outbox", "readwrite", (store, isRepeat) => putOnce(store, item, isRepeat));
export const dropItem = (place) => run("outbox", "readwrite", (store) => store.delete(place));

// Asks the browser to keep the app and its data. Only an enrolled browser does, so a buyer's labels are left alone.
export function settleIn() {
  localStorage.setItem("cerna.enrolled", "yes");
  navigator.storage?.persist?.();
  navigator.serviceWorker?.register("/app/worker.js", { scope: "/" }).catch(() => {}); // the next visit tries again
  // The worker cannot know the user's language, so it is told which of the help's pictures to keep.
  const askForPictures = () =>
    navigator.serviceWorker.ready.then(({ active }) => active.postMessage(document.documentElement.lang));
  if (!navigator.serviceWorker) return;
  navigator.serviceWorker.oncontrollerchange = askForPictures;
  askForPictures();
}

// Tells every tab, this one included, that what is kept has changed.
const [speaker, listener] = [new BroadcastChannel("cerna"), new BroadcastChannel("cerna")];
export const announce = () => speaker.postMessage("changed");
export const onChange = (react) => listener.addEventListener("message", react);
