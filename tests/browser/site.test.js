import assert from "node:assert/strict";
import { cpSync, mkdtempSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import axe from "axe-core";
import { button, dist, follow, pageTest, site, until } from "./harness.js";

const gzipped = (names) => names.reduce((sum, name) => sum + gzipSync(readFileSync(path.join(dist, name))).length, 0);

test("the site is under 3.5 MB gzipped", () => {
  const size = gzipped(readdirSync(dist, { recursive: true }).filter((name) => name.includes(".")));
  assert.ok(size < 3_500_000, String(size));
});

pageTest("the first lesson is usable after 1 MB gzipped", { route: "#/learn" }, async (page) => {
  await page.getByRole("slider").first().waitFor();
  const fetched = await page.evaluate(() => performance.getEntriesByType("resource").map((entry) => entry.name.split("/").pop()));
  const size = gzipped(["index.html", ...new Set(fetched)]);
  assert.ok(fetched.some((name) => name.endsWith(".wasm")) && size < 1_000_000, `${size}: ${fetched}`);
});

pageTest("after the first visit it solves offline", {}, async (page) => {
  await page.waitForFunction(() => navigator.serviceWorker.controller);
  await page.context().setOffline(true);
  await page.reload();
  await page.getByRole("link", { name: "Solve a file" }).click();
  await page.evaluate(() => (location.hash = "#/solve?example=workshops"));
  await until(page, "structure", /4 columns/);
  await button(page, "Solve").click();
  await until(page, "status", "optimal");
});

const OUTAGES = {
  "answers 503": (response) => response.writeHead(503).end("Unavailable"),
  hangs: () => {},
  "hangs in the middle of the page": (response) => response.writeHead(200, { "content-type": "text/html" }).write("<!doctype html>"),
};
for (const [outage, answer] of Object.entries(OUTAGES)) {
  pageTest(`the cached site opens when the network ${outage}`, { route: "#/solve?example=workshops" }, async (page) => {
    await page.waitForFunction(() => navigator.serviceWorker.controller);
    site.answer = answer;
    try {
      await page.reload();
      await until(page, "structure", /4 columns/, 20_000);
    } finally {
      site.answer = undefined;
    }
  });
}

pageTest("the front page plays the method to a proof, unless motion is unwanted", { reducedMotion: "reduce" }, async (page) => {
  await until(page, "auction", /^Round 1\./);
  await button(page, "Play").click();
  await until(page, "auction", /^Round 2\./);
  while (!(await page.getByTestId("auction").innerText()).includes("Every job is taken once")) await button(page, "Next round").click();
  assert.equal(await page.getByText(/Machine . takes it/).count(), 4);
});

pageTest("a page keeps to its own build when the site is replaced", { route: "#/solve?example=workshops" }, async (page) => {
  const solverOf = async (page) => {
    await until(page, "structure", /4 columns/);
    const [worker] = await Promise.all([page.waitForEvent("worker"), button(page, "Solve").click()]);
    await until(page, "status", "optimal");
    return worker.url().split("/").at(-2);
  };
  await page.waitForFunction(() => navigator.serviceWorker.controller);
  const [old, next] = [await solverOf(page), mkdtempSync(path.join(tmpdir(), "slblr-"))];
  cpSync(dist, next, { recursive: true });
  renameSync(path.join(next, old), path.join(next, "next"));
  for (const name of ["index.html", "offline.js"]) writeFileSync(path.join(next, name), readFileSync(path.join(dist, name), "utf8").replaceAll(old, "next"));
  site.folder = next;
  try {
    const other = await page.context().newPage();
    await other.goto(page.url());
    assert.deepEqual([await solverOf(other), await solverOf(page)], ["next", old]);
  } finally {
    site.folder = dist;
    rmSync(next, { recursive: true });
  }
});

for (const [colorScheme, width] of [["light", 1280], ["dark", 320]]) {
  pageTest(`every view is accessible and fits, ${colorScheme} at ${width} px`, { colorScheme, viewport: { width, height: 800 } }, async (page) => {
    await page.evaluate(axe.source);
    for (const route of Array.from({ length: 12 }, (_, lesson) => `learn/${lesson + 1}`).concat("home", "glossary/uplift", "solve?example=workshops", "compare", "gallery/longest_path", "solve?example=assignment-c-4-20-1", "solve?example=assignment-sheet", "solve?example=lot-sizing", "solve?example=algebra-routing", "solve?example=timed-assignment")) {
      await follow(page, `#/${route}`);
      await page.getByRole("heading", { level: 1 }).waitFor();
      if (route === "learn/7") await until(page, "caption", "Tall bars");
      if (route === "compare") await until(page, "race-status", "Finished");
      if (route.startsWith("gallery")) await until(page, "headline", /\d/);
      if (route.startsWith("solve")) {
        await button(page, "Solve").click();
        await until(page, "status", "optimal");
        if (route.endsWith("workshops")) await button(page, "Step").click().then(() => until(page, "step-number", "Step 1"));
        const closed = page.locator("details:not([open]) > summary:visible");
        while (await closed.count()) await closed.first().click();
      }
      const { violations } = await page.evaluate(() => window.axe.run());
      const serious = violations.filter((violation) => ["serious", "critical"].includes(violation.impact));
      assert.deepEqual(serious.map((violation) => `${route}: ${violation.id}: ${violation.nodes[0].html}`), []);
      assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth), `${route} scrolls sideways`);
    }
  });
}

pageTest("the page shows the release's version", {}, async (page) => {
  const [, version] = readFileSync(path.join(dist, "../Cargo.toml"), "utf8").match(/^version = "(.*)"/m);
  assert.ok((await page.locator("footer").innerText()).startsWith(`slblr ${version}.`));
});
