// The visitor's own models: kept in this browser only, and opened in the editor.
(function (trophic) {
  const PREFIX = "trophic.model.1."; // the 1 is the version of the format; there is one item per model
  const DRAFT = "trophic.draft.1";
  const SOURCE = ["title", "text", "populations", "discretise"];
  let editing = null;

  const { recall: read, remember: write } = trophic;
  const stored = (model) => read(PREFIX + model);
  const ofModel = (view) => Object.fromEntries(Object.entries(view).filter(([key]) => SOURCE.includes(key) || key.startsWith("range.")));
  const dialog = () => document.getElementById("editor");

  /** The titles of the stored models, by their names in the view. */
  trophic.savedTitles = function () {
    let keys = [];
    try {
      keys = Object.keys(localStorage).filter((key) => key.startsWith(PREFIX));
    } catch {} // storage is blocked
    return Object.fromEntries(keys.sort().map((key) => [key.slice(PREFIX.length), read(key)?.title ?? "Unreadable model"]));
  };

  trophic.completeChanges = (changes) => ({ ...(changes.model && !changes.text && stored(changes.model)), ...changes });

  // Slider ranges belong to the model. A link with other text never overwrites what is stored.
  trophic.listeners.push((view) => {
    if (view.text && stored(view.model)?.text === view.text) write(PREFIX + view.model, ofModel(view));
  });

  function open(source) {
    editing = source.model || "";
    const draft = read(DRAFT);
    const text = draft?.editing === editing && (editing || !source.text) ? draft.text : source.text || "";
    trophic.setProps("editor-title", { value: source.title || "" });
    trophic.setProps("editor-text", { value: text });
    trophic.setProps("editor-populations", { value: source.populations === false ? [] : ["on"] });
    trophic.setProps("editor-discretise", { value: source.discretise || null });
    trophic.setProps("editor-message", { children: "" });
    document.getElementById("editor-delete").hidden = !stored(editing);
    dialog().showModal();
    document.getElementById("editor-text").focus();
  }

  document.addEventListener("input", ({ target }) => target.id === "editor-text" && write(DRAFT, { editing, text: target.value }));

  document.addEventListener("click", ({ target }) => {
    if (target.dataset.edit) open(JSON.parse(target.dataset.edit));
    if (target.id === "editor-cancel") dialog().close();
    if (target.id === "editor-delete" && confirm("Delete this model from this browser?")) {
      localStorage.removeItem(PREFIX + editing);
      dialog().close();
      trophic.replace({});
    }
  });

  window.dash_clientside.trophic.useModel = function (clicks, title, text, populations, discretise, reading) {
    const model = editing || `my:${Date.now().toString(36)}${Math.random().toString(36).slice(2, 6)}`;
    const source = { title: title.trim() || reading.title, text, populations: populations.length > 0, ...(discretise && { discretise }) };
    if (write(PREFIX + model, source)) write(DRAFT, null);
    else alert("This browser would not store the model. Download it to keep it.");
    dialog().close();
    trophic.replace({ model, ...source });
  };
})(window.trophic);
