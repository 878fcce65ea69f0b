// Puts a reply on the page, touching only what has changed.
(function (trophic) {
  const drawn = new Map();
  let drawnTab = null;
  trophic.shapes = {};

  /** `state` is working, waiting, stale or ready. The stylesheet dims a picture that is not current. */
  trophic.setState = function (state, message = "") {
    document.body.dataset.state = state;
    document.getElementById("status").textContent = message;
  };

  function update(id, props) {
    const key = JSON.stringify(id);
    const text = JSON.stringify(props);
    if (drawn.get(key) !== text) trophic.setProps(id, props);
    drawn.set(key, text);
  }

  const content = ({ props }) => (props.figure ? { figure: props.figure } : { children: props.children });

  function showCards(tab, cards) {
    const layout = JSON.stringify([tab, cards.map((card) => card.props.id)]);
    trophic.noteGestures(cards);
    if (drawn.get("layout") === layout) {
      cards.forEach((card) => update(card.props.id, content(card)));
      return;
    }
    drawn.set("layout", layout);
    cards.forEach((card) => drawn.set(JSON.stringify(card.props.id), JSON.stringify(content(card))));
    const names = cards.map((card) => `has-${card.props.style?.gridArea}`).join(" ");
    trophic.setProps("cards", { children: cards, className: `tab-${tab} ${names}` });
    drawnTab = tab;
  }

  function showTab(tab) {
    trophic.lastTab = tab;
    for (const button of document.querySelectorAll("header [role=tab]")) {
      button.setAttribute("aria-selected", button.id === `tab-${tab}`);
    }
  }

  const nextFrame = () => new Promise((resolve) => (document.hidden ? resolve() : requestAnimationFrame(resolve)));

  trophic.show = async function (reply, view) {
    const tab = reply.values.tab;
    for (const [slot, { shape, children }] of Object.entries(reply.controls)) {
      trophic.shapes[slot] = shape;
      trophic.forgetControls(slot, children);
      trophic.setProps(slot, { children });
    }
    if (reply.cards) {
      showCards(tab, reply.cards);
      update("verdict", { children: reply.verdict });
    } else if (tab !== drawnTab) {
      showCards(tab, []);
    }
    await nextFrame();
    if (trophic.view.tab === view.tab) showTab(tab);
    trophic.showValues(reply, view);
    const unplaced = trophic.showErrors(reply.errors);
    if (!reply.cards) trophic.setState("stale", unplaced || "Not updated: correct the marked value.");
    else trophic.setState(view === trophic.view ? "ready" : "working");
  };

  trophic.listeners.push((view) => view.tab && showTab(view.tab));
})(window.trophic);
