// Loads the app if this browser can run it, and otherwise says which ones can. Old browsers must be able to read this
// file, so it imports nothing and has no top-level await.
const LANGUAGES = ["gl", "es", "en"];

/** @returns {Promise<"signing" | "storage" | null>} what the browser lacks */
async function lacking() {
  if (!isSecureContext) return null; // the app explains that itself
  try {
    await crypto.subtle.generateKey({ name: "Ed25519" }, false, ["sign"]);
  } catch (error) {
    // This one means that the browser has Ed25519 and only this key failed: see `newKey` in signing.js.
    if (!(error instanceof DOMException && error.name === "OperationError")) return "signing";
  }
  try {
    return window.indexedDB && window.localStorage && navigator.locks ? null : "storage";
  } catch {
    return "storage"; // reading localStorage throws when the user has blocked site data
  }
}

/**
 * @param {string} lack
 * @param {string} language
 */
async function explanation(lack, language) {
  const words = await (await fetch(`/app/words/${language}.json`)).json();
  const section = Object.assign(document.createElement("section"), { lang: language, className: "alert bad" });
  section.append(
    Object.assign(document.createElement("h2"), { textContent: words["unsupported.title"] }),
    Object.assign(document.createElement("p"), { textContent: words[`unsupported.${lack}`] }),
  );
  return section;
}

async function start() {
  const lack = await lacking();
  if (!lack) return void (await import("./main.js"));
  // All three languages, since the app's own switch needs the app.
  const sections = await Promise.all(LANGUAGES.map((language) => explanation(lack, language)));
  document.querySelector("main")?.append(...sections);
}

start();
