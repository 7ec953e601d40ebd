// The Gantt chart: its outline, its controls, and which rows they leave in view.

const MOST_UNFOLDED = 64;

class Gantt extends RowChart {
  dated = timeline.dated;
  axisTitle = "Time";
  marks = timeline.marks;

  /** `views` are the plans that the reader can switch between. All plans in `family` share one axis. */
  constructor(host, { views = [], family = views.map((view) => view.plan) }) {
    super("Gantt chart");
    // Bars and links go by the place in `outline`. `lines` is the same, unless tasks are grouped by a code.
    this.lines = this.outline = outlineRows();
    this.extent = extentOf(family);
    this.key = html("div", { class: "key" });
    this.details = html("div", { class: "details", hidden: true, "aria-live": "polite" });
    host.append(this.toolbar(views), this.scroller, this.paper, this.key, this.details);
    this.scroller.addEventListener("click", (event) => this.onClick(event));
    this.scroller.addEventListener("keydown", (event) => this.onKey(event));
    this.scroller.addEventListener("wheel", (event) => this.onWheel(event), { passive: false });
  }

  toolbar(views) {
    const filter = () => {
      this.scroller.scrollTop = 0;
      for (const line of this.lines) line.hiddenByHand = false;
      this.refresh();
    };
    const button = (label, text, onclick) =>
      html("button", { type: "button", "aria-label": label, onclick }, text);
    this.search = searchBox(filter);
    this.onlyStressed = html("input", { type: "checkbox", onchange: filter });
    this.onlyMoved = html("input", { type: "checkbox", onchange: filter });
    this.movedLabel = html("label", {}, this.onlyMoved, "Moved only");
    this.levels = this.levelPicker();
    this.codeFilter = codeFilter(filter);
    this.withLinks = html("input", { type: "checkbox", checked: true, onchange: () => this.draw() });
    this.stressLabel = html("span");
    this.count = html("output");
    const plans = html(
      "select",
      { "aria-label": "Plan", onchange: () => this.setPlan(views[plans.selectedIndex].plan) },
      views.map((view) => html("option", {}, view.label)),
    );
    return html(
      "div",
      { class: "toolbar" },
      views.length > 1 && plans,
      this.search,
      timeline.codes.length > 0 && [groupPicker((kind) => this.groupBy(kind)), this.codeFilter],
      this.levels,
      html("label", {}, this.onlyStressed, this.stressLabel),
      this.movedLabel,
      timeline.links.length > 0 && html("label", {}, this.withLinks, "Links"),
      this.count,
      html(
        "div",
        { class: "zoom" },
        button("Zoom out", "−", () => this.zoomOnRows(1 / 2)),
        button("Zoom in", "+", () => this.zoomOnRows(2)),
        button("Fit the whole project", "Fit", () => this.zoomOnRows(0)),
      ),
    );
  }

  /** Opens at the deepest level of the outline that is still short enough to take in. */
  levelPicker() {
    const counts = [];
    for (const { depth } of this.lines) counts[depth] = (counts[depth] ?? 0) + 1;
    if (counts.length < 2) return false;
    let [opening, total] = [0, counts[0]];
    while (opening + 1 < counts.length && (total < 3 || total + counts[opening + 1] <= MOST_UNFOLDED)) {
      total += counts[++opening];
    }
    const foldTo = (depth) => this.outline.forEach((line) => (line.folded = line.depth >= depth));
    foldTo(opening);
    const onchange = (event) => {
      foldTo(event.target.selectedIndex);
      this.refresh();
    };
    const name = (depth) => (depth + 1 < counts.length ? `Level ${depth + 1}` : "All levels");
    const levels = counts.map((_, depth) => html("option", { selected: depth === opening }, name(depth)));
    return html("select", { "aria-label": "Outline", onchange }, levels);
  }

