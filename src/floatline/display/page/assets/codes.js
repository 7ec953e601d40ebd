// Activity codes. A task's `codes` holds, for each of `timeline.codes`, the number of its value, or -1.

const MOST_CODES_TOLD = 6;
const byText = new Intl.Collator("en", { numeric: true }).compare;

/** The values of one code in order, each with its number, and last the lack of one. */
function valuesOf(kind) {
  const [name, values] = timeline.codes[kind];
  const sorted = [...values.entries()].sort(([, one], [, other]) => byText(one, other));
  const isLacking = timeline.lines.some((line) => line.codes?.[kind] === -1);
  return isLacking ? [...sorted, [-1, `No ${name}`]] : sorted;
}

function groupPicker(onPick) {
  const isOutline = timeline.lines.some((line) => line.group);
  return html(
    "select",
    { "aria-label": "Group by", onchange: (event) => onPick(event.target.selectedIndex - 1) },
    html("option", {}, isOutline ? "Group by WBS" : "No groups"),
    timeline.codes.map(([name]) => html("option", {}, `Group by ${name}`)),
  );
}

function codeFilter(onchange) {
  const options = (name, kind) =>
    valuesOf(kind).map(([number, value]) =>
      html("option", { value: `${kind} ${number}` }, number < 0 ? value : `${name}: ${value}`),
    );
  return html(
    "select",
    { "aria-label": "Filter by code", onchange },
    html("option", { value: "" }, "All codes"),
    timeline.codes.map(([name], kind) => html("optgroup", { label: name }, options(name, kind))),
  );
}

/** Whether a task has the value that is picked in the filter. */
function codeMatcher(filter) {
  const [kind, number] = filter.value.split(" ").map(Number);
  return filter.value === "" ? () => true : (line) => line.codes[kind] === number;
}

/** A heading for each value of a code, followed by its tasks in order of start. */
function codeRows(outline, kind) {
  const tasks = outline.filter((line) => !line.group);
  const groups = new Map(valuesOf(kind).map(([number, name]) => [number, { id: name, name, members: [] }]));
  tasks.sort((one, other) => (one.bar?.start ?? 0) - (other.bar?.start ?? 0));
  for (const task of tasks) {
    const parent = groups.get(task.codes[kind]);
    parent.members.push(Object.assign(task, { depth: 1, parent }));
  }
  const heading = { depth: 0, group: true, links: [], folded: tasks.length > MOST_UNFOLDED };
  return [...groups.values()].flatMap((group) => [Object.assign(group, heading), ...group.members]);
}

/** The bar that covers these tasks, if any of them is performed. */
function spanOf(tasks) {
  const bars = tasks.map((task) => task.bar).filter(Boolean);
  const start = bars.reduce((first, bar) => Math.min(first, bar.start), Infinity);
  const finish = bars.reduce((last, bar) => Math.max(last, bar.finish), -Infinity);
  return bars.length ? { start, finish, lateFinish: finish } : null;
}

function codesText({ codes }) {
  const given = timeline.codes.flatMap(([name, values], kind) =>
    codes[kind] < 0 ? [] : [`${name}: ${values[codes[kind]]}`],
  );
  return given.slice(0, MOST_CODES_TOLD).join("; ") + (given.length > MOST_CODES_TOLD ? "; …" : "");
}
