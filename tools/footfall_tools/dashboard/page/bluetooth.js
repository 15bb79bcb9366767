// A transport over Web Bluetooth's Nordic UART.
//
// Every transport has `name`, `id`, `open(onBytes, onLost)`, `write(bytes)` and `close()`, and can
// be opened again after it is closed.
"use strict";

const UART_SERVICE = "6e400001-b5a3-f393-e0a9-e50e24dcca9e";
const UART_TO_DEVICE = "6e400002-b5a3-f393-e0a9-e50e24dcca9e";
const UART_FROM_DEVICE = "6e400003-b5a3-f393-e0a9-e50e24dcca9e";
const PACKET_BYTES = 20;

class BluetoothTransport {
  #device;
  #toDevice;
  #listeners;
  #writing;

  static async choose() {
    // With BTHome on, the advertisement has no room for the UART's long UUID.
    const device = await navigator.bluetooth.requestDevice({
      filters: [
        { services: [UART_SERVICE] },
        { services: ["running_speed_and_cadence"] },
        { namePrefix: "Footfall" },
      ],
      optionalServices: [UART_SERVICE],
    });
    return new BluetoothTransport(device);
  }

  constructor(device) {
    this.#device = device;
    this.name = device.name || "Footfall";
    this.id = device.id;
  }

  async open(onBytes, onLost) {
    this.#listeners = new AbortController();
    this.#writing = Promise.resolve();
    const { signal } = this.#listeners;
    // Services and characteristics die with their connection, so they are looked up each time.
    const server = await this.#device.gatt.connect();
    signal.throwIfAborted();
    this.#device.addEventListener("gattserverdisconnected", onLost, { signal });
    const service = await server.getPrimaryService(UART_SERVICE);
    this.#toDevice = await service.getCharacteristic(UART_TO_DEVICE);
    const fromDevice = await service.getCharacteristic(UART_FROM_DEVICE);
    const onValue = (event) => onBytes(event.target.value);
    fromDevice.addEventListener("characteristicvaluechanged", onValue, { signal });
    await fromDevice.startNotifications();
  }

  // Queued, because Android fails a GATT operation that overlaps another.
  write(bytes) {
    const toDevice = this.#toDevice;
    const writePacket = toDevice.writeValueWithResponse ?? toDevice.writeValue;
    this.#writing = this.#writing.then(async () => {
      for (let start = 0; start < bytes.length; start += PACKET_BYTES) {
        await writePacket.call(toDevice, bytes.slice(start, start + PACKET_BYTES));
      }
    });
    return this.#writing;
  }

  async close() {
    this.#listeners?.abort();
    this.#device.gatt.disconnect(); // also abandons a connect that is still waiting
  }
}
