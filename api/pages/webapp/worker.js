// Keeps the app on the phone. The server puts RELEASE, the list of its files and their hash, above this line.
const CACHE = `cerna-${RELEASE.version}`;
const PICTURE_CACHE = `cerna-pictures-${RELEASE.pictures_version}`; // outlives a release that changes no picture
const LABEL_WAIT_MS = 4000;

self.addEventListener("install", (event) => {
  const requests = RELEASE.files.map((name) => new Request(`/app/${name}`, { cache: "reload" }));
  event.waitUntil(
    caches
      .open(CACHE)
      .then((cache) => cache.addAll(requests))
      .then(() => self.skipWaiting()),
  );
});

self.addEventListener("activate", (event) => {
  const isOld = (name) => ![CACHE, PICTURE_CACHE].includes(name);
  const dropOld = (names) => Promise.all(names.filter(isOld).map((name) => caches.delete(name)));
  event.waitUntil(
    caches
      .keys()
      .then(dropOld)
      .then(() => self.clients.claim()),
  );
});

// The help's pictures come after the install, one at a time, so that they neither stop it nor crowd out an event.
// One that fails is tried again when the app next starts.
async function keepPictures(language) {
  const cache = await caches.open(PICTURE_CACHE);
  for (const name of RELEASE.pictures.filter((each) => each.startsWith(`pictures/${language}/`)))
    if (!(await cache.match(`/app/${name}`))) await cache.add(`/app/${name}`).catch(() => {});
}

let keeping = Promise.resolve();
self.addEventListener("message", (event) => {
  keeping = keeping.then(() => keepPictures(event.data)).catch(() => {});
  event.waitUntil(keeping);
});

// A label opens the buyer's page; with no signal, or too little, it opens the lot in the app.
async function openLabel(request, code) {
  const slow = new Promise((resolve) => setTimeout(resolve, LABEL_WAIT_MS));
  const page = await Promise.race([fetch(request).catch(() => null), slow]);
  return page && page.status < 500 ? page : Response.redirect(`/app#/b/${code}`);
}

self.addEventListener("fetch", (event) => {
  const { request } = event;
  const { pathname, search } = new URL(request.url);
  const label = pathname.match(/^\/b\/([\w-]+)$/);
  if (request.method !== "GET") return;
  if (label && /^(\?t=\w*)?$/.test(search) && request.mode === "navigate") event.respondWith(openLabel(request, label[1]));
  else if (/^\/app(\/|$)/.test(pathname)) {
    const name = /^\/app\/?$/.test(pathname) ? "/app/index.html" : pathname;
    const cacheName = pathname.startsWith("/app/pictures/") ? PICTURE_CACHE : CACHE;
    event.respondWith(caches.match(name, { cacheName }).then((kept) => kept ?? fetch(request)));
  }
});
