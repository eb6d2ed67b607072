// Several workers on one run.
import assert from "node:assert/strict";
import { button, field, pageTest, until, upload } from "./harness.js";

// Fourteen machines with three capacities each, and jobs that need one machine. A continuous column in each machine's
// rows keeps it a general block, which is worth sharing. It is too small to let another job in.
function shop() {
  let state = 1;
  const draw = () => 5 + ((state = (state * 48271) % 2147483647) % 20);
  const [machines, jobs] = [14, 30].map((count) => [...Array(count).keys()]);
  const [x, sum] = [(machine, job) => `x${machine}_${job}`, (terms) => terms.join("\n + ")];
  const all = machines.flatMap((machine) => jobs.map((job) => x(machine, job)));
  const rooms = machines.flatMap((machine) => ["a", "b", "c"].map((kind) => `room${kind}${machine}: ${sum(jobs.map((job) => `${draw()} ${x(machine, job)}`))} ${kind === "a" ? "-" : "+"} 0.7 spare${machine} <= 42`));
  const spares = machines.map((machine) => `spare${machine} <= 0.9`);
  const needs = jobs.map((job) => `job${job}: ${sum(machines.map((machine) => x(machine, job)))} = 1`);
  return ["Minimize", sum(all.map((name) => `${draw()} ${name}`)), "Subject To", ...rooms, ...needs, "Bounds", ...spares, "Binary", ...all, "End", ""].join("\n ");
}

async function start(page, query) {
  await upload(page, ["shop.lp", shop()]);
  await page.evaluate((hash) => (location.hash = hash), `#/solve?relax=job&${query}`);
  await until(page, "structure", /^14 general blocks/);
  await button(page, "Solve").click();
}

async function result(page, query) {
  await start(page, query);
  await until(page, "status", "optimal");
  return [await field(page, "objective"), (await field(page, "effort")).split(" made")[0]];
}

pageTest("three workers prove what one does, with no shared memory", { route: "#/solve" }, async (page) => {
  const [cost, one] = await result(page, "threads=1&max-iterations=1000000");
  await page.reload();
  assert.deepEqual([one, await result(page, "threads=3&max-iterations=1000000")], ["One worker", [cost, "3 workers"]]);
  assert.equal(await page.evaluate(() => crossOriginIsolated), false);
});

pageTest("a browser that cannot suspend WebAssembly solves with one worker", { route: "#/solve", serviceWorkers: "block" }, async (page) => {
  await page.context().route("**/worker_mail.js", async (route) => {
    const response = await route.fetch();
    await route.fulfill({ response, body: `delete WebAssembly.Suspending; delete WebAssembly.promising;\n${await response.text()}` });
  });
  assert.equal((await result(page, "threads=2&max-iterations=1000000"))[1], "One worker");
});

pageTest("a helper that crashes ends the run with a message", { route: "#/solve", expectErrors: true, serviceWorkers: "block" }, async (page) => {
  await page.context().route("**/worker_mail.js", async (route) => {
    const response = await route.fetch();
    await route.fulfill({ response, body: `${await response.text()}\nself.addEventListener("message", ({ data }) => { if (data?.[3] === true) throw new RangeError("out of memory"); });` });
  });
  await start(page, "threads=2");
  assert.match(await page.getByRole("alert").innerText(), /stopped unexpectedly/);
});
