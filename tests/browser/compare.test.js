import assert from "node:assert/strict";
import { button, cells, choose, downloaded, field, follow, pageTest, until, upload } from "./harness.js";

const compare = { route: "#/compare" };

async function results(page) {
  await until(page, "race-status", "Finished");
  assert.equal(await page.getByRole("alert").count(), 0);
  return (await cells(page, "results")).slice(1);
}

pageTest("the paper's comparison ranks SLBLR, SLR and the incremental method", compare, async (page) => {
  const distances = (await results(page)).map((row) => Number(row[1]));
  assert.ok(distances[0] < 1e-6 && distances[0] < distances[1] && distances[0] < distances[2], String(distances));
  assert.match(await downloaded(page, "Download chart"), /six-variables.lp[^]*Incremental subgradient/);
  assert.match(await field(page, "winner"), /^SLBLR wins/);
  assert.match((await results(page))[0].slice(2).join(" "), /^1000 \d\.\d\d iteration limit, won$/);
});

pageTest("every preset finishes with a value for each entrant", compare, async (page) => {
  for (const preset of await page.getByRole("group", { name: "Presets" }).getByRole("button").all()) {
    await preset.click();
    for (const row of await results(page)) assert.ok(row.slice(1, -2).every((cell) => Number(cell) > 0), String(row));
  }
});

pageTest("a changed race can be run and shared", compare, async (page) => {
  await page.getByLabel("Model", { exact: true }).selectOption("workshops");
  await button(page, "Remove B").click();
  await button(page, "Add an entrant").click();
  await until(page, "race-status", "have changed");
  await button(page, "Race").click();
  const first = await results(page);
  assert.ok(first.length === 3 && first.every((row) => row[1] > 23 && row[1] <= 24), String(first));
  await button(page, "Copy link").click();
  await page.goto(await page.getByLabel("Link").inputValue());
  await page.reload();
  assert.deepEqual((await results(page)).map((row) => row.slice(0, 3)), first.map((row) => row.slice(0, 3)));
});

const TINY = "2 3\n4 6 5\n7 3 9\n2 2 2\n2 2 2\n2 4\n";
const TWO = "a.method=slblr&b.method=slr";

pageTest("all start alike, and typing ζ's default changes nothing", { route: `#/compare?example=unit-commitment&limit=200&${TWO}&c.method=slblr&c.zeta=${1 / 1.5}&d.method=subgradient` }, async (page) => {
  const rows = await results(page);
  assert.equal(rows[0][1], rows[2][1]);
  const samples = (await downloaded(page, "Download data")).trim().split("\n").slice(1).map((line) => line.replace(/".*"/, "typed").split(","));
  const firsts = ["SLBLR", "SLR", "typed", "Subgradient"].map((name) => samples.find((sample) => sample[1] === name && sample[7]));
  assert.equal(new Set(firsts.map((sample) => `${sample[0]} ${sample[3]} ${sample[7]}`)).size, 1, String(firsts));
});

pageTest("it takes a file, names it, keeps its sense, and races it again after a reload", { route: "#/compare?example=workshops&relax=tables" }, async (page) => {
  await until(page, "race-model", "workshops.lp, relaxing tables");
  await choose(page, ["gains.txt", TINY]);
  await until(page, "race-model", /^gains.txt$/);
  await page.getByLabel("Objective", { exact: true }).last().selectOption("yes");
  await page.waitForURL(/maximize=yes/);
  await page.reload();
  assert.equal((await results(page))[0][1], "22");
  assert.equal(await field(page, "race-model"), "gains.txt, maximised");
  await page.getByLabel("Model", { exact: true }).selectOption("workshops");
  await button(page, "Race").click();
  await until(page, "race-model", /^workshops.lp$/);
});

pageTest("the model in Solve is raced as it is read there, and a new one only when it is taken", { route: "#/solve" }, async (page) => {
  await upload(page, ["gains.txt", TINY]);
  await page.getByLabel("Objective", { exact: true }).selectOption("yes");
  await follow(page, `#/compare?${TWO}`);
  await until(page, "race-model", "gains.txt, maximised");
  await page.getByRole("link", { name: "Solve", exact: true }).click();
  await upload(page, ["costs.txt", TINY]);
  await page.getByRole("link", { name: "Compare", exact: true }).click();
  assert.equal(await page.getByLabel("Model", { exact: true }).locator("option:checked").innerText(), "gains.txt, maximised");
  await page.getByLabel("Model", { exact: true }).selectOption({ label: "Take costs.txt from Solve" });
  await button(page, "Race").click();
  await until(page, "race-model", /^costs.txt$/);
  assert.equal((await results(page))[0][1], "15");
});

pageTest("a second link runs, and a race that was stopped or has failed is not finished", compare, async (page) => {
  await results(page);
  await follow(page, `#/compare?example=assignment-d-40-400-1&measure=solve&by=time&limit=50&${TWO}`);
  await until(page, "race-model", "assignment-d-40-400-1");
  await until(page, "results", /\d{5}/);
  await button(page, "Stop").click();
  assert.deepEqual([await field(page, "race-status"), (await cells(page, "results"))[1].at(-1)], ["Stopped before the end.", "stopped"]);
  assert.doesNotMatch(await field(page, "winner"), /wins/);
  await follow(page, `#/compare?example=workshops&${TWO}&a.zeta=7`);
  await until(page, "race-status", "Failed.");
});

pageTest("a race by iterations says when the clock has cut it", { route: "#/compare?example=assignment-d-40-400-1&measure=solve&limit=999999999&a.method=slblr&a.time-limit=1" }, async (page) => {
  await until(page, "race-status", "Cut short");
});

pageTest("a model without blocks has no winner, and no gap out of all scale", { route: `#/compare?example=workshops&measure=solve&${TWO}` }, async (page) => {
  await choose(page, ["plain.lp", "Maximize\n 3 x + 2 y\nSubject To\n a: x + y <= 4\n b: x + 3 y <= 6\nEnd\n"]);
  await until(page, "winner", "No row of this model was priced");
  assert.doesNotMatch(await downloaded(page, "Download chart"), /e\d{2}|10[²³][⁰¹²³⁴-⁹]/);
});
