// Turns the service's views into figures: a title, a legend, and Plotly's traces and layout.
"use strict";

const LINE_COLOURS = ["#1b6ca8", "#d9730d", "#2a8a63", "#8d5bb0", "#b5403a", "#17a2b8", "#8c6d31", "#d65fa2", "#5c6b12", "#1c2733"];
const CAUSE_COLOURS = { icing: "#35b6e8", "dead sensor": "#1c2733", stuck: "#8d5bb0", spike: "#d65fa2", impossible: "#8c6d31", corrected: "#2a8a63", "tower shadow": "#c3ccd5", down: "#b5403a", derated: "#e3a008" };
const LEFT_OUT = "#e39c97", RATIO_LIMITS = [0.4, 1.8];
const QUANTITIES = { speed: "Speed", nacelle_speed: "Speed", speed_sd: "Speed", speed_max: "Speed", nacelle_temperature: "Temperature", meter: "Power", wave_height: "Wave height" };

// Plotly reads some HTML in its labels, so names and reasons are escaped.
const plainText = (text) => text.replace(/[&<>]/g, (sign) => `&#${sign.charCodeAt(0)};`);
const rounded = (value) => (value === null ? "none" : value.toLocaleString("en", { maximumFractionDigits: 3 }));
const lineColour = (at) => LINE_COLOURS[at % LINE_COLOURS.length];
const coloured = (lines) => lines.map((line, at) => ({ ...line, colour: lineColour(at) }));
const causeColour = (cause) => (Object.hasOwn(CAUSE_COLOURS, cause) ? CAUSE_COLOURS[cause] : cause.startsWith("listed") ? "#b5403a" : "#e3a008");
const countOf = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
const sumOf = (values) => values.reduce((total, value) => total + value, 0);

// A line through the known values. One without neighbours would have no length, so it gets a dot.
function lineTrace(x, y, text, colour, dots) {
  const size = y.map((_, at) => (dots || ((y[at - 1] ?? null) === null && (y[at + 1] ?? null) === null) ? 4.5 : 0));
  const shape = size.some((one, at) => one && y[at] !== null) ? { mode: "lines+markers", marker: { size, color: colour, opacity: 1, line: { width: 0 } } } : { mode: "lines" };
  return { x, y, text, hoverinfo: "text", line: { color: colour, width: 1.3 }, ...shape };
}

// An upright stroke over each bucket's range. An arc of directions is split at north.
function rangeTrace(x, { low, high }, colour, width, circular) {
  const strokes = x.flatMap((time, at) => {
    if (low[at] === null) return [];
    return low[at] <= high[at] ? [[time, low[at], high[at]]] : [[time, low[at], 360], [time, 0, high[at]]];
  });
  return {
    x: strokes.flatMap(([time]) => [time, time, null]),
    y: strokes.flatMap(([, bottom, top]) => [bottom, top, null]),
    mode: "lines", hoverinfo: "skip", opacity: circular ? 0.12 : 0.3, line: { color: colour, width },
  };
}

function channelTraces(series, x, name, buckets, colour, circular, width) {
  const single = series.bucket_steps === 1;
  const text = series.times.map((time, at) => {
    const range = single ? "" : ` (${rounded(buckets.low[at])} to ${rounded(buckets.high[at])}; ${countOf(buckets.count[at], "value")})`;
    return `${plainText(name)}<br>${SiteClock.label(time)}<br>${rounded(buckets.mean[at])}${range}`;
  });
  const middle = circular
    ? { x, y: buckets.mean, text, hoverinfo: "text", mode: "markers", marker: { size: 3.5, color: colour } }
    : lineTrace(x, buckets.mean, text, colour, single && x.length <= 150);
  return single ? [middle] : [rangeTrace(x, buckets, colour, Math.max(width / x.length, 1), circular), middle];
}

function meanOf({ mean, count }) {
  return sumOf(count) ? `mean ${rounded(sumOf(mean.map((value, at) => value * count[at])) / sumOf(count))}` : "no values";
}

function unitFigures(series, width) {
  const x = series.times.map(SiteClock.instant);
  return [...Map.groupBy(series.channels, ({ unit }) => unit)].map(([unit, channels]) => {
    const quantity = channels[0].quantity, circular = quantity === "direction";
    const legend = channels.map(({ name, kept }, at) => ({ name, colour: lineColour(at), note: circular ? "" : meanOf(kept) }));
    const leftOut = channels.filter((one) => one.left_out);
    if (leftOut.length) legend.push({ name: "Left out", colour: LEFT_OUT });
    return {
      key: unit,
      title: `${QUANTITIES[quantity] ?? quantity[0].toUpperCase() + quantity.slice(1)} (${unit})`,
      overTime: channels.map(({ name }) => name),
      legend,
      traces: [
        ...leftOut.flatMap((one) => channelTraces(series, x, `${one.name}, left out`, one.left_out, LEFT_OUT, circular, width)),
        ...channels.flatMap((one, at) => channelTraces(series, x, one.name, one.kept, lineColour(at), circular, width)),
      ],
      yaxis: circular ? { range: [-8, 368], dtick: 90 } : {},
    };
  });
}

