// Nothing of the user's is lost, and nothing stale is shown.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { button, choose, field, follow, pageTest, solvesTo, type, until, upload } from "./harness.js";

const sample = (name) => readFileSync(new URL(`../samples/${name}`, import.meta.url), "utf8");
const solve = { route: "#/solve" };
const lp = (most) => `Maximize\n x + y\nSubject To\n a: x <= ${most}\n b: y <= 1\nGeneral\n x y\nEnd\n`;
const TINY = sample("assignment.txt");
const recent = (page) => page.getByLabel("Recent models");

async function recentTexts(page) {
  const texts = [];
  for (const key of await recent(page).locator("option").evaluateAll((all) => all.map((option) => option.value).filter(Boolean))) {
    await recent(page).selectOption(key);
    texts.push(await page.getByLabel("Model text").inputValue());
  }
  return texts;
}

pageTest("neither a keystroke in an example nor a second tab overwrites a typed model", solve, async (page) => {
  await type(page, lp(2));
  await type(page, lp(3));
  const other = await page.context().newPage();
  await other.goto(page.url());
  await type(other, lp(4));
  await page.getByLabel("Example").selectOption("workshops");
  await page.getByLabel("Model text").press("x");
  const texts = await recentTexts(page);
  assert.deepEqual([texts.length, ...texts.slice(1)], [3, lp(4), lp(3)]);
});

pageTest("stored models of both versions stay among the recent ones", { route: "#/home" }, async (page) => {
  const [{ stored }, { address, storage }] = ["page-v1.json", "page-v2.json"].map((name) => JSON.parse(sample(name)));
  const entries = { ...storage, "slblr.typed-model": { ...stored, name: "first.txt" } };
  await page.evaluate((entries) => Object.entries(entries).forEach(([key, value]) => localStorage.setItem(key, JSON.stringify(value))), entries);
  await page.reload();
  await follow(page, address);
  await solvesTo(page, "15");
  await type(page, lp(2));
  await page.reload();
  assert.deepEqual((await recent(page).locator("option").allInnerTexts()).map((title) => title.split(",")[0]).sort(), ["first.txt", "kept.txt", "kept.txt"]);
});

pageTest("Back brings each model back, and one that the browser could not keep is named as lost", solve, async (page) => {
  await type(page, lp(2));
  await upload(page, ["large.txt", TINY + " ".repeat(600_000)]);
  await upload(page, ["tiny.txt", TINY]);
  await page.getByLabel("Example").selectOption("workshops");
  for (const name of ["tiny.txt", "large.txt", "my-model", "assignment-d-10-100-1.txt"]) {
    await page.goBack();
    await until(page, "model", name, 5000);
  }
  await page.goForward();
  await solvesTo(page, "3");
  await page.goForward();
  await until(page, "model", "large.txt", 5000);
  await page.reload();
  assert.match(await page.getByRole("alert").innerText(), /no longer has the model/);
});

pageTest("a stopped run's result stays until a new one exists", { route: "#/solve?example=assignment-d-40-400-1" }, async (page) => {
  await button(page, "Solve").click();
  await until(page, "objective", /\d/);
  await button(page, "Stop").click();
  const objective = await field(page, "objective");
  await page.getByLabel("Time limit in seconds").fill("soon");
  await button(page, "Solve").click();
  await page.getByRole("alert").waitFor();
  assert.equal(await field(page, "objective"), objective);
  await page.getByLabel("Time limit in seconds").fill("");
  await page.getByRole("alert").waitFor({ state: "detached" });
  await button(page, "Solve").evaluate(async (solve) => {
    solve.click();
    await new Promise((resolve) => setTimeout(resolve));
    solve.parentNode.children[2].click();
  });
  await until(page, "earlier", objective);
  await button(page, "Solve").click();
  await page.getByTestId("earlier").waitFor({ state: "detached" });
});

pageTest("Maximise belongs to its file, and the result says the sense", solve, async (page) => {
  await upload(page, ["gains.txt", TINY]);
  await page.getByLabel("Objective", { exact: true }).selectOption("yes");
  await solvesTo(page, "22");
  assert.equal(await field(page, "sense"), "Objective, maximised");
  await upload(page, ["costs.txt", TINY]);
  await solvesTo(page, "15");
  assert.equal(await field(page, "sense"), "Objective, minimised");
  await page.goBack();
  await until(page, "model", "gains.txt");
  await solvesTo(page, "22");
});

pageTest("a removed .dec stays removed, and Copied goes when it is out of date", { route: "#/solve?example=workshops" }, async (page) => {
  await type(page, lp(2));
  await button(page, "Copy link").click();
  await page.getByLabel("Link", { exact: true }).waitFor();
  await button(page, "Remove the .dec").click();
  await page.getByLabel("Link", { exact: true }).waitFor({ state: "detached" });
  for (const address of [page.url(), page.url().split("?")[0]]) {
    await page.goto("about:blank");
    await page.goto(address);
    await until(page, "model", "my-model");
    assert.equal(await page.getByTestId("dec").count(), 0);
  }
});

for (const order of [["cor", "tim", "sto"], ["sto", "cor", "tim"], ["tim", "sto", "cor"]]) {
  pageTest(`a stochastic program's files can be chosen one by one: ${order}`, solve, async (page) => {
    const [first, second, third] = order.map((ending) => [`news.${ending}`, sample(`smps/news.${ending}`)]);
    await choose(page, first);
    await page.locator("[role=alert], [data-testid=model]").filter({ hasText: first[0] }).waitFor();
    await choose(page, second);
    await page.getByRole("alert").filter({ hasText: new RegExp(`now choose the \\w+ file \\(.${order[2]}\\)\\.$`) }).waitFor();
    await choose(page, third);
    await until(page, "structure", /2 stages and 3 scenarios/);
    await solvesTo(page, "-9");
    await upload(page, ["plan.lp", lp(2)]);
    await solvesTo(page, "3");
  });
}
