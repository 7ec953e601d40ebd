// The charts that Plotly draws. It reads labels as markup, so no user's text is ever given to it.

const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
const tint = (name) => `${colour(name)}33`;
const plotted = (place) => (timeline.dated ? dateAt(place).toISOString().slice(0, -1) : place);

const PLOTLY_SETTINGS = { displayModeBar: false, showTips: false };

/** Draws `figure()` once it is near the screen, and again whenever its size or the theme changes. */
class Chart {
  constructor(host, figure, onPick) {
    Object.assign(this, { host, figure, onPick });
    new IntersectionObserver(([entry]) => entry.isIntersecting && !this.isDrawn && this.draw(), {
      rootMargin: "600px",
    }).observe(host);
    new ResizeObserver(() => this.width !== host.clientWidth && this.redraw()).observe(host);
  }

  redraw() {
    if (this.isDrawn) this.draw();
  }

  draw() {
    const { traces, x = {}, y = {}, marks = [], shapes = [], ...layout } = this.figure();
    const axis = (own) => ({
      gridcolor: colour("grid"),
      zerolinecolor: colour("line"),
      automargin: true,
      ticklabelstandoff: 4,
      fixedrange: true,
      separatethousands: true,
      exponentformat: "none",
      ...own,
      title: { text: own.title, standoff: 8 },
    });
    const line = { color: colour("ink"), width: 1, dash: "dash" };
    this.width = this.host.clientWidth;
    Plotly.react(
      this.host,
      traces,
      {
        width: this.width,
        height: this.host.clientHeight,
        margin: { l: 56, r: 14, t: marks.length ? 22 : 8, b: 26 },
        font: { family: getComputedStyle(this.host).fontFamily, size: 11, color: colour("muted") },
        hoverlabel: { bgcolor: colour("ink"), bordercolor: colour("ink"), font: { color: colour("card") } },
        paper_bgcolor: "rgba(0,0,0,0)",
        plot_bgcolor: "rgba(0,0,0,0)",
        showlegend: false,
        xaxis: axis(thinned(x, this.width)),
        yaxis: axis(y),
        shapes: [
          ...shapes,
          ...marks.map(({ at }) => ({ type: "line", x0: at, x1: at, yref: "paper", y0: 0, y1: 1, line })),
        ],
        annotations: marks.map(({ at, label }) => ({
          x: at,
          text: label,
          font: { size: this.width < 480 ? 9 : 11 },
          yref: "paper",
          y: 1,
          yanchor: "bottom",
          showarrow: false,
        })),
        ...layout,
      },
      PLOTLY_SETTINGS,
    );
    if (!this.isDrawn && this.onPick)
      this.host.on("plotly_click", ({ points }) => this.onPick(points[0].pointIndex));
    this.isDrawn = true;
  }
}

/** The axis with only as many of its written ticks as fit side by side. */
function thinned(axis, width) {
  if (!axis.tickvals) return axis;
  const stride = Math.ceil(axis.tickvals.length / Math.max(1, Math.floor((width - 70) / 105)));
  const kept = (values) => values.filter((_, index) => index % stride === 0);
  return { ...axis, tickvals: kept(axis.tickvals), ticktext: kept(axis.ticktext) };
}

function timeAxis() {
  const formats = [
    { dtickrange: [null, 20 * 86400000], value: "%-d %b" },
    { dtickrange: [20 * 86400000, null], value: "%b %Y" },
  ];
  return timeline.dated ? { type: "date", hoverformat: "%-d %b %Y", tickformatstops: formats } : {};
}

/** An axis of working time, whose ticks are dates if the project has any. */
function finishAxis(ticks) {
  const dates = ticks && { tickvals: ticks.map(([at]) => at), ticktext: ticks.map(([, text]) => text) };
  return { title: "Finish", zeroline: false, ...dates };
}

