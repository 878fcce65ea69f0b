// The view: what the visitor has changed, as a flat object. Its name makes this file load first.
window.trophic = { view: {}, lastTab: "", listeners: [] };
window.dash_clientside = { ...window.dash_clientside, trophic: {} };

(function (trophic) {
  // Choosing a model keeps nothing of the old view, and choosing a scenario keeps only the model.
  const SURVIVORS = { scenario: ["model", "title", "text", "populations", "discretise", "range."] };

  /** Forget the keys that start with one of `clears`, then apply `changes`. A null forgets its key; "++" counts it up. */
  trophic.change = function (changes, clears = []) {
    const kept = Object.keys(changes).flatMap((key) => SURVIVORS[key] || []);
    const stays = (key) => kept.some((prefix) => key.startsWith(prefix)) || !clears.some((prefix) => key.startsWith(prefix));
    const view = Object.fromEntries(Object.entries(trophic.view).filter(([key]) => stays(key)));
    for (const [key, value] of Object.entries(trophic.completeChanges(changes))) {
      if (value === null) delete view[key];
      else view[key] = value === "++" ? (Number(view[key]) || 0) + 1 : value;
    }
    trophic.replace(view);
  };

  trophic.replace = function (view) {
    trophic.view = view;
    trophic.listeners.forEach((listener) => listener(view));
  };

  /** Say whether a slider is on the move. Work that was put off meanwhile is done when it stops. */
  trophic.setMoving = function (moving) {
    trophic.moving = moving;
    if (!moving) document.dispatchEvent(new Event("trophic:stopped"));
  };
  document.addEventListener("pointerdown", (event) => event.target.closest(".dash-slider-root") && trophic.setMoving(true), true);
  for (const end of ["pointerup", "pointercancel"]) document.addEventListener(end, () => trophic.moving && trophic.setMoving(false), true);

  // The browser's storage, which may be blocked or full.
  trophic.recall = function (key) {
    try {
      return JSON.parse(localStorage.getItem(key));
    } catch {
      return null;
    }
  };
  trophic.remember = function (key, value) {
    try {
      localStorage.setItem(key, JSON.stringify(value));
      return true;
    } catch {
      return false;
    }
  };

  trophic.setProps = (id, props) => window.dash_clientside.set_props(id, props);

  /** The inputs that set off the running clientside callback, with their parsed ids. */
  trophic.triggers = () =>
    window.dash_clientside.callback_context.triggered
      .filter((input) => input.prop_id.startsWith("{"))
      .map((input) => [JSON.parse(input.prop_id.slice(0, input.prop_id.lastIndexOf("."))), input.value]);

  document.addEventListener("click", (event) => {
    // A menu closes on a click outside it, and one in the header also on a click on one of its buttons.
    for (const menu of document.querySelectorAll("details.more[open]")) {
      const inside = menu.contains(event.target) || event.target.closest(".dash-dropdown-content") || !event.target.isConnected;
      if (!inside || event.target.matches("header .more button")) menu.open = false;
    }
    const button = event.target.closest("[data-action]");
    if (!button) return;
    const { changes, clears } = JSON.parse(button.dataset.action);
    trophic.change(changes, clears);
  });
})(window.trophic);
