// One request is in flight at a time. When it returns, the newest view goes out, so the last value wins.
(function (trophic) {
  const RETRY_MS = [300, 700, 1500, 3000];
  const TIMEOUT_MS = 120000;
  let doing = ""; // what the next stage is for
  let running = false;
  let asked = null; // the view of the last answer
  let stage = 0; // of the next request for that view; 0 if it is finished
  let refinement = null;

  const pause = (trophic.pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms)));

  trophic.post = async function (route, extras, view, signal = null) {
    const prefix = JSON.parse(document.getElementById("_dash-config").textContent).requests_pathname_prefix;
    const width = Math.round(document.getElementById("cards").clientWidth);
    const { shapes, lastTab } = trophic;
    const response = await fetch(`${prefix}_trophic/${route}`, {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify({ view, shapes, lastTab, width, saved: trophic.savedTitles(), ...trophic.look, ...extras }),
      signal: AbortSignal.any([AbortSignal.timeout(TIMEOUT_MS), signal].filter(Boolean)),
    });
    return response.json();
  };

  /** What to say of a reply that asks for patience. `doing` names the work, where that is known. */
  trophic.waitingText = function ({ waiting, share }, doing) {
    if (share === undefined) return waiting;
    return `${doing || waiting} ${share ? `${Math.floor(100 * share)}%` : ""}`;
  };

  async function catchUp() {
    refinement?.abort();
    if (running) return;
    running = true;
    try {
      for (let failures = 0; asked !== trophic.view || (stage && !trophic.moving); ) {
        if (asked !== trophic.view) stage = 0;
        const view = trophic.view;
        const control = new AbortController();
        // A first answer is always waited for, which paces a drag. Later stages are dropped when the view changes.
        refinement = stage ? control : null;
        if (!stage && !failures && document.body.dataset.state !== "waiting") trophic.setState("working");
        if (stage && document.body.dataset.state === "ready") trophic.setState("refining");
        const reply = await trophic.post("view", { stage }, view, control.signal).catch(() => null);
        if (control.signal.aborted) continue;
        if (!reply) {
          trophic.setState("stale", "The server is not answering. Trying again…");
          await pause(RETRY_MS[Math.min(failures++, RETRY_MS.length - 1)]);
        } else if (reply.waiting) {
          trophic.setState(stage ? "refining" : "waiting", trophic.waitingText(reply, stage && doing));
          await pause((reply.retry ?? 100) * (0.5 + Math.random())); // unequal, so that a class does not return at once
        } else {
          [asked, failures, stage, doing] = [view, 0, reply.unfinished ? stage + 1 : 0, reply.unfinished];
          if (reply.failure) trophic.setState("stale", reply.failure);
          else await trophic.show(reply, view);
          trophic.answered(reply, view);
        }
      }
    } finally {
      running = false;
    }
  }

  document.addEventListener("trophic:stopped", () => stage && !running && catchUp());
  /** Ask for the same view again. */
  trophic.refresh = function () {
    trophic.view = { ...trophic.view };
    catchUp();
  };

  trophic.listeners.push(catchUp);
})(window.trophic);