function levelFigure({ places, values, least, most, before, applies }) {
  const own = least === null ? "task" : "stock";
  const steps = (y, style, x = places) => ({ x: x.map(plotted), y, mode: "lines", hoverinfo: "skip", ...style });
  const unseen = { shape: "hv", width: 0 };
  const outline = (x, name, label) => ({
    line: { shape: "hv", width: x.length > 80 ? 0.7 : 1.6, color: colour(name) },
    hoverinfo: "all",
    hovertemplate: `${label}: %{y:,.2~f}<extra></extra>`,
  });
  // What lies beyond a limit is filled, between the level and the level held to that limit.
  const held = values.map((value, index) => clamp(value, least ?? -Infinity, most?.[index] ?? Infinity));
  const beyond = [
    steps(held, { line: unseen }),
    steps(values, { line: unseen, fill: "tonexty", fillcolor: colour("critical") }),
  ];
  const unlevelled = before && {
    ...steps(before.values, outline(before.places, "link", "Before"), before.places),
    fill: "tozeroy",
    fillcolor: tint("link"),
  };
  const limits = [least === null ? null : values.map(() => least), most].filter(Boolean);
  const line = { shape: "hv", color: colour(applies ? "critical" : "muted"), width: 1.5, dash: "dash" };
  const isFew = [values, before?.values ?? [], ...limits]
    .flat()
    .every((value) => Number.isInteger(value) && Math.abs(value) < 5);
  return {
    traces: [
      ...(before ? [unlevelled] : []),
      steps(values, { line: unseen, fill: "tozeroy", fillcolor: `${colour(own)}${before ? "66" : "33"}` }),
      ...(applies ? beyond : []),
      steps(values, outline(places, own, before ? "Levelled" : "Level")),
      ...limits.map((y) => steps(y, { line })),
    ],
    x: {
      ...timeAxis(),
      zeroline: false,
      range: [places[0], places.at(-1) + (places.at(-1) - places[0]) / 80].map(plotted),
    },
    y: { nticks: 5, rangemode: "tozero", ...(isFew ? { dtick: 1 } : {}) },
    hovermode: "x",
  };
}

function histogramFigure({ bars, marks, ticks }) {
  const [first, last] = [bars[0][0], bars.at(-1)[1]];
  const trace = {
    type: "bar",
    x: bars.map(([start, end]) => (start + end) / 2),
    y: bars.map((bar) => bar[2]),
    width: bars.map(([start, end]) => 0.92 * (end - start || 0.2)),
    customdata: bars.map(([start, end]) => rangeText([start, end]) + (timeline.dated ? " working days" : "")),
    marker: { color: colour("task") },
    hovertemplate: "%{customdata}: %{y:.1f}% of runs<extra></extra>",
  };
  const reach = (last - first) / 2;
  return {
    traces: [trace],
    marks: last > first ? marks.filter(({ at }) => at > first - reach && at < last + reach) : [],
    x: { ...finishAxis(ticks), showgrid: false },
    y: { title: "Share of runs", ticksuffix: "%" },
  };
}

function curveFigure({ points, cost, steps, marks, ticks }, picked) {
  const places = points.map((point) => point.x);
  const [first, last] = [Math.min(...places), Math.max(...places)];
  const reach = (last - first) / 2;
  const size = points.length > 60 ? 4 : 9;
  const shape = places[0] === first ? "hv" : "vh"; // A cost holds until the next later finish.
  const trace = {
    x: places,
    customdata: points.map((point) => point.finish),
    y: points.map((point) => point.y),
    mode: "lines+markers",
    line: { color: colour("task"), width: 2, ...(steps ? { shape, dash: "dot", width: 1.5 } : {}) },
    marker: {
      size: points.map((point, index) => (index === picked ? 16 : point.plan === null ? size : 9)),
      symbol: points.map((point, index) => (index === picked ? "diamond" : "circle")),
      color: points.map((point, index) =>
        colour(index === picked ? "critical" : point.plan === null ? "link" : "task"),
      ),
      opacity: 1,
      line: { width: 1, color: colour("card") },
    },
    cliponaxis: false,
    hovertemplate: "Finish %{customdata}: %{y:,.2~f}<extra></extra>",
  };
  return {
    traces: [trace],
    marks: marks.filter(({ at }) => at >= first - reach && at <= last + reach),
    x: { ...finishAxis(ticks), ...(reach ? {} : { range: [first - 4, first + 4] }) },
    y: { title: cost },
    hovermode: "closest",
    hoverdistance: 40,
  };
}
