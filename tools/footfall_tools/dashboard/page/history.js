// Past days as a chart, a table and a CSV file.
"use strict";

const DAY_FIGURES = ["steps", "distance_m", "kcal", "active_min"];
const DAY_MS = 86_400_000;

// Dates are calendar days, not instants, so they are worked and shown in UTC.
function formatDate(date, parts) {
  return new Date(date).toLocaleDateString([], { ...parts, timeZone: "UTC" });
}

class HistoryView {
  #board;
  #days = null;

  constructor(board) {
    this.#board = board;
    byId("span").addEventListener("change", () => this.show());
    byId("export").addEventListener("click", () => this.#export());
  }

  setDays(days) {
    this.#days = days?.length ? days : null;
    this.show();
  }

  // Follows today's figures. True if they went back, so that the days must be read again.
  noteReport({ totals }) {
    const today = this.#days?.find((day) => day.today);
    if (!today) return false;
    if (totals.today.steps < today.steps) return true;
    for (const name of DAY_FIGURES) today[name] = totals.today[name];
    this.show();
    return false;
  }

  show() {
    byId("history-empty").hidden = Boolean(this.#days);
    byId("history-body").hidden = !this.#days;
    if (!this.#days) return;
    this.#showChart(Number(byId("span").querySelector(":checked").value));
    this.#showTable();
  }

  // The calendar days up to today, with the ones that the counter was off for at zero.
  #calendar(count) {
    const today = this.#days.at(-1);
    if (today.date === null) return this.#days.slice(-count);
    return Array.from({ length: count }, (_, index) => {
      const dayMs = Date.parse(today.date) - (count - 1 - index) * DAY_MS;
      const date = new Date(dayMs).toISOString().slice(0, 10);
      const stored = this.#days.filter((day) => day.date === date); // a clock change can repeat one
      const steps = stored.reduce((sum, day) => sum + day.steps, 0);
      return { date, steps, today: date === today.date };
    });
  }

  #showChart(count) {
    const days = this.#calendar(count);
    const goal = this.#board.report.goal_steps;
    const top = Math.max(goal, ...days.map((day) => day.steps));
    const dense = days.length > 7;
    const sized = (node, steps) => {
      node.style.setProperty("--height", `${(100 * steps) / top}%`);
      return node;
    };
    const bars = days.map((day, index) => {
      const bar = element("div", "bar", ...this.#labels(day, dense, days.length - 1 - index));
      bar.classList.toggle("met", day.steps >= goal);
      bar.classList.toggle("today", day.today);
      return sized(bar, day.steps);
    });
    const chart = byId("chart");
    chart.classList.toggle("dense", dense);
    chart.replaceChildren(...bars, sized(element("div", "goal-line"), goal));
    chart.setAttribute("aria-label", `Steps a day, for ${days.length} days. A table follows.`);
    setText("history-summary", this.#summary(days, goal));
  }

  #labels(day, dense, daysAgo) {
    if (dense) {
      if (daysAgo % 7 !== 3 || !day.date) return [];
      return [element("span", "day", formatDate(day.date, { day: "numeric", month: "short" }))];
    }
    const weekday = day.date ? formatDate(day.date, { weekday: "short" }) : "?";
    const steps = day.steps.toLocaleString([], { notation: "compact", maximumFractionDigits: 1 });
    return [element("span", "value", steps), element("span", "day", day.today ? "Today" : weekday)];
  }

  #summary(days, goal) {
    const past = days.filter((day) => !day.today && day.steps);
    if (!past.length) return "The dashed line is your goal. Past days will appear here.";
    const mean = past.reduce((sum, day) => sum + day.steps, 0) / past.length;
    const met = days.filter((day) => day.steps >= goal).length;
    return `Average ${formatNumber(mean)}. Goal met on ${met} ${met === 1 ? "day" : "days"}.`;
  }

  #showTable() {
    const rows = this.#days.map((day) => {
      const parts = { weekday: "short", day: "numeric", month: "short" };
      const date = day.date ? formatDate(day.date, parts) + (day.estimated ? " ?" : "") : "No date";
      const heading = element("th", "", day.today ? "Today" : date);
      heading.scope = "row";
      const distance = formatDistance(day.distance_m, this.#board.units);
      const cells = [formatNumber(day.steps), distance, formatNumber(day.kcal)];
      return element("tr", "", heading, ...cells.map((text) => element("td", "", text)));
    });
    const body = byId("history-rows");
    rows.reverse();
    // Rows that stay in place keep a screen reader's position while today's figures move.
    if (body.rows.length !== rows.length) body.replaceChildren(...rows);
    else rows.forEach((row, at) => row.isEqualNode(body.rows[at]) || body.rows[at].replaceWith(row));
  }

  #export() {
    const cells = (day) => [day.date, ...DAY_FIGURES.map((name) => day[name]), day.estimated ? 1 : 0];
    const rows = [["date", ...DAY_FIGURES, "date_estimated"], ...this.#days.map(cells)];
    const file = new Blob(rows.map((row) => `${row.join(",")}\n`), { type: "text/csv" });
    const link = element("a");
    link.href = URL.createObjectURL(file);
    link.download = `footfall-${protocolTime(new Date()).slice(0, 10)}.csv`;
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
  }
}