  /** Groups the tasks by the code with this number or, if it is negative, as the outline does. */
  groupBy(kind) {
    for (const line of this.outline) Object.assign(line, line.inOutline, { index: null });
    this.lines = kind < 0 ? this.outline : codeRows(this.outline, kind);
    if (this.levels) this.levels.hidden = kind >= 0;
    this.scroller.scrollTop = 0;
    this.selected = null;
    this.setPlan(this.plan);
  }

  setPlan(number) {
    const { bars, stress, before, moves, ...special } = timeline.plans[(this.plan = number)];
    this.outline.forEach((line, index) => {
      const [start, finish, lateFinish, stressed, duration, totalFloat, freeFloat] = bars[index] ?? [];
      line.bar = bars[index] && { start, finish, lateFinish, stressed, duration, totalFloat, freeFloat };
      const [delay, why] = moves[index] ?? [];
      if (why) Object.assign(line.bar, { delay, why, before: timeline.plans[before]?.bars[index] });
      line.links = [];
    });
    for (const line of this.lines) {
      if (line.members) line.bar = spanOf(line.members);
      line.stressedUnder = [];
      if (line.group || !line.bar?.stressed) continue;
      for (let above = line.parent; above; above = above.parent) above.stressedUnder.push(line.bar);
    }
    this.isOutline = this.lines.some((line) => line.group);
    this.hasMoves = Object.keys(moves).length > 0;
    this.movedLabel.hidden = !this.hasMoves;
    this.onlyMoved.checked &&= this.hasMoves;
    const [unused, tight] = [new Set(special.unused), new Set(special.tight)];
    let hasEither = false;
    timeline.links.forEach(([one, other, type, lag, label], index) => {
      const link = { from: this.outline[one], to: this.outline[other], type, lag, either: label !== null };
      link.stressed = tight.has(index);
      if (unused.has(index) || one === other || !link.from.bar || !link.to.bar) return;
      link.from.links.push(link);
      link.to.links.push(link);
      hasEither ||= link.either;
    });
    const performed = this.lines.filter((line) => line.bar);
    this.tasks = performed.filter((line) => !line.group);
    this.hasFloat = this.tasks.some((line) => line.bar.totalFloat !== null);
    this.widths = {
      time: widthFor(
        performed.flatMap(({ bar }) => [numberText(bar.start), numberText(bar.finish)]),
        54,
      ),
      duration: widthFor(
        performed.map(durationText),
        timeline.dated && !this.lines.some((line) => line.normal) ? 48 : 68,
      ),
      float: widthFor(
        performed.map(({ bar }) => numberText(bar.totalFloat)),
        54,
      ),
    };
    this.stress = stress;
    this.stressLabel.textContent = `${stress} only`;
    this.key.replaceChildren(...ganttKey(performed, stress, hasEither));
    this.refresh();
    this.select(this.selected?.bar ? this.selected : null);
  }

  get isFiltered() {
    const isTicked = this.onlyStressed.checked || this.onlyMoved.checked;
    return isTicked || this.codeFilter.value !== "" || this.search.value.trim() !== "";
  }

  /** A filter opens every group that holds a match, and folds made under it last only as long as it does. */
  get foldFlag() {
    return this.isFiltered ? "hiddenByHand" : "folded";
  }

  refresh() {
    const [matches, hasCode, flag] = [matcher(this.search.value), codeMatcher(this.codeFilter), this.foldFlag];
    const isWanted = (line) =>
      (line.bar.stressed || !this.onlyStressed.checked) &&
      (line.bar.why || !this.onlyMoved.checked) &&
      hasCode(line);
    let found = 0;
    for (const line of this.lines) {
      line.named = line.parent?.named || matches(line);
      line.kept = false;
      if (line.group || !line.bar || !line.named || !isWanted(line)) continue;
      found++;
      for (let above = line; above && !above.kept; above = above.parent) above.kept = true;
    }
    const rows = [];
    for (const line of this.lines) {
      const isOpen = !line.parent || (line.parent.index !== null && !line.parent[flag]);
      line.index = line.kept && line.bar && isOpen ? rows.push(line) - 1 : null;
    }
    this.count.value = countText(found, this.tasks.length);
    this.show(rows);
  }

