// Sends commands that may be locked, and finds the code for them: from memory, else by asking.
"use strict";

class Unlocker {
  #send;
  #codes = new Map();
  #asking = null;

  // `send(line)` runs one command on the current connection.
  constructor(send) {
    this.#send = send;
    const { code, remember } = byId("unlock-form").elements;
    onUse("unlock-form", "unlock-error", async () => {
      const digits = code.value.replace(/[\s-]/g, "");
      if (!/^\d+$/.test(digits)) refuse(code, "The code is made of digits.");
      const { deviceId } = this.#asking;
      await this.#send(`unlock ${digits}`);
      this.#codes.set(deviceId, digits);
      this.#store(deviceId, remember.checked ? digits : null);
      byId("unlock").close("unlocked");
    });
    byId("unlock-cancel").addEventListener("click", () => byId("unlock").close());
  }

  async command(deviceId, line, mayAsk) {
    try {
      return await this.#send(line);
    } catch (error) {
      if (error.reason !== "locked") throw error;
    }
    const unlocked = (await this.#useKnownCode(deviceId)) || (mayAsk && (await this.#ask(deviceId)));
    if (!unlocked) throw new CommandError("This needs the counter’s code.", "locked");
    return this.#send(line);
  }

  async #useKnownCode(deviceId) {
    const code = this.#codes.get(deviceId) ?? this.#stored(deviceId);
    if (!code) return false;
    try {
      await this.#send(`unlock ${code}`);
      return true;
    } catch (error) {
      if (!(error instanceof CommandError)) throw error;
      // The code has been replaced, and each wrong try makes the counter slower to take one.
      if (error.reason !== "wait") {
        this.#codes.delete(deviceId);
        this.#store(deviceId, null);
      }
      return false;
    }
  }

  #ask(deviceId) {
    if (this.#asking) return this.#asking.answer;
    const dialog = byId("unlock");
    const answer = new Promise((resolve) => {
      dialog.onclose = () => {
        this.#asking = null;
        resolve(dialog.returnValue === "unlocked");
      };
    });
    this.#asking = { deviceId, answer };
    byId("unlock-form").reset();
    setText("unlock-error", "");
    dialog.returnValue = "";
    dialog.showModal();
    return answer;
  }

  // A browser set to keep no site data throws on any use of localStorage.
  #stored(deviceId) {
    try {
      return localStorage.getItem(`footfall-code-${deviceId}`);
    } catch {
      return null;
    }
  }

  #store(deviceId, code) {
    try {
      if (code) localStorage.setItem(`footfall-code-${deviceId}`, code);
      else localStorage.removeItem(`footfall-code-${deviceId}`);
    } catch {
      // The code is then kept until the page closes.
    }
  }
}
