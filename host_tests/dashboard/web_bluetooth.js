// A strict navigator.bluetooth. The test supplies `radio(action, bytes)`, which reaches the board.
// What a real browser or the board would punish is thrown, and also listed in `violations`.
(() => {
  const UART = "6e400001-b5a3-f393-e0a9-e50e24dcca9e";
  const RX = "6e400002-b5a3-f393-e0a9-e50e24dcca9e";
  const TX = "6e400003-b5a3-f393-e0a9-e50e24dcca9e";
  const delay = () => new Promise((resolve) => setTimeout(resolve, 2));

  window.violations ??= [];
  function violate(name, message) {
    violations.push(message);
    throw new DOMException(message, name);
  }

  let allowedServices = [];
  let connection = null;
  const device = Object.assign(new EventTarget(), { id: "AbCdEf==" });
  const disconnected = () => new DOMException("GATT Server is disconnected.", "NetworkError");

  async function operate(owner, work) {
    if (!connection) throw disconnected();
    if (owner !== connection) violate("InvalidStateError", "Characteristic is no longer valid.");
    if (owner.busy) violate("NetworkError", "GATT operation already in progress.");
    owner.busy = true;
    try {
      await delay();
      if (owner !== connection) throw disconnected();
      const result = await work();
      await delay(); // so a notification can arrive before its write is confirmed
      if (owner !== connection) throw disconnected();
      return result;
    } finally {
      owner.busy = false;
    }
  }

  function characteristic(owner, uuid) {
    const made = new EventTarget();
    made.writeValueWithResponse = (bytes) => operate(owner, () => {
      if (uuid !== RX) violate("NotSupportedError", "GATT operation not permitted.");
      if (bytes.byteLength > 20) violate("NotSupportedError", "Over 20 bytes in one write.");
      if (!owner.notifying) violate("NotSupportedError", "A write before subscribing.");
      if (window.failNextWrite) {
        window.failNextWrite = false;
        throw new DOMException("GATT operation failed for unknown reason.", "NotSupportedError");
      }
      return radio("write", [...bytes]);
    });
    made.startNotifications = () => operate(owner, async () => {
      if (uuid !== TX) violate("NotSupportedError", "GATT operation not permitted.");
      await radio("subscribe");
      owner.notifying = made;
      return made;
    });
    return made;
  }

  function drop() {
    connection = null;
    setTimeout(() => device.dispatchEvent(new Event("gattserverdisconnected")));
  }

  device.gatt = {
    async connect() {
      if (connection) return this;
      await delay();
      if (!(await radio("connect"))) throw new DOMException("Connection attempt failed.", "NetworkError");
      connection = {};
      return this;
    },
    disconnect() {
      if (!connection) return;
      drop();
      radio("disconnect");
    },
    getPrimaryService(uuid) {
      const owner = connection;
      if (!allowedServices.includes(uuid)) violate("SecurityError", "Service not asked for.");
      return operate(owner, () => {
        if (uuid !== UART) violate("NotFoundError", "No such service.");
        return {
          getCharacteristic: (wanted) => operate(owner, () => {
            if (![RX, TX].includes(wanted)) violate("NotFoundError", "No such characteristic.");
            return characteristic(owner, wanted);
          }),
        };
      });
    },
  };

  async function requestDevice({ filters, optionalServices = [] }) {
    if (!navigator.userActivation.isActive) violate("SecurityError", "No user gesture.");
    const advertised = await radio("scan");
    const matches = ({ services = [], namePrefix = "" }) =>
      advertised.name.startsWith(namePrefix) &&
      services.every((uuid) => advertised.services.includes(uuid));
    if (!advertised || !filters.some(matches)) {
      throw new DOMException("User cancelled the requestDevice() chooser.", "NotFoundError");
    }
    allowedServices = [...filters.flatMap(({ services = [] }) => services), ...optionalServices];
    device.name = advertised.name;
    return device;
  }

  // The test calls this with what the board has notified, or null once the link is down.
  window.deliverPackets = (packets) => {
    if (packets === null) return connection && drop();
    for (const packet of packets) {
      const target = connection?.notifying;
      if (!target) return;
      target.value = new DataView(Uint8Array.from([0xff, ...packet]).buffer, 1);
      target.dispatchEvent(new Event("characteristicvaluechanged"));
    }
  };

  Object.defineProperty(navigator, "bluetooth", { value: { requestDevice } });
})();
