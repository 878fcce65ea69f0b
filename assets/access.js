// Names and keys for the controls that Dash and Plotly make without them.
(function (trophic) {
  function name() {
    for (const field of document.querySelectorAll(".field-slider, .field-menu")) {
      const control = field.querySelector("[role=slider], button.dash-dropdown");
      const words = [...field.querySelectorAll(".label, .symbol, .meaning")].map((part) => part.textContent).join(" ");
      if (!control || control.getAttribute("aria-label") === words) continue;
      control.setAttribute("aria-label", words);
      if (control.id) control.setAttribute("aria-describedby", field.querySelector(".dash-dropdown-value").id);
      control.removeAttribute("aria-labelledby");
    }
    // Dash gives a menu's tab stop to an input that screen readers cannot see, and calls a tick box's label an option.
    for (const stop of document.querySelectorAll(".dash-dropdown-focus-target:not([hidden])")) {
      stop.hidden = true;
      stop.closest(".field").querySelector("button.dash-dropdown").tabIndex = 0;
    }
    for (const part of document.querySelectorAll(":is(.dash-checklist, .dash-radioitems)[role], :is(.dash-checklist, .dash-radioitems) label[aria-selected]")) {
      ["role", "aria-selected"].forEach((attribute) => part.removeAttribute(attribute));
    }
    for (const card of document.querySelectorAll(".card.graph:not([role])")) {
      card.setAttribute("role", "figure");
      card.setAttribute("aria-label", trophic.graphTitle(JSON.parse(card.id).graph));
    }
    for (const input of document.querySelectorAll("input[type=file]:not([aria-label])")) input.setAttribute("aria-label", "Model file");
  }

  let planned = false;
  new MutationObserver(() => {
    if (planned || trophic.moving) return;
    planned = true;
    setTimeout(() => ((planned = false), name()), 30);
  }).observe(document.documentElement, { childList: true, subtree: true, attributeFilter: ["aria-selected"] });

  document.addEventListener("keydown", (event) => {
    if (event.key === "Escape") {
      const menu = document.querySelector("details.more[open]");
      menu?.removeAttribute("open");
      menu?.firstChild.focus();
    }
    const tabs = [...document.querySelectorAll("header [role=tab]")];
    const at = tabs.indexOf(event.target);
    const next = { ArrowRight: (at + 1) % tabs.length, ArrowLeft: at - 1, Home: 0, End: -1 }[event.key];
    if (at < 0 || next === undefined) return;
    event.preventDefault();
    tabs.at(next).focus();
    tabs.at(next).click();
  });
})(window.trophic);
