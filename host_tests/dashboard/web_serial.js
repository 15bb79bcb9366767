// A strict navigator.serial. The test supplies `usbWrite(bytes)`, which reaches the board.
// What a real browser would punish is thrown, and also listed in `violations`.
(() => {
  window.violations ??= [];
  function violate(name, message) {
    violations.push(message);
    throw new DOMException(message, name);
  }
  const lost = () => new DOMException("The device has been lost.", "NetworkError");

  class Port {
    plugged = true;
    isOpen = false;
    #readable = null;
    #writable = null;
    controller = null;

    getInfo() {
      return { usbVendorId: 0x2e8a, usbProductId: 0x0005 };
    }

    async open({ baudRate }) {
      if (this.isOpen) violate("InvalidStateError", "The port is already open.");
      if (baudRate !== 115200) violate("NetworkError", "Wrong baud rate.");
      if (!this.plugged || cable.busy) throw new DOMException("Failed to open.", "NetworkError");
      this.isOpen = true;
    }

    get readable() {
      if (!this.isOpen || !this.plugged) return this.#readable;
      return (this.#readable ??= new ReadableStream({
        start: (controller) => (this.controller = controller),
        cancel: () => (this.#readable = this.controller = null),
      }));
    }

    get writable() {
      if (!this.isOpen || !this.plugged) return this.#writable;
      return (this.#writable ??= new WritableStream({
        write: (bytes) => (this.plugged ? usbWrite([...bytes]) : Promise.reject(lost())),
      }));
    }

    failReading(error) {
      this.controller?.error(error);
      this.#readable = this.controller = null;
    }

    async close() {
      if (!this.isOpen) violate("InvalidStateError", "The port is already closed.");
      if (this.#readable?.locked || this.#writable?.locked) violate("TypeError", "A stream is locked.");
      this.isOpen = false;
      this.#readable = this.#writable = this.controller = null;
    }
  }

  let port = new Port();
  let granted = false;

  window.cable = {
    busy: false,
    isOpen: () => port.isOpen,
    // In pieces that ignore the ends of lines, and of characters.
    deliver(bytes) {
      for (let at = 0; at < bytes.length; at += 37) {
        port.controller?.enqueue(Uint8Array.from(bytes.slice(at, at + 37)));
      }
    },
    overrun: () => port.failReading(new DOMException("Overrun.", "BufferOverrunError")),
    unplug() {
      port.plugged = false;
      port.failReading(lost());
    },
    plug() {
      port = new Port(); // never the old object
    },
  };

  Object.defineProperty(navigator, "serial", {
    value: {
      async requestPort() {
        if (!navigator.userActivation.isActive) violate("SecurityError", "No user gesture.");
        if (!port.plugged) throw new DOMException("No port selected by the user.", "NotFoundError");
        granted = true;
        return port;
      },
      getPorts: async () => (granted && port.plugged ? [port] : []),
    },
  });
})();
