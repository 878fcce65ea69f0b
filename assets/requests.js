// One request is in flight at a time. When it returns, the newest view goes out, so the last value wins.
(function (trophic) {
  const RETRY_MS = [300, 700, 1500, 3000];
  const TIMEOUT_MS = 120000;
  let running = false;

  const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

  async function ask(view) {
    const prefix = JSON.parse(document.getElementById("_dash-config").textContent).requests_pathname_prefix;
    const width = Math.round(document.getElementById("cards").clientWidth);
    const response = await fetch(`${prefix}_trophic/view`, {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify({ view, shapes: trophic.shapes, lastTab: trophic.lastTab, width }),
      signal: AbortSignal.timeout(TIMEOUT_MS),
    });
    return response.json();
  }

  async function catchUp() {
    if (running) return;
    running = true;
    trophic.setState("working");
    try {
      for (let answered = null, failures = 0; answered !== trophic.view; ) {
        const view = trophic.view;
        const reply = await ask(view).catch(() => null);
        if (!reply) {
          trophic.setState("stale", "The server is not answering. Trying again…");
          await pause(RETRY_MS[Math.min(failures++, RETRY_MS.length - 1)]);
        } else if (reply.waiting) {
          trophic.setState("waiting", reply.waiting);
          await pause(100);
        } else {
          answered = view;
          if (reply.failure) trophic.setState("stale", reply.failure);
          else await trophic.show(reply, view);
        }
      }
    } finally {
      running = false;
    }
  }

  trophic.listeners.push(catchUp);
  window.dash_clientside.trophic.started = () => void catchUp();
})(window.trophic);
