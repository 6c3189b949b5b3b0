// What the phone keeps: named values (its key, the last stock seen, remembered answers) and the outbox.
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
async function run(store, mode, act) {
  const transaction = (await (opened ??= open())).transaction(store, mode, { durability: "strict" });
  const request = act(transaction.objectStore(store));
  return new Promise((resolve, reject) => {
    transaction.oncomplete = () => resolve(request.result);
    transaction.onabort = () => reject(transaction.error);
  });
}

export const recall = (name) => run("values", "readonly", (store) => store.get(name));
export const keep = (name, value) => run("values", "readwrite", (store) => store.put(value, name));
export const forget = (name) => run("values", "readwrite", (store) => store.delete(name));

export const allItems = () => run("outbox", "readonly", (store) => store.getAll());
export const itemAt = (place) => run("outbox", "readonly", (store) => store.get(place));
export const putItem = (item) => run("outbox", "readwrite", (store) => store.put(item));
export const dropItem = (place) => run("outbox", "readwrite", (store) => store.delete(place));

// Asks the browser to keep the app and its data. Only an enrolled browser does, so a buyer's labels are left alone.
export function settleIn() {
  localStorage.setItem("cerna.enrolled", "yes");
  navigator.storage?.persist?.();
  navigator.serviceWorker?.register("/app/worker.js", { scope: "/" }).catch(() => {}); // the next visit tries again
}

// Tells every tab, this one included, that what is kept has changed.
const [speaker, listener] = [new BroadcastChannel("cerna"), new BroadcastChannel("cerna")];
export const announce = () => speaker.postMessage("changed");
export const onChange = (react) => listener.addEventListener("message", react);
