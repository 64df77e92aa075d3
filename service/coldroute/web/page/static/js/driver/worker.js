// Lets the driver's page open without a signal. It keeps the page's own files, and never a route.

const CACHE = "coldroute-driver";
const PATIENCE_MS = 3000;
const FILES = [
  "driver",
  "static/icon.svg",
  ...["base", "dialogs", "driver"].map((name) => `static/css/${name}.css`),
  ...["board", "dom", "format"].map((name) => `static/js/${name}.js`),
  ...["ask", "day", "main", "outbox", "position", "screen"].map((name) => `static/js/driver/${name}.js`),
].map((path) => new URL(path, location.href).href);

addEventListener("install", (event) => {
  event.waitUntil(caches.open(CACHE).then((cache) => cache.addAll(FILES)));
  skipWaiting();
});

addEventListener("activate", (event) => event.waitUntil(clients.claim()));

addEventListener("fetch", (event) => {
  const [address] = event.request.url.split("#");
  if (FILES.includes(address)) event.respondWith(newest(address));
});

async function newest(address) {
  const cache = await caches.open(CACHE);
  const response = await fetch(address, { signal: AbortSignal.timeout(PATIENCE_MS) }).catch(() => null);
  if (response?.ok) await cache.put(address, response.clone());
  return response?.ok ? response : ((await cache.match(address)) ?? response ?? Response.error());
}
