// The explorer: fetches the view that the address names, draws it, and follows zooms and selections.
"use strict";

function explore(root) {
  const view = JSON.parse(root.dataset.view), panels = byId("panels"), leaving = byId("leave-out");
  const whole = [view.first, view.end].map(SiteClock.instant), margin = { l: 48, r: 12, t: 4, b: 36 };
  const element = (tag, properties) => Object.assign(document.createElement(tag), properties);
  const plotWidth = () => panels.clientWidth - margin.l - margin.r;
  // On a touch screen, a drag scrolls the page until the user asks otherwise.
  let drag = matchMedia("(pointer: coarse)").matches ? false : "zoom";
  let period = { start: view.start, stop: view.stop }, range = whole, step, clock, selected, latest, figures = [];

  async function fetched(route, query, signal) {
    const pairs = Object.entries({ ...period, ...query }).flatMap(([name, value]) => [value].flat().map((one) => [name, one]));
    const answer = await fetch(`${root.dataset.site}/${route}?${new URLSearchParams(pairs.filter(([, value]) => value))}`, { signal });
    if (answer.ok) return answer.json();
    throw new RangeError((await answer.json().catch(() => null))?.detail ?? `The service answered ${answer.status}.`);
  }

  async function load() {
    latest?.abort();
    const { signal } = (latest = new AbortController());
    const buckets = Math.max(Math.min(Math.round(plotWidth()), 1500), 100);
    panels.ariaBusy = "true";
    byId("trouble").replaceChildren();
    try {
      const series = await fetched("series", { channel: view.channels, ratio: view.ratios, buckets }, signal);
      clock = new SiteClock([...series.times, series.stop]);
      step = series.step_seconds * 1e3;
      range = series.times.length ? [series.times[0], series.stop].map(SiteClock.instant) : whole;
      byId("shown").textContent = described(series);
      const units = unitFigures(series, plotWidth());
      figures = series.times.length ? [...units.slice(0, 1), ...ratiosByTime(series), ...units.slice(1)] : [];
      if (!figures.length) return draw();
      await Promise.all(figures.map(drawOne));
      const channel = [...new Set(figures.flatMap(({ overTime }) => overTime))];
      if (view.ratios.length && view.direction) figures.push(ratiosByDirection(await fetched("ratios", { ratio: view.ratios, direction: view.direction }, signal)));
      const { marks, unavailable } = await fetched("marks", { channel, buckets }, signal);
      if (unavailable) byId("trouble").append(element("p", { className: "notice", textContent: unavailable }));
      if (view.turbine) figures.push(powerFigure(await fetched("power", { turbine: view.turbine }, signal)));
      const pixel = (range[1] - range[0]) / plotWidth();
      figures = figures.map((figure) => (figure.overTime ? withMarks({ ...figure, pixel }, marks) : figure));
      await draw();
    } catch (error) {
      if (signal.aborted) return;
      figures = [];
      draw();
      byId("shown").textContent = "";
      showAlert(byId("trouble"), error instanceof RangeError ? error.message : "The data could not be loaded. Check that the service is running, and reload the page.");
    } finally {
      if (!signal.aborted) panels.ariaBusy = "false";
    }
  }

  function described({ times, stop, bucket_steps }) {
    if (!times.length) return "The record has no time steps in this period.";
    const detail = bucket_steps === 1 ? "Every value is shown." : `A point is the mean of ${countOf(bucket_steps, "step")}, and the pale band is their range.`;
    return `${SiteClock.label(times[0])} to ${SiteClock.label(stop)}. ${detail}`;
  }

  function draw() {
    for (const panel of [...panels.children]) {
      if (figures.some(({ key }) => key === panel.dataset.key)) continue;
      Plotly.purge(panel.lastChild);
      panel.remove();
    }
    return Promise.all(figures.map(drawOne));
  }

  async function drawOne(figure) {
    let panel = [...panels.children].find(({ dataset }) => dataset.key === figure.key);
    const isNew = !panel;
    if (isNew) {
      panel = panels.appendChild(element("section", { className: "panel" }));
      panel.dataset.key = figure.key;
      panel.append(element("h2"), element("ul", { className: "legend" }), element("div", { className: figure.tall ? "plot tall" : "plot", role: "img" }));
    }
    const [title, legend, plot] = panel.children;
    title.textContent = plot.ariaLabel = figure.title;
    legend.replaceChildren(...figure.legend.map(({ name, colour, note, cause }) => {
      const item = element("li", { className: cause ? "cause" : "" }), swatch = element("i");
      swatch.style.background = colour;
      item.append(swatch, name, element("small", { textContent: note ? ` ${note}` : "" }));
      return item;
    }));
    await Plotly.react(plot, figure.traces, layoutOf(figure, plot.clientHeight), { displayModeBar: false, doubleClick: false, showTips: false, showAxisDragHandles: false, responsive: true });
    if (!isNew || !figure.overTime) return;
    plot.on("plotly_relayout", (change) => "xaxis.range[0]" in change && dragged(change["xaxis.range[0]"], change["xaxis.range[1]"]));
  }

  function layoutOf({ overTime, xaxis, yaxis, lanes }, height) {
    const axis = { gridcolor: "#e8edf2", zeroline: false, automargin: false, fixedrange: true };
    const below = 1 - Math.min((8 * (lanes ?? 0)) / (height - margin.t - margin.b), 0.35);
    const band = selected && { type: "rect", x0: selected[0], x1: selected[1], yref: "paper", y0: 0, y1: 1, fillcolor: "rgba(217,115,13,.2)", line: { width: 0 } };
    return {
      margin, showlegend: false, hovermode: "closest", hoverlabel: { bgcolor: "#fff", font: { color: "#1c2733" } },
      font: { family: getComputedStyle(root).fontFamily, size: 11, color: "#55626f" },
      dragmode: overTime && drag ? "zoom" : false,
      xaxis: { ...axis, type: "linear", tickangle: 0, ...(overTime ? { range: [...range], fixedrange: !drag, ...clock.ticks(...range, plotWidth() / 62) } : xaxis) },
      yaxis: { ...axis, type: "linear", domain: [0, below], ...yaxis },
      ...(lanes && { yaxis2: { visible: false, fixedrange: true, domain: [below, 1], range: [lanes - 0.5, -0.5] } }),
      shapes: overTime && band ? [band] : [],
    };
  }

  // The ends move outwards to whole steps, and stay within the record.
  function snapped(begin, end) {
    const onGrid = (instant, round) => whole[0] + step * round((instant - whole[0]) / step);
    const first = Math.min(Math.max(onGrid(begin, Math.floor), whole[0]), whole[1] - step);
    return [first, Math.max(Math.min(onGrid(end, Math.ceil), whole[1]), first + step)];
  }

  function dragged(begin, end) {
    if (drag !== "select") return go(begin, end);
    // A value is drawn at its stamp, so the selection holds the stamps that were dragged over.
    select(snapped(begin + step - 1, end));
    leaving.scrollIntoView({ block: "nearest", behavior: matchMedia("(prefers-reduced-motion)").matches ? "auto" : "smooth" });
    leaving.elements.reason.focus({ preventScroll: true });
  }

  function select(ends) {
    selected = ends;
    [leaving.elements.from.value, leaving.elements.to.value] = ends.map((instant) => clock.text(instant));
    draw();
  }

  function go(begin, end) {
    [begin, end] = range = snapped(begin, end);
    period = { start: begin > whole[0] ? clock.text(begin) : "", stop: end < whole[1] ? clock.text(end) : "" };
    history.pushState(period, "", withPeriod(location.href));
    show();
  }

  function withPeriod(href) {
    const address = new URL(href);
    for (const [name, value] of Object.entries(period)) value ? address.searchParams.set(name, value) : address.searchParams.delete(name);
    return address;
  }

  function show() {
    for (const [name, value] of Object.entries(period)) byId(name).value = value;
    for (const link of document.querySelectorAll("[data-period]")) link.href = withPeriod(link.href);
    load();
  }

  function move(how) {
    const length = range[1] - range[0], middle = range[0] + length / 2;
    const moved = { earlier: [middle - length / 2, length], later: [middle + length / 2, length], in: [middle, Math.max(length / 3, 4 * step)], out: [middle, length * 3], whole: [middle, Infinity] }[how];
    const span = Math.round(Math.min(moved[1], whole[1] - whole[0]) / step) * step;
    const begin = Math.max(Math.min(moved[0] - span / 2, whole[1] - span), whole[0]);
    const [first] = snapped(begin, begin);
    go(first, first + span);
  }

  function showDrag() {
    for (const button of root.querySelectorAll("[data-drag]")) button.ariaPressed = String(button.dataset.drag === drag);
  }

  root.addEventListener("click", ({ target: { dataset } }) => {
    if (dataset.move && clock) move(dataset.move);
    if (!dataset.drag) return;
    drag = dataset.drag !== drag && dataset.drag;
    showDrag();
    draw();
  });
  addEventListener("popstate", ({ state }) => {
    if (!state) return; // A link within the page.
    period = state;
    show();
  });
  byId("take-view")?.addEventListener("click", () => clock && select(range));
  leaving?.addEventListener("change", ({ target }) => {
    const others = { all: "sensor", sensor: "all" }[target.name];
    if (others && target.checked) for (const box of leaving.querySelectorAll(`[name=${others}]`)) box.checked = false;
  });
  history.replaceState(period, "");
  root.hidden = false;
  showDrag();
  load();
}

explore(byId("explorer"));
