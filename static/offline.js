// The service worker. scripts/finish_site puts BUILD and FILES before it.
// Every file but the front one has a name of its build's own, so only that one is asked of the network first.
const PREFIX = `slblr ${self.registration.scope} `;
const CACHE = PREFIX + BUILD;
const PATIENCE_MS = 3000;

async function keep() {
  const front = await fetch("./", { cache: "no-cache" });
  if (!front.ok || !(await front.clone().text()).includes(BUILD)) throw new Error("the site has changed");
  const cache = await caches.open(CACHE);
  await cache.addAll(FILES);
  await cache.put("./", new Response(await front.blob(), { headers: { "content-type": "text/html" } }));
}

// A new build becomes active only when no page of the old one is left.
async function forgetOthers() {
  const names = (await caches.keys()).filter((name) => name.startsWith(PREFIX) && name !== CACHE);
  await Promise.all(names.map((name) => caches.delete(name)));
  await self.clients.claim();
}

// The front page with all of its body, unless the network fails, hangs or has only an error to give.
async function fresh(request) {
  const response = await fetch(request, { signal: AbortSignal.timeout(PATIENCE_MS) });
  if (response.status >= 400) throw new Error(response.statusText);
  await response.clone().arrayBuffer();
  return response;
}

async function answer(request) {
  const cache = await caches.open(CACHE);
  if (request.mode !== "navigate") return (await cache.match(request, { ignoreVary: true })) ?? fetch(request);
  const kept = await cache.match("./");
  const isFront = [self.registration.scope, `${self.registration.scope}index.html`].includes(request.url.split(/[?#]/)[0]);
  return kept && isFront ? fresh(request).catch(() => kept) : fetch(request);
}

self.addEventListener("install", (event) => event.waitUntil(keep()));
self.addEventListener("activate", (event) => event.waitUntil(forgetOthers()));
self.addEventListener("fetch", (event) => event.respondWith(answer(event.request)));