  columns(width) {
    const time = timeline.dated ? 80 : this.widths.time;
    const name = (row) => [
      html("span", { style: `margin-left:${Math.min(120, 12 * row.depth)}px` }),
      row.group ? html("span", { class: "fold" }) : row.parent && html("span", { style: "margin-left:16px" }),
      html("bdi", {}, row.name),
      timeline.showIds && !row.group && html("small", {}, row.id),
    ];
    const duration = (row) => html("span", { class: isShortened(row) && "flag" }, durationText(row));
    const float = ({ bar }) =>
      html("span", { class: bar.totalFloat < 0 && "flag" }, numberText(bar.totalFloat));
    const delay = ({ bar }) => numberText(bar.delay);
    return [
      nameColumn(width, this.isOutline, name),
      { title: "Start", width: time, number: true, content: ({ bar }) => placeText(bar.start) },
      { title: "Finish", width: time, number: true, content: (row) => finishText(row) },
      {
        title: timeline.dated ? "Days" : "Duration",
        width: this.widths.duration,
        number: true,
        content: duration,
      },
      ...(this.hasFloat ? [{ title: "Float", width: this.widths.float, number: true, content: float }] : []),
      ...(this.hasMoves ? [{ title: "Delay", width: 62, number: true, content: delay }] : []),
    ].slice(0, width < 700 ? 1 : undefined);
  }

  rowAttributes(row) {
    const group = { class: "row group", "aria-expanded": String(!row[this.foldFlag]) };
    return { "aria-level": row.depth + 1, ...(row.group ? group : {}) };
  }

  paint(view) {
    const rows = this.rows.slice(view.from, view.to);
    const isDrawn = ({ from, to }) =>
      from.index !== null &&
      to.index !== null &&
      (this.withLinks.checked || [from, to].includes(this.selected));
    return [
      daysOffShape(view),
      ...linkShapes(new Set(rows.flatMap((row) => row.links).filter(isDrawn)), view, this.selected),
      ...rows.map((row) => row.baseline && baselineShape(row, view)),
      ...rows.flatMap((row) => barShapes(row, view, this.extent[1])),
      ...rows.map((row) => row.group && row[this.foldFlag] && rolledUpShape(row, view)),
    ];
  }

  describe(row) {
    const { start, duration, totalFloat, freeFloat, stressed, delay, why } = row.bar;
    const facts = [
      duration != null && `Duration ${numberText(duration)}`,
      totalFloat != null && `total float ${numberText(totalFloat)}`,
      freeFloat != null && `free float ${numberText(freeFloat)}`,
      stressed && this.stress.toLowerCase(),
      row.done && "finished",
    ];
    const from = placeText(start, { full: true });
    return [
      row.name === row.id ? row.name : `${row.name} (${row.id})`,
      isMilestone(row) ? `At ${from}` : `From ${from} to ${finishText(row, true)}`,
      facts.filter(Boolean).join(", "),
      ...(row.baseline ? [baselineText(row)] : []),
      ...(why ? [`Delayed by ${numberText(delay)}. ${why}.`] : []),
      ...(row.codes ? [codesText(row)] : []),
    ];
  }

  select(row) {
    this.selected = row;
    this.details.hidden = !row;
    this.draw();
    if (!row) return;
    const neighbours = (title, here, there) => {
      const buttons = row.links
        .filter((link) => link[here] === row)
        .map((link) => {
          const lag = link.lag ? `${link.lag > 0 ? "+" : ""}${numberText(link.lag)}` : "";
          const how = link.type === "FS" && !lag ? "" : ` (${link.type}${lag})`;
          return html(
            "button",
            { type: "button", onclick: () => this.goTo(link[there]) },
            link[there].name + how,
          );
        });
      return buttons.length ? [html("div", {}, title, buttons)] : [];
    };
    const lines = this.describe(row).map((line) => html("div", {}, line));
    this.details.replaceChildren(
      ...lines,
      ...neighbours("After", "to", "from"),
      ...neighbours("Before", "from", "to"),
    );
  }

