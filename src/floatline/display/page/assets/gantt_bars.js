// The shapes of a Gantt chart. A row has its `index` on the screen, its `bar`, and its `links`.

const STUB = 6;

const isMilestone = (row) => !row.group && row.bar.start === row.bar.finish;

function barKind(row) {
  if (row.group) return "group";
  if (row.bar.stressed) return "stressed";
  if (row.done) return "done";
  return isMilestone(row) ? "milestone" : "task";
}

function barShapes(row, { x, y, pitch }, lastFinish) {
  const { start, finish, lateFinish } = row.bar;
  const [left, middle, half] = [x(start), y(row.index), pitch / 4 + 0.5];
  const width = Math.max(2, x(finish) - left);
  if (row.group) {
    const end = Math.min(5, width / 2);
    const d = `M${left},${middle - 4}h${width}v9l${-end},-4H${left + end}l${-end},4z`;
    return [svg("path", { class: "group", d })];
  }
  const spare = x(Math.min(lateFinish, lastFinish)) - x(finish);
  const was = row.bar.before;
  return [
    was && box("before", x(was[0]) + 0.5, middle - half + 1, Math.max(2, x(was[1]) - x(was[0])), 2 * half - 2),
    spare > 0 && box("float", x(finish), middle - 3, spare, 6),
    isMilestone(row)
      ? diamond(barKind(row), left, middle, half)
      : box(barKind(row), left, middle - half, width, 2 * half, 2),
  ];
}

/** A thin bar under the row's own or, for a milestone, a hollow diamond. */
function baselineShape({ index, baseline: [start, finish] }, { x, y, pitch }) {
  if (start === finish) return diamond("baseline hollow", x(start), y(index), pitch / 4 + 0.5);
  return box("baseline", x(start), y(index) + pitch / 4 + 1.5, Math.max(2, x(finish) - x(start)), 3);
}

/** A path with an arrowhead. The usual finish-to-start link drops onto the bar; others come in from the side. */
function linkPath({ from, to, type }, { x, y, pitch, height }) {
  const end = (row, letter) => {
    const side = letter === "F" ? 1 : -1;
    const place = letter === "F" ? row.bar.finish : row.bar.start;
    const level = clamp(y(row.index), -2 * pitch, height + 2 * pitch);
    return [x(place) + 0.5 + (isMilestone(row) ? (side * pitch) / 4 : 0), level + 0.5, side];
  };
  const [[x1, y1, out], [x2, y2, into]] = [end(from, type[0]), end(to, type[1])];
  const down = y2 > y1 ? 1 : -1;
  if (type === "FS" && x(to.bar.start) >= x(from.bar.finish)) {
    const drop = x(to.bar.start) + (isMilestone(to) ? 0.5 : 3.5);
    return `M${Math.min(x1, drop)},${y1}H${drop}V${y2 - down * (pitch / 4 + 2)}m-3,${-4 * down}l3,${4 * down}l3,${-4 * down}`;
  }
  const [leave, enter] = [x1 + out * STUB, x2 + into * STUB];
  const outer = out > 0 ? Math.max(leave, enter) : Math.min(leave, enter);
  const route = out === into ? `H${outer}` : `H${leave}V${y2 - (down * pitch) / 2}H${enter}`;
  return `M${x1},${y1}${route}V${y2}H${x2 + into}m${4 * into},-3l${-4 * into},3l${4 * into},3`;
}

/** The links of the rows in view, as one path for each style. */
function linkShapes(links, view, selected) {
  const paths = new Map(
    ["", "either", "stressed", "stressed either", "picked", "picked either"].map((k) => [k, ""]),
  );
  for (const link of links) {
    const isPicked = link.from === selected || link.to === selected;
    const weight = isPicked ? "picked" : link.stressed ? "stressed" : "";
    const kind = `${weight} ${link.either ? "either" : ""}`.trim();
    paths.set(kind, paths.get(kind) + linkPath(link, view));
  }
  return [...paths].map(([kind, d]) => d && svg("path", { class: `link ${kind}`, d }));
}

function daysOffShape({ x, place, scale, width, height }) {
  if (scale < 3.4) return false;
  const days = timeline.daysOff.filter((day) => day + 1 > place(0) && day < place(width));
  return svg("path", {
    class: "off",
    d: days.map((day) => `M${x(day)},0V${height}H${x(day + 1)}V0z`).join(""),
  });
}

/** A folded group still shows when its critical tasks run. */
function rolledUpShape(row, { x, y }) {
  const pieces = row.stressedUnder.map(({ start, finish }) => {
    return `M${x(start)},${y(row.index) - 4}H${Math.max(x(finish), x(start) + 2)}v5H${x(start)}z`;
  });
  return svg("path", { class: "stressed", d: [...new Set(pieces)].join("") });
}

function ganttKey(rows, stress, hasEither) {
  const kinds = new Set(rows.map(barKind));
  const bar = (kind, label) => kinds.has(kind) && keyEntry(box(kind, 0, 2, 18, 10, 2), label);
  return [
    bar("stressed", stress),
    bar("task", "Task"),
    bar("done", "Finished"),
    rows.some(isMilestone) && keyEntry(diamond("milestone", 9, 7, 6), "Milestone"),
    kinds.has("group") && keyEntry(box("group", 0, 4, 18, 5), "Group"),
    rows.some((row) => row.bar.lateFinish > row.bar.finish) && keyEntry(box("float", 0, 4, 18, 6), "Float"),
    rows.some((row) => row.bar.before) && keyEntry(box("before", 0.5, 2.5, 17, 9), "Before levelling"),
    rows.some((row) => row.baseline) && keyEntry(box("baseline", 0, 6, 18, 3), "Baseline"),
    hasEither && keyEntry(svg("path", { class: "link either", d: "M0,7.5H18" }), "Either-or link in use"),
  ].filter(Boolean);
}
