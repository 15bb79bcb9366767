// Joins a connection to the cards. The cards see this object as `board`.
"use strict";

const CLOCK_TOLERANCE_MS = 5000;
const NOTICE_MS = 15_000;

class App {
  report = null;
  units = UNITS.metric;
  #connection = null;
  #syncing = null; // the connection that #sync is working on
  #syncAgain = false;
  #noticeTimer;
  #unlocker = new Unlocker((line) => this.#connection.command(line));
  #today = new TodayView(this);
  #faults = new FaultsView();
  #history = new HistoryView(this);
  #settings = new SettingsView(this);
  #calibration = new CalibrationView(this);

  constructor() {
    const demo = new URLSearchParams(location.search).has("demo");
    const ways = [
      ["connect-bluetooth", BluetoothTransport, !demo && Boolean(navigator.bluetooth)],
      ["connect-serial", SerialTransport, !demo && Boolean(navigator.serial)],
      ["connect-demo", DemoTransport, demo],
    ];
    for (const [id, Transport, available] of ways) {
      byId(id).hidden = !available;
      onUse(id, "connect-error", () => this.#connect(Transport));
    }
    byId("ways").hidden = !ways.some(([, , available]) => available);
    byId("no-api").hidden = !byId("ways").hidden;
    byId("insecure").hidden = isSecureContext;
    byId("no-bluetooth").hidden = demo || !navigator.serial || Boolean(navigator.bluetooth);
    byId("welcome").hidden = false;
    byId("disconnect").addEventListener("click", () => this.#connection.stop());
    byId("enter-code").addEventListener("click", () => this.#sync(true));

    if (demo) byId("connect-demo").click();
    // Without its offline copy the page still works, wherever it can be fetched.
    else navigator.serviceWorker?.register("offline.js").catch(() => {});
  }

  async command(line, mayAsk = true) {
    const reply = await this.#unlocker.command(this.#connection.transport.id, line, mayAsk);
    // The code may just have been given, for this command.
    if (!byId("locked").hidden && !this.#syncing) this.#sync(false);
    return reply;
  }

  async readSettings() {
    const reply = await this.#connection.command("get");
    const settings = new Map(reply.map(({ name, value }) => [name, value]));
    this.units = settings.get("units") === "imperial" ? UNITS.imperial : UNITS.metric;
    this.#settings.show(settings);
    this.#showReport();
    this.#history.show();
  }

  async #connect(Transport) {
    let transport;
    try {
      transport = await Transport.choose();
    } catch (error) {
      if (/cancel|No port selected/i.test(error.message)) return;
      throw error;
    }
    if (this.#connection) return;
    this.#connection = new Connection(transport, {
      connected: () => this.#onConnected(),
      lost: () => this.#showLink("reconnecting", "Reconnecting…"),
      message: (message) => this.#onMessage(message),
    });
    this.#showLink("connecting", "Connecting…");
    try {
      await this.#connection.run();
    } finally {
      this.#forgetBoard();
    }
  }

  #onConnected() {
    const first = byId("board").hidden;
    this.#showLink("connected", this.#connection.transport.name);
    byId("welcome").hidden = true;
    byId("board").hidden = false;
    if (first) byId("today").focus({ preventScroll: true });
    this.#sync(first);
  }

  #forgetBoard() {
    this.#connection = null;
    this.report = null;
    this.#faults.clear();
    this.#history.setDays(null);
    this.#settings.reset();
    this.#calibration.reset();
    this.#notify("");
    this.#showLink("off", "Not connected");
    byId("unlock").close();
    byId("locked").hidden = true;
    byId("board").hidden = true;
    byId("welcome").hidden = false;
  }

  #onMessage(message) {
    if (message.type === "fault") this.#faults.noteFault(message);
    if (message.type !== "report") return;
    const previous = this.report;
    this.report = message;
    const restarted = previous && previous.boot !== message.boot;
    if (restarted) {
      this.#faults.clear();
      this.#notify("The counter restarted.");
    }
    this.#faults.noteReport(message);
    this.#showReport();
    const wentBack = this.#history.noteReport(message);
    const hour = (report) => String(report.time).split(":")[0];
    const newHour = previous && hour(previous) !== hour(message); // a day can begin on any hour
    if ((restarted || wentBack || newHour) && document.body.dataset.link === "connected") {
      this.#sync(false);
    }
  }

  #showReport() {
    if (!this.report) return;
    this.#today.show(this.report, this.units);
    this.#calibration.show(this.report, this.units);
  }

  // Reads the settings, sets the clock and reads the history; one round at a time.
  async #sync(mayAsk) {
    this.#syncAgain = Boolean(this.#syncing);
    if (this.#syncing) return;
    this.#syncing = this.#connection;
    try {
      await this.readSettings();
      await this.#setClock(mayAsk);
      const reply = await this.command("history", mayAsk);
      this.#history.setDays(reply.filter((message) => message.type === "day"));
      byId("locked").hidden = true;
    } catch (error) {
      // After a lost link, the next connection does all this again.
      if (this.#connection !== this.#syncing) return;
      if (error.reason === "locked") {
        byId("locked").hidden = false;
        this.#history.setDays(null);
      } else if (error instanceof CommandError || error instanceof NoReplyError) {
        this.#notify(error.message);
      }
    } finally {
      this.#syncing = null;
      if (this.#syncAgain && this.#connection) this.#sync(false);
    }
  }

  async #setClock(mayAsk) {
    const [{ time } = {}] = await this.command("time");
    const errorMs = Date.parse(String(time).replace(" ", "T")) - Date.now();
    if (Math.abs(errorMs) <= CLOCK_TOLERANCE_MS) return;
    await this.command(() => `time ${protocolTime(new Date())}`, mayAsk);
  }

  #showLink(state, text) {
    document.body.dataset.link = state;
    setText("link-state", text);
  }

  #notify(text) {
    setText("notice", text);
    clearTimeout(this.#noticeTimer);
    this.#noticeTimer = setTimeout(() => setText("notice", ""), NOTICE_MS);
  }
}

new App();
