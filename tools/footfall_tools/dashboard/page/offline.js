// A service worker that keeps a copy of the page, so that it opens on a walk with no network.
"use strict";

const CACHE = "footfall";

// The page lists its own files, so this script needs no list to be kept in step.
async function keepPage() {
  const html = await (await fetch("./", { cache: "no-cache" })).text();
  const files = [...html.matchAll(/(?:src|href)="([^"]+)"/g)].map((match) => match[1]);
  const cache = await caches.open(CACHE);
  await cache.addAll(["./", "index.html", ...new Set(files)]);
}

// The network comes first, so that a newer page is never hidden by its copy.
async function fetchOrCopy(request) {
  const cache = await caches.open(CACHE);
  try {
    const response = await fetch(request);
    if (response.ok && (await cache.match(request))) await cache.put(request, response.clone());
    return response;
  } catch {
    return (await cache.match(request, { ignoreSearch: true })) ?? Response.error();
  }
}

self.addEventListener("install", (event) => event.waitUntil(keepPage()));
self.addEventListener("fetch", (event) => event.respondWith(fetchOrCopy(event.request)));
