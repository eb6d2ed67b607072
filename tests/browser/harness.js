// Serves the built site under a sub-path, and gives each test a fresh page that must log no error.
import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import path from "node:path";
import { after, before, test } from "node:test";
import { fileURLToPath } from "node:url";
import { chromium, firefox } from "playwright-core";

export const dist = fileURLToPath(new URL("../../dist", import.meta.url));
export const instances = process.env.SLBLR_INSTANCES;
const PREFIX = "/some/sub-path/";
const TYPES = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".wasm": "application/wasm", ".svg": "image/svg+xml" };

function find(...names) {
  const folders = process.env.PATH.split(path.delimiter);
  return names.flatMap((name) => folders.map((folder) => path.join(folder, name))).find(existsSync);
}

const LAUNCHERS = {
  chromium: () => chromium.launch({ executablePath: process.env.CHROMIUM ?? find("chromium", "chromium-browser", "google-chrome"), args: ["--disable-gpu", "--disable-quic"] }),
  // This channel drives the system's own Firefox, by WebDriver BiDi. From 1.65 on, Playwright sends a command that Firefox ESR lacks.
  firefox: () => firefox.launch({ channel: "moz-firefox", executablePath: process.env.FIREFOX ?? find("firefox-esr", "firefox") }),
};

// The folder that is served. A test may put another build there, or answer in the server's place.
export const site = { folder: dist, answer: undefined };
const server = createServer((request, response) => {
  if (site.answer) return site.answer(response);
  const { pathname } = new URL(request.url, "http://localhost");
  const file = path.join(site.folder, pathname.slice(PREFIX.length) || "index.html");
  if (!pathname.startsWith(PREFIX) || !existsSync(file)) return response.writeHead(404).end();
  response.writeHead(200, { "content-type": TYPES[path.extname(file)] ?? "application/octet-stream" }).end(readFileSync(file));
});
const browsers = {};

before(() => new Promise((resolve) => server.listen(0, "127.0.0.1", resolve)));
after(async () => {
  for (const browser of Object.values(browsers)) await browser.close();
  server.closeAllConnections();
  server.close();
});

// Options: route, engine, needsInstances, expectErrors, and any of Playwright's context options.
export function pageTest(name, { route = "", engine = "chromium", needsInstances, expectErrors, ...context }, body) {
  test(name, { skip: needsInstances && !instances && "SLBLR_INSTANCES is not set" }, async () => {
    const origin = `http://127.0.0.1:${server.address().port}`;
    const browser = (browsers[engine] ??= await LAUNCHERS[engine]());
    const page = await (await browser.newContext({ viewport: { width: 1280, height: 900 }, ...context })).newPage();
    const faults = [];
    page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
    // Firefox logs an exception without a value when the page ends a busy worker. No script can catch it.
    page.on("pageerror", (error) => (engine === "firefox" && error.message === "undefined") || faults.push(error.message));
    page.on("request", (request) => request.url().includes(origin) || faults.push(`outside request: ${request.url()}`));
    try {
      await page.goto(origin + PREFIX + route);
      await body(page);
      if (!expectErrors) assert.deepEqual(faults, []);
    } finally {
      await page.context().close();
    }
  });
}

export const button = (page, name) => page.getByRole("button", { name, exact: true });
export const field = (page, id) => page.getByTestId(id).innerText();

export async function until(page, id, pattern, timeout = 120_000) {
  await page.getByTestId(id).filter({ hasText: pattern }).waitFor({ timeout });
}

// Takes paths, or [name, contents] pairs.
export async function choose(page, ...files) {
  const payloads = files
    .map((file) => (Array.isArray(file) ? file : [path.basename(file), readFileSync(file)]))
    .map(([name, contents]) => ({ name, mimeType: "text/plain", buffer: Buffer.from(contents) }));
  await page.locator(".drop:visible input").setInputFiles(payloads);
  return payloads[0].name;
}

// As choose, and waits for Solve to have them.
export async function upload(page, ...files) {
  const name = await choose(page, ...files);
  await until(page, name.endsWith(".dec") ? "dec" : "model", name);
}

// Follows a link within the page.
export const follow = (page, hash) =>
  page.evaluate((hash) => new Promise((resolve) => {
    addEventListener("hashchange", () => setTimeout(resolve), { once: true });
    location.hash = hash;
  }), hash);

export async function solvesTo(page, objective) {
  await button(page, "Solve").click();
  await until(page, "status", "optimal");
  assert.equal(await field(page, "objective"), objective);
}

export async function type(page, text) {
  if (!(await page.getByLabel("Model text").isVisible())) await page.getByText("Edit or paste as text").click();
  await page.getByLabel("Model text").fill(text);
}

export const cells = (page, id) => page.getByTestId(id).locator("tr").evaluateAll((rows) => rows.map((row) => [...row.cells].map((cell) => cell.innerText.replaceAll("−", "-"))));

export async function downloaded(page, name, encoding = "utf8") {
  const [download] = await Promise.all([page.waitForEvent("download"), button(page, name).click()]);
  return readFileSync(await download.path(), encoding);
}
