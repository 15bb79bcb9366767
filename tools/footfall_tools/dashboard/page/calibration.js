// Guides one walk of known length, from which the counter learns the wearer's step length.
"use strict";

const SETTLE_S = 5; // the last steps are credited a few seconds late

class CalibrationView {
  #board;
  #walk = null;

  constructor(board) {
    this.#board = board;
    onUse("calibration-ready", "calibration-error", () => this.#start());
    onUse("calibration-finish", "calibration-error", () => this.#finish());
    onUse("calibration-cancel", "calibration-error", async () => {
      this.#end("Cancelled. Nothing was changed.");
      await board.command("calibrate cancel");
    });
  }

  reset() {
    this.#setWalk(null);
    setText("calibration-result", "");
    setText("calibration-error", "");
  }

  show(report, units) {
    setText("calibration-unit", units.short);
    if (!this.#walk) return;
    if (report.boot !== this.#walk.boot) {
      this.#end("");
      setText("calibration-error", "The counter restarted during the walk. Please start again.");
      return;
    }
    const steps = report.totals.lifetime.steps - this.#walk.startSteps;
    setFigure("calibration-steps", { value: formatNumber(steps), unit: "steps" });
  }

  async #start() {
    const { units } = this.#board;
    const [low, high] = [Math.ceil(10 / units.shortM), Math.floor(10_000 / units.shortM)];
    const length = readNumber(byId("calibration-ready").elements.walk, "The length", low, high);
    setText("calibration-result", "");
    await this.#board.command("calibrate start");
    await this.#board.command("status");
    const { report } = this.#board;
    this.#setWalk({
      metres: length * units.shortM,
      guide: `Walk the ${length} ${units.short} at your normal pace, then stop.`,
      boot: report.boot,
      startSteps: report.totals.lifetime.steps,
    });
    this.show(report, units);
    byId("calibration-finish").focus();
  }

  async #finish() {
    const walk = this.#walk;
    try {
      setText("calibration-guide", `Stand still for ${SETTLE_S} seconds while the last steps come in.`);
      await pause(SETTLE_S * 1000);
      if (this.#walk !== walk) return;
      const reply = await this.#board.command(`calibrate ${walk.metres.toFixed(1)}m`);
      const result = reply.find((message) => message.type === "calibration");
      this.#end(result ? this.#describe(result) : "Calibrated.");
    } finally {
      if (this.#walk === walk) setText("calibration-guide", walk.guide);
    }
  }

  #describe({ steps, measured_m: measured, true_m: actual }) {
    const { short, shortM } = this.#board.units;
    const length = (metres) => `${formatNumber(metres / shortM)} ${short}`;
    return `Calibrated. Your ${formatNumber(steps)} steps had measured ${length(measured)}; ` +
      `the same walk will now measure ${length(actual)}.`;
  }

  #end(result) {
    const hadFocus = byId("calibration-walking").contains(document.activeElement);
    this.#setWalk(null);
    setText("calibration-result", result);
    if (hadFocus) byId("calibration-start").focus();
  }

  #setWalk(walk) {
    this.#walk = walk;
    byId("calibration-ready").hidden = Boolean(walk);
    byId("calibration-walking").hidden = !walk;
    setText("calibration-guide", walk?.guide ?? "");
  }
}
