// The dark theme and presentation mode. They belong to the screen, not to the view, so links do not carry them.
(function (trophic) {
  const KEY = "trophic.dark";
  const prefersDark = matchMedia("(prefers-color-scheme: dark)");
  let inUse = new Set();
  trophic.look = { dark: trophic.recall(KEY) ?? prefersDark.matches, large: false };

  function apply() {
    for (const [name, on] of Object.entries(trophic.look)) {
      document.documentElement.classList.toggle(name, on);
      document.querySelector(`[data-look=${name}]`)?.setAttribute("aria-pressed", on);
    }
  }

  function set(name, on) {
    trophic.look[name] = on;
    apply();
    trophic.refresh();
  }

  document.addEventListener("click", ({ target }) => {
    const name = target.dataset.look;
    if (name) set(name, !trophic.look[name]);
    if (name === "dark") trophic.remember(KEY, trophic.look.dark);
  });
  prefersDark.addEventListener("change", () => trophic.recall(KEY) === null && set("dark", prefersDark.matches));

  /** Mark the sliders that presentation mode keeps. Within a scenario each stays, so none vanishes under the hand. */
  trophic.markInUse = function (keys, afresh) {
    inUse = new Set([...(afresh ? [] : inUse), ...keys]);
    for (const field of document.querySelectorAll(".field-slider")) field.toggleAttribute("data-in-use", inUse.has(field.dataset.field));
    apply();
  };
  apply();
})(window.trophic);
