// The cash flow's two charts.

function cashLine({ places }, name, y, line, more = {}) {
  const hovertemplate = `${name}: %{y:,.0f}<extra></extra>`;
  return { x: places.map(plotted), y, name, mode: "lines", line: { width: 2, ...line }, hovertemplate, ...more };
}

function costFigure(data) {
  const between = { fill: "tonexty", fillcolor: tint("task") };
  return {
    traces: [
      cashLine(data, "Cost", data.cost, { color: colour("task") }),
      cashLine(data, "Cost on late dates", data.late, { color: colour("task"), width: 1.2, dash: "dot" }, between),
      cashLine(data, "Income", data.income, { color: colour("stock") }),
    ],
    x: timeAxis(),
    hovermode: "x",
    showlegend: true,
    legend: { x: 0.01, y: 1, traceorder: "normal", bgcolor: "rgba(0,0,0,0)" },
  };
}

function balanceFigure(data) {
  const balance = data.income.map((income, index) => income - data.cost[index]);
  const part = (held, own) =>
    cashLine(data, "", balance.map(held), { width: 0 }, {
      fill: "tozeroy",
      fillcolor: tint(own),
      hovertemplate: null,
      hoverinfo: "skip",
    });
  return {
    traces: [
      part((value) => Math.min(0, value), "critical"),
      part((value) => Math.max(0, value), "stock"),
      cashLine(data, "Balance", balance, { color: colour("ink"), width: 1.2 }),
    ],
    marks: data.peak ? [{ at: plotted(data.peak[0]), label: data.peak[1] }] : [],
    x: timeAxis(),
    hovermode: "x",
  };
}

function buildCashflow(section, data) {
  const [costs, balance] = section.querySelectorAll(".chart");
  charts.push(new Chart(costs, () => costFigure(data)), new Chart(balance, () => balanceFigure(data)));
}
