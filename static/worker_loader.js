// What a worker runs: the engine answers its parent's messages, one after another.
import load from "./worker.js";
import { mayRest, nextMessage } from "./worker_mail.js";

async function serve() {
  const { answer } = await load();
  for (;;) await nextMessage().then(() => (mayRest() ? WebAssembly.promising(answer) : answer)());
}

// The page hears of an error, but not of a rejected promise. Firefox rejects with nothing when the page ends the worker.
serve().catch((error) => error && reportError(error));
