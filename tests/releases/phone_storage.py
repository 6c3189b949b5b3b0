"""All that the app keeps in a browser, as JSON that another browser can load without any of the app's code."""

# The app's key cannot be read. This lets it be, in a phone that is made only to be dumped.
READABLE_KEYS = """{
    const generate = crypto.subtle.generateKey.bind(crypto.subtle);
    crypto.subtle.generateKey = (algorithm, _, usages) => generate(algorithm, true, usages);
}"""

_SHARED = """
    const done = (request) => new Promise((resolve, reject) => {
        request.onsuccess = () => resolve(request.result);
        request.onerror = () => reject(request.error);
    });
    const mapValues = async (value, change) => Array.isArray(value)
        ? Promise.all(value.map(change))
        : Object.fromEntries(await Promise.all(Object.entries(value).map(async ([k, v]) => [k, await change(v)])));
"""

_DUMP = """
    const text = (bytes) => btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
    async function pack(value) {
        if (value === undefined) return {$undefined: true};
        if (value === null || typeof value !== "object") return value;
        if (value instanceof CryptoKey) return {$key: await crypto.subtle.exportKey("jwk", value)};
        if (value instanceof Uint8Array) return {$bytes: text(value)};
        if (value instanceof ArrayBuffer) return {$buffer: text(new Uint8Array(value))};
        if (![Object, Array].includes(value.constructor)) throw new Error(`Cannot dump a ${value.constructor.name}`);
        return mapValues(value, pack);
    }
    const databases = [];
    for (const {name, version} of await indexedDB.databases()) {
        const [database, stores] = [await done(indexedDB.open(name)), []];
        for (const storeName of database.objectStoreNames) {
            const store = database.transaction(storeName).objectStore(storeName);
            const [keys, values] = await Promise.all([done(store.getAllKeys()), done(store.getAll())]);
            const options = {keyPath: store.keyPath, autoIncrement: store.autoIncrement};
            stores.push({name: storeName, options, keys, values: await pack(values)});
        }
        databases.push({name, version, stores});
    }
    return {localStorage: {...localStorage}, databases};
"""

_LOAD = """
    const bytes = (text) => Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
    async function unpack(value) {
        if (value === null || typeof value !== "object") return value;
        if ("$undefined" in value) return undefined;
        if ("$key" in value) return crypto.subtle.importKey("jwk", value.$key, "Ed25519", false, ["sign"]);
        if ("$bytes" in value) return bytes(value.$bytes);
        if ("$buffer" in value) return bytes(value.$buffer).buffer;
        return mapValues(value, unpack);
    }
    for (const [name, value] of Object.entries(dumped.localStorage)) localStorage.setItem(name, value);
    for (const {name, version, stores} of await unpack(dumped.databases)) {
        const request = indexedDB.open(name, version);
        request.onupgradeneeded = () => {
            for (const {name, options, keys, values} of stores) {
                const store = request.result.createObjectStore(name, options);
                values.forEach((value, place) => store.put(value, options.keyPath ? undefined : keys[place]));
            }
        };
        (await done(request)).close();
    }
"""


def dump_phone(page):
    return page.evaluate(f"async () => {{{_SHARED}{_DUMP}}}")


def load_phone(page, server, dumped):
    """Fills the storage from a page that is not the app, so that the app first opens what the release left."""
    page.goto(f"{server}/api/v1/ledger")
    page.evaluate(f"async (dumped) => {{{_SHARED}{_LOAD}}}", dumped)


def stored_values(dumped, store_name):
    return next(
        store["values"] for each in dumped["databases"] for store in each["stores"] if store["name"] == store_name
    )
