import assert from "node:assert/strict";
import { button, downloaded, field, instances, pageTest, until, upload } from "./harness.js";

const TINY = "2 3\n4 6 5\n7 3 9\n2 2 2\n2 2 2\n2 4\n";

pageTest("solves the first example", {}, async (page) => {
  await button(page, "Solve").click();
  await until(page, "status", "optimal");
  assert.equal(await field(page, "objective"), await field(page, "bound"));
});

pageTest("solves an upload and gives its solution", {}, async (page) => {
  await upload(page, ["tiny.txt", TINY]);
  await button(page, "Solve").click();
  await until(page, "status", "optimal");
  assert.equal(await downloaded(page, "Download solution"), "=obj= 15\nx_1_3 1\nx_2_1 1\nx_2_2 1\n");
});

for (const [kind, contents, message] of [
  ["truncated", TINY.slice(0, 16), /line 3: the file ends before the size of job 1/],
  ["empty", "", /the file is empty/],
  ["non-numeric", TINY.replace("9", "nine"), /line 3: expected a number for the cost of job 3 on machine 2/],
]) {
  pageTest(`explains what is wrong with a file that is ${kind}`, {}, async (page) => {
    await upload(page, ["bad.txt", contents]);
    await button(page, "Solve").click();
    assert.match(await page.getByRole("alert").innerText(), message);
  });
}

pageTest("d201600 reaches 97835, and stopping keeps the solution", { needsInstances: true }, async (page) => {
  await upload(page, `${instances}/gap/d201600`);
  await button(page, "Solve").click();
  await until(page, "objective", /^978(2\d|3[0-5])$/);
  await button(page, "Stop").click();
  await until(page, "status", /feasible|optimal/);
  assert.ok((await downloaded(page, "Download solution")).startsWith(`=obj= ${await field(page, "objective")}\n`));
});

for (const [file, optimum] of [
  ["gap4_2.txt.lp", /^644$/],
  ["TEST0055.lp", /^11$/],
  ["block_milp.lp", /^[-−]88$/],
  ["atm_5_10_1.mps", /^59704\.02/],
]) {
  pageTest(`${file} reaches its optimum`, { needsInstances: true }, async (page) => {
    await upload(page, `${instances}/blocks/${file}`);
    await button(page, "Solve").click();
    await until(page, "objective", optimum);
  });
}
