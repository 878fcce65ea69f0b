// Puts a reply on the page, touching only what has changed.
(function (trophic) {
  const cardsShown = new Map(); // by id: what Dash was last given, and a newer figure that is only sketched
  let arrangement = null;
  let drawnTab = null;
  let serial = 0;
  let hurried = false;
  trophic.shapes = {};

  /** `state` is working, waiting, refining, stale or ready. The stylesheet dims a picture that is not current. */
  trophic.setState = function (state, message = "") {
    document.body.dataset.state = state;
    trophic.say(message);
  };
  trophic.say = (message) => (document.getElementById("status").textContent = message);

  /** Have the next answer sketched at once, and drawn in full right after. */
  trophic.hurry = () => (hurried = true);

  const content = ({ props }) => (props.figure ? { figure: props.figure } : { children: props.children });

  /** Remember a card's content. A figure is numbered, to tell when Plotly has caught up with it. */
  function noted(id, props) {
    cardsShown.set(JSON.stringify(id), { id, text: JSON.stringify(props), serial: ++serial });
    if (props.figure) props.figure.layout.meta.serial = serial;
    // A finger scrolls the page, until the zoom tool is chosen.
    if (props.figure && matchMedia("(pointer: coarse)").matches) props.figure.layout.dragmode = false;
    return props;
  }

  async function update(id, props) {
    const card = cardsShown.get(JSON.stringify(id));
    if (!card.sketched && card.text === JSON.stringify(props)) return;
    const plot = (trophic.moving || hurried) && props.figure && trophic.plot(id.graph);
    const ready = plot?._fullLayout?.meta?.serial === card.serial;
    card.sketched = null;
    if (ready && (await trophic.sketch(plot, JSON.parse(card.text).figure, props.figure))) card.sketched = props;
    else trophic.setProps(id, noted(id, props));
  }

  document.addEventListener("trophic:stopped", () => {
    for (const { id, sketched } of cardsShown.values()) if (sketched) trophic.setProps(id, noted(id, sketched));
  });

  function showCards(tab, cards) {
    const wanted = JSON.stringify([tab, cards.map((card) => card.props.id)]);
    trophic.noteGestures(cards);
    if (arrangement === wanted) return Promise.all(cards.map((card) => update(card.props.id, content(card))));
    [arrangement, drawnTab] = [wanted, tab];
    cardsShown.clear();
    cards.forEach((card) => noted(card.props.id, content(card)));
    const names = cards.map((card) => `has-${card.props.style?.gridArea}`).join(" ");
    trophic.setProps("cards", { children: cards, className: `tab-${tab} ${names}` });
  }

  function showVerdict({ kind, headline, rest }) {
    const [head, tail] = document.getElementById("verdict").children;
    [head.className, head.textContent, tail.textContent] = [`kind-${kind.replace(" ", "-")}`, headline, ` ${rest}`];
  }

  function showTab(tab) {
    trophic.lastTab = tab;
    document.getElementById("cards").setAttribute("aria-labelledby", `tab-${tab}`);
    for (const button of document.querySelectorAll("header [role=tab]")) {
      const selected = button.id === `tab-${tab}`;
      if (selected && button.tabIndex) button.scrollIntoView({ block: "nearest", inline: "center" });
      button.setAttribute("aria-selected", selected);
      button.tabIndex = selected ? 0 : -1;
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
      showVerdict(reply.verdict);
      trophic.noteFigures(reply);
      await showCards(tab, reply.cards);
    } else if (tab !== drawnTab) {
      showCards(tab, []);
    }
    await nextFrame();
    if (trophic.view.tab === view.tab) showTab(tab);
    trophic.showValues(reply, view);
    trophic.markInUse(reply.inUse, "sidebar" in reply.controls);
    const unplaced = trophic.showErrors(reply.errors);
    hurried = false;
    if (!trophic.moving) setTimeout(() => trophic.moving || trophic.setMoving(false), 30);
    if (!reply.cards) trophic.setState("stale", unplaced || "Not updated: correct the marked value.");
    else if (view !== trophic.view) trophic.setState("working");
    else if (reply.unfinished && !trophic.moving) trophic.setState("refining", reply.unfinished);
    else trophic.setState("ready");
  };

  trophic.listeners.push((view) => view.tab && showTab(view.tab));
})(window.trophic);
