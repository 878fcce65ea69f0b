// Turns clicks and zooms on a graph into changes of the view. Each figure's `layout.meta` says which.
(function (trophic) {
  const watched = new WeakSet();
  let layouts = {};

  trophic.plot = (graph) => document.getElementById(JSON.stringify({ graph }))?.querySelector(".js-plotly-plot");

  trophic.graphTitle = (graph) => layouts[graph]?.meta.title ?? "Figure";

  trophic.noteGestures = function (cards) {
    const graphs = cards.filter((card) => card.props.figure);
    layouts = Object.fromEntries(graphs.map(({ props }) => [props.id.graph, props.figure.layout]));
    for (const plot of document.querySelectorAll(".js-plotly-plot")) if (plot.on && !watched.has(plot)) watchLegend(plot);
  };

  /** When a colour bar goes, Plotly wraps the legend to the old width and lets it cover the picture. */
  function watchLegend(plot) {
    let mended = null;
    watched.add(plot);
    plot.on("plotly_afterplot", () => {
      const [legend, { _size, meta }] = [plot.querySelector(".legend .bg"), plot._fullLayout];
      if (!legend || mended === meta.serial) return;
      if (legend.getBoundingClientRect().bottom < plot.getBoundingClientRect().top + _size.t + 4) return;
      mended = meta.serial;
      setTimeout(() => plot.isConnected && Plotly.redraw(plot));
    });
  }

  /** Keep the digits that a pixel can tell apart, and no more. */
  function rounded(value, width) {
    const digits = Math.ceil(Math.log10(Math.abs(value) / Math.abs(width))) + 4;
    return digits >= 1 ? Number(value.toPrecision(Math.min(digits, 17))) : 0;
  }

  function clickedValue(layout, letter, value) {
    const [low, high] = layout[`${letter}axis`].range;
    const exact = layout.meta.logarithmic?.includes(letter) ? Number((10 ** value).toPrecision(4)) : rounded(value, high - low);
    return Math.max(exact, layout.meta.floor ?? -Infinity);
  }

  window.dash_clientside.trophic.graphClicked = function () {
    for (const [id, click] of trophic.triggers()) {
      const layout = layouts[id.graph];
      if (!click || !layout?.meta.click) continue;
      trophic.setProps(id, { clickData: null }); // or a second click on the same spot would go unnoticed
      const marked = click.points.find((point) => point.customdata?.changes);
      const changes = { ...layout.meta.also, ...marked?.customdata.changes };
      for (const [letter, key] of marked ? [] : Object.entries(layout.meta.click)) {
        const value = click[`${letter}vals`]?.[0] ?? click.points[0]?.[letter];
        if (Number.isFinite(value)) changes[key] = clickedValue(layout, letter, value);
      }
      trophic.hurry();
      trophic.change(changes);
    }
  };

  window.dash_clientside.trophic.graphZoomed = function () {
    for (const [id, event] of trophic.triggers()) {
      const meta = layouts[id.graph]?.meta;
      const changes = {};
      for (const [axis, key] of Object.entries((event && meta?.zoom) || {})) {
        const ends = [event[`${axis}.range[0]`], event[`${axis}.range[1]`]];
        const current = layouts[id.graph][axis].range;
        if (ends.every((end) => end === undefined)) continue;
        const [low, high] = ends.map((end, i) => end ?? current[i]);
        const value = (end) => (meta.logarithmic?.includes(axis[0]) ? Number((10 ** end).toPrecision(6)) : Math.max(rounded(end, high - low), meta.floor ?? -Infinity));
        Object.assign(changes, { [`${key}.low`]: value(low), [`${key}.high`]: value(high) });
      }
      if (Object.keys(changes).length) trophic.change(changes);
    }
  };
})(window.trophic);
