import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { button, downloaded, field, pageTest, solvesTo, until, upload } from "./harness.js";

const solve = { route: "#/solve" };
const sample = (name) => [name, readFileSync(new URL(`../samples/faults/${name}`, import.meta.url))];
const format = (page) => page.getByLabel("Format", { exact: true });
const SHOP = "3 3\n0 3 1 2 2 2\n0 2 2 1 1 4\n1 4 2 3 0 1\n";

pageTest("the template is a workbook that can be solved", solve, async (page) => {
  await upload(page, ["week.xlsx", await downloaded(page, "Download a template", null)]);
  await until(page, "reading", /3 machines, 5 jobs.*"Hours"/s);
  await solvesTo(page, "255");
});

pageTest("a sheet's names are kept", solve, async (page) => {
  const sheet = readFileSync(new URL("../../static/examples/assignment-sheet.csv", import.meta.url), "utf8");
  await upload(page, ["week.csv", sheet.replaceAll("Carla", "Chloé").replaceAll(",", ";")]);
  await until(page, "reading", "read as an assignment: 3 machines, 5 jobs");
  await solvesTo(page, "255");
  assert.match(await downloaded(page, "Download solution"), /^x_Chloé_Painting 1$/m);
  assert.match(await downloaded(page, "Download picture"), /Chloé[^]*Painting|Painting[^]*Chloé/);
});

pageTest("a doubtful file is told of, and its format can be chosen and shared", solve, async (page) => {
  await upload(page, sample("sheet_jobs_down_2x3.csv"));
  await until(page, "reading", /a row for each job.*The format “OR-Library assignment” takes/s);
  await solvesTo(page, "6");
  await format(page).selectOption("assignment");
  await until(page, "status", "–");
  await solvesTo(page, "10");
  assert.match(await page.locator("pre.command").textContent(), / --format assignment /);
  await button(page, "Copy link").click();
  const link = await page.getByLabel("Link").inputValue();
  await page.goto("about:blank");
  await page.goto(link);
  await solvesTo(page, "10");
  await upload(page, ["shop.txt", SHOP]);
  assert.equal(await format(page).inputValue(), "auto");
});

pageTest("a classic job shop is scheduled, and one with due dates is refused", solve, async (page) => {
  await upload(page, ["shop.txt", SHOP]);
  await until(page, "reading", "read as a job shop: 3 machines, 3 jobs");
  await solvesTo(page, "11");
  await upload(page, ["due.txt", `${SHOP}9 8 12\n`]);
  assert.match(await page.getByRole("alert").innerText(), /line 5: .*due dates.*the format “OR-Library assignment”/);
});

pageTest("a schedule's notes are shown", solve, async (page) => {
  await upload(page, sample("plant_product_in_other_case.json"));
  await until(page, "reading", '"red" and "Red" differ only in case');
});

pageTest("an infeasible model is told why", solve, async (page) => {
  await upload(page, ["tight.txt", "2 3\n1 2 3\n3 2 1\n2 9 2\n2 9 2\n5 5\n"]);
  await button(page, "Solve").click();
  await until(page, "status", "infeasible");
  await until(page, "conflict", /Job 2 fits on no machine/);
});

pageTest("a certificate is verified, and a raised bound is refused", solve, async (page) => {
  const packed = readFileSync(new URL("../samples/certificates/v1-jobs-bound-1101.cert", import.meta.url));
  await upload(page, ["jobs.cert", packed]);
  await until(page, "certificate", /Accepted.*No solution is better than 1101/);
  await upload(page, ["bold.cert", gunzipSync(packed).toString().replace("bound 1101", "bound 1102")]);
  await until(page, "certificate", /Refused. Line \d+: this leaf proves/);
});
