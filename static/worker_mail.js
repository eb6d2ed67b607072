// A worker's messages, by peer: its parent, and then its helpers. src/web/worker/mail.rs is the other side.
const [peers, inboxes, echo] = [[], [], new MessageChannel()];
let [wake, hasNews] = [() => {}, false];

function listen(peer) {
  const inbox = [];
  peers.push(peer);
  inboxes.push(inbox);
  peer.onmessage = ({ data }) => {
    inbox.push(data);
    hasNews = true;
    wake();
  };
}
listen(self);

export const post = (peer, message) => peers[peer].postMessage(message, message.buffer ? [message.buffer] : []);
export const take = (peer) => inboxes[peer].shift();

// Ends with the next message, or after this time. With no time, it only lets in the messages that are due.
function nap(milliseconds) {
  if (milliseconds === 0) return new Promise((resolve) => ((echo.port1.onmessage = resolve), echo.port2.postMessage(0)));
  let timer;
  const napping = new Promise((resolve) => (hasNews ? resolve() : ((wake = resolve), (timer = setTimeout(resolve, milliseconds)))));
  return napping.then(() => ((hasNews = false), clearTimeout(timer)));
}

export async function nextMessage() {
  while (inboxes[0].length === 0) await new Promise((resolve) => (wake = resolve));
}

// The engine waits for its helpers in the middle of a call, which needs JavaScript Promise Integration.
const canRest = "Suspending" in WebAssembly;
export const rest = canRest ? new WebAssembly.Suspending(nap) : () => {};
// A call that may rest is a little slower. Only one that opens a job or has helpers needs to.
export const mayRest = () => canRest && (inboxes[0][0] !== null || peers.length > 1);

export function hire(opening) {
  if (!canRest || !self.Worker) return false;
  listen(new Worker(self.location, { type: "module" }));
  // One that fails to load would otherwise be waited for.
  peers.at(-1).onerror = () => reportError(new Error("a helper has failed"));
  peers.at(-1).postMessage(opening);
  return true;
}
