// Brings each section to life, and redraws the charts for a new theme or for paper.

const root = document.documentElement;
const rowCharts = [];
const charts = [];

function setTheme(theme) {
  root.dataset.theme = theme;
  document.getElementById("theme").textContent = theme === "dark" ? "Light" : "Dark";
  charts.forEach((chart) => chart.redraw());
}

function buildSchedule(section, { views }) {
  const gantt = new Gantt(section.querySelector(".gantt"), { views });
  gantt.setPlan(views[0].plan);
  rowCharts.push(gantt);
}

function buildLevels(section, data) {
  section.querySelectorAll(".chart").forEach((host, index) => {
    charts.push(new Chart(host, () => levelFigure(data.charts[index])));
  });
}

function buildRanges(section, { tasks, simulation }) {
  rowCharts.push(new FloatChart(section.querySelector(".floats"), tasks));
  if (simulation) charts.push(new Chart(section.querySelector(".chart"), () => histogramFigure(simulation)));
}

function buildCurve(section, data) {
  const [host, table] = [section.querySelector(".gantt"), section.querySelector(".table")];
  const rows = [...table.querySelectorAll("tbody tr")];
  const family = data.points.map((point) => point.plan).filter((plan) => plan !== null);
  const gantt = family.length ? new Gantt(host, { family }) : null;
  let picked;
  const pick = (index) => {
    const [{ title, plan }, row] = [data.points[index], rows[index]];
    picked = index;
    rows.forEach((other) => other.setAttribute("aria-current", other === row));
    const header = table.querySelector("thead").offsetHeight;
    table.scrollTop = clamp(
      table.scrollTop,
      row.offsetTop + row.offsetHeight - table.clientHeight,
      row.offsetTop - header,
    );
    section.querySelector(".picked").textContent = title;
    section.querySelector(".absent").hidden = plan !== null;
    host.hidden = plan === null;
    if (plan !== null) gantt.setPlan(plan);
    chart.redraw();
  };
  const chart = new Chart(section.querySelector(".chart"), () => curveFigure(data, picked), pick);
  rows.forEach((row, index) => row.addEventListener("click", () => pick(index)));
  charts.push(chart);
  if (gantt) rowCharts.push(Object.assign(gantt, { mostPrinted: FIRST_PAPER_ROWS + PAPER_ROWS }));
  pick(data.first);
}

let themeOnScreen;

addEventListener("beforeprint", () => {
  if (root.classList.contains("printing")) return;
  themeOnScreen = root.dataset.theme;
  root.dataset.theme = "light";
  root.classList.add("printing");
  rowCharts.forEach((chart) => chart.paper.clientWidth && chart.print());
  charts.forEach((chart) => chart.draw());
});

addEventListener("afterprint", () => {
  root.classList.remove("printing");
  rowCharts.forEach((chart) => chart.paper.replaceChildren());
  setTheme(themeOnScreen);
});

const darkScheme = matchMedia("(prefers-color-scheme: dark)");
const followScheme = () => setTheme(darkScheme.matches ? "dark" : "light");
darkScheme.addEventListener("change", () => root.classList.contains("printing") || followScheme());
followScheme();

document
  .getElementById("theme")
  .addEventListener("click", () => setTheme(root.dataset.theme === "dark" ? "light" : "dark"));
document.getElementById("print").addEventListener("click", () => print());

const builders = {
  schedule: buildSchedule,
  levels: buildLevels,
  ranges: buildRanges,
  crash: buildCurve,
  options: buildCurve,
  cashflow: buildCashflow,
};
for (const [id, data] of Object.entries(sections)) {
  if (data) builders[id](document.getElementById(id), data);
}
