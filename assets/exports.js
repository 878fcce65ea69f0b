// Saves what the server makes of the current view as a file.
(function (trophic) {
  trophic.save = function (name, content) {
    const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(new Blob([content])), download: name });
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60000);
  };

  /** Resolves to {name, text}, or to null after saying what went wrong. */
  trophic.fetchFile = async function (what) {
    for (const view = trophic.view; ; await trophic.pause(300)) {
      const reply = await trophic.post("file", { what }, view).catch(() => ({ failure: "The server is not answering." }));
      trophic.say(reply.failure || reply.waiting || "");
      if (!reply.waiting) return reply.failure ? null : reply;
    }
  };

  document.addEventListener("click", async ({ target }) => {
    const file = target.dataset.download && (await trophic.fetchFile(target.dataset.download));
    if (file) trophic.save(file.name, file.text);
  });
})(window.trophic);