  goTo(row) {
    if (row.index === null) {
      this.search.value = this.codeFilter.value = "";
      this.onlyStressed.checked = this.onlyMoved.checked = false;
      for (let above = row.parent; above; above = above.parent) above.folded = false;
      this.refresh();
    }
    this.select(row);
    if (row.index !== null) this.reveal(row.index, row.bar.start);
  }

  fold(row, folded) {
    row[this.foldFlag] = folded;
    this.refresh();
  }

  /** Zooms on the selected task or, without one, on the middle of the bars in view. */
  zoomOnRows(factor) {
    const { place, width } = this.onScreen;
    const top = Math.floor(this.scroller.scrollTop / ROW);
    const rows = this.rows.slice(top, top + this.scroller.clientHeight / ROW);
    const starts = (rows.includes(this.selected) ? [this.selected] : rows.filter((row) => !row.group))
      .map((row) => row.bar.start)
      .filter((start) => start >= place(0) && start <= place(width))
      .sort((one, other) => one - other);
    this.zoomBy(factor, starts[starts.length >> 1] ?? place(width / 2), width / 2);
  }

  onClick(event) {
    const row = this.rowAt(event);
    if (row?.group) this.fold(row, !row[this.foldFlag]);
    else if (row === this.selected) this.select(null);
    else if (row) this.goTo(row);
  }

  onKey(event) {
    const row = this.selected;
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step && this.rows.length)
      this.goTo(this.rows[clamp((row?.index ?? -1) + step, 0, this.rows.length - 1)]);
    else if (row?.group && ["ArrowLeft", "ArrowRight"].includes(event.key))
      this.fold(row, event.key === "ArrowLeft");
    else if (event.key === "Escape") this.select(null);
    else return;
    event.preventDefault();
  }

  onWheel(event) {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    const x = Math.max(0, event.clientX - this.scroller.getBoundingClientRect().left - this.onScreen.left);
    this.zoomBy(Math.exp(-clamp(event.deltaY, -50, 50) / 150), this.onScreen.place(x), x);
  }
}

const isShortened = ({ bar, normal }) => bar.duration < normal - 0.01;
const durationText = (row) =>
  (isShortened(row) ? `${numberText(row.normal)} → ` : "") + numberText(row.bar.duration);
const finishText = (row, full = false) => placeText(row.bar.finish, { full, finish: !isMilestone(row) });

const baselineText = ({ baseline: [start, finish] }) =>
  `Baseline ${placeText(start, { full: true })}` +
  (finish > start ? ` to ${placeText(finish, { full: true, finish: true })}` : "");

function outlineRows() {
  const path = [];
  return timeline.lines.map((line) => {
    const inOutline = { depth: line.depth, parent: path[line.depth - 1] };
    for (let above = inOutline.parent; above && line.baseline; above = above.parent) {
      const [start, finish] = above.baseline ?? line.baseline;
      above.baseline = [Math.min(start, line.baseline[0]), Math.max(finish, line.baseline[1])];
    }
    return (path[line.depth] = { ...line, ...inOutline, inOutline });
  });
}

/** From the first start to the last finish of these plans, and on to a marked date that lies near. */
function extentOf(plans) {
  let [first, last] = [timeline.dated ? Infinity : 0, -Infinity];
  const baselines = timeline.lines.map((line) => line.baseline);
  for (const bar of [...plans.flatMap((number) => timeline.plans[number].bars), ...baselines]) {
    if (bar) [first, last] = [Math.min(first, bar[0]), Math.max(last, bar[1])];
  }
  const near = timeline.marks
    .map((mark) => mark.at)
    .filter((at) => at > last && at < last + (last - first) / 2);
  return last > first ? [first, Math.max(last, ...near)] : [first - timeline.dated, first + 1];
}