// A stopped cup gives a ratio that would flatten all the others, so it is drawn at the plot's edge.
function ratioFigure(ratios, x, labels, dots) {
  const limited = (value) => (value === null ? null : Math.max(Math.min(value, RATIO_LIMITS[1]), RATIO_LIMITS[0]));
  const traces = ratios.map(({ name, ratio, count, colour }) => {
    const text = labels.map((label, n) => `${plainText(name)}<br>${label}<br>${rounded(ratio[n])} (${countOf(count[n], "value")})`);
    return { name, ...lineTrace(x, ratio.map(limited), text, colour, dots) };
  });
  const drawn = traces.flatMap(({ y }) => y.filter((value) => value !== null));
  return {
    legend: ratios.map(({ name, colour }) => ({ name, colour })),
    traces,
    yaxis: { range: [Math.min(0.9, ...drawn) - 0.03, Math.max(1.1, ...drawn) + 0.03] },
  };
}

function ratiosByTime(series) {
  const groups = Map.groupBy(coloured(series.ratios), ({ booms }) => (booms ? "Ratios of booms over time" : "Ratios of speeds over time"));
  return [...groups].map(([title, ratios]) => {
    const figure = ratioFigure(ratios, series.times.map(SiteClock.instant), series.times.map(SiteClock.label), false);
    return { key: title, title, overTime: ratios.flatMap(({ channels }) => channels), ...figure };
  });
}

function ratiosByDirection({ ratios, sectors_deg, direction }) {
  const figure = ratioFigure(coloured(ratios), sectors_deg, sectors_deg.map((middle) => `${middle}°`), true);
  return { key: "by direction", title: `Ratios by direction (${direction})`, xaxis: { range: [-5, 360], dtick: 45, ticksuffix: "°" }, ...figure };
}

function powerFigure({ turbine, states }) {
  const colourOf = (state) => (state === "other" ? lineColour(0) : causeColour(state));
  const nameOf = (state) => (state !== "other" ? state : states.length > 1 ? "other steps" : "all steps");
  return {
    key: "power against speed",
    title: `Power (kW) against speed of ${turbine}`,
    tall: true,
    legend: states.map(({ state, steps }) => ({ name: nameOf(state), colour: colourOf(state), note: countOf(steps, "step"), cause: true })),
    traces: states.map(({ state, times, speed_ms, power_kw }) => ({
      x: speed_ms, y: power_kw, mode: "markers", hoverinfo: "text", marker: { size: 4, opacity: 0.6, color: colourOf(state) },
      text: times.map((time, at) => `${SiteClock.label(time)}<br>${rounded(speed_ms[at])} m/s, ${rounded(power_kw[at])} kW`),
    })),
    xaxis: { ticksuffix: " m/s" },
  };
}

// Adds a lane above the plot for each cause that marks one of its channels.
function withMarks(figure, marks) {
  const causes = [...Map.groupBy(marks.filter(({ channel }) => figure.overTime.includes(channel)), ({ cause }) => cause)];
  const traces = causes.map(([cause, some], lane) => {
    const periods = some.flatMap(({ channel, periods }) => periods.map((ends) => ({ channel, ends })));
    const said = ({ channel, ends }) => `${plainText(channel)}: ${plainText(cause)}<br>${ends.map(SiteClock.label).join("<br>to ")}`;
    return {
      // A period lasts at least a pixel and a half, so that a single step is seen in a view of years.
      x: periods.flatMap(({ ends }) => {
        const [begin, end] = ends.map(SiteClock.instant);
        return [begin, Math.max(end, begin + 1.5 * figure.pixel), null];
      }),
      y: periods.flatMap(() => [lane, lane, null]),
      text: periods.flatMap((period) => [said(period), said(period), ""]),
      yaxis: "y2", mode: "lines", hoverinfo: "text", line: { color: causeColour(cause), width: 6, simplify: false },
    };
  });
  const legend = causes.map(([cause, some]) => ({
    name: cause, colour: causeColour(cause), cause: true,
    note: some.length > 3 ? `${countOf(sumOf(some.map(({ steps }) => steps)), "value")} in ${some.length} channels` : some.map(({ channel, steps }) => `${steps.toLocaleString("en")} in ${channel}`).join(", "),
  }));
  return { ...figure, traces: [...figure.traces, ...traces], legend: [...figure.legend, ...legend], lanes: causes.length };
}
