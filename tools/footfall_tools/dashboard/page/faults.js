// The faults that have not cleared, one for each source.
"use strict";

const MOST_FAULTS = 8;

class FaultsView {
  #faults = new Map();
  #shown = "";

  clear() {
    this.#faults.clear();
    this.#show();
  }

  noteFault({ source, name, message }) {
    this.#faults.delete("");
    if (name === null) this.#faults.delete(source);
    else if (this.#faults.has(source) || this.#faults.size < MOST_FAULTS) {
      this.#faults.set(source, { source, name, message });
    }
    this.#show();
  }

  // A report names a fault that began, or shows that all cleared, while nobody was connected.
  noteReport({ fault }) {
    if (fault === null) this.#faults.clear();
    else if (!this.#faults.size) this.#faults.set("", { source: "", name: fault, message: "" });
    this.#show();
  }

  // Faults are repeated while they last; a screen reader should hear each once.
  #show() {
    const faults = [...this.#faults.values()];
    if (JSON.stringify(faults) === this.#shown) return;
    this.#shown = JSON.stringify(faults);
    byId("faults").replaceChildren(...faults.map(({ source, name, message }) => {
      const title = `Fault${source && ` in the ${source}`}: ${name.replaceAll("_", " ")}`;
      return element("p", "notice", element("strong", "", title), message);
    }));
  }
}
