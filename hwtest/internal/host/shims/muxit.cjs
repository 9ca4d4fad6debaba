// Plays Muxit's JavaScript sandbox for one driver, with the real host's quirks: a
// friendlier host would pass drivers that fail for customers.
"use strict";
const fs = require("node:fs");
const readline = require("node:readline");
const { StringDecoder } = require("node:string_decoder");
const { format } = require("node:util");
const vm = require("node:vm");

const entry = process.argv[2];
/** @type {{protocol: string, address: string, settle: number} | null} */
const device = JSON.parse(process.env.DRIVERLINT_DEVICE ?? "null");

/** @param {number} milliseconds */
const block = (milliseconds) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);

/**
 * Writes at once, so that a driver which never yields is still heard.
 * @param {object} message
 */
function send(message) {
  const finite = (/** @type {string} */ _, /** @type {unknown} */ value) =>
    typeof value === "number" && !Number.isFinite(value) ? String(value) : typeof value === "bigint" ? Number(value) : value;
  for (let rest = Buffer.from(JSON.stringify(message, finite) + "\n"); rest.length > 0; ) {
    try {
      rest = rest.subarray(fs.writeSync(1, rest));
    } catch (error) {
      if (/** @type {NodeJS.ErrnoException} */ (error).code !== "EAGAIN") process.exit(1);
      block(1);
    }
  }
}

/** @param {any} error */
const describe = (error) => ({ text: String(error?.message ?? error), trace: String(error?.stack ?? "") });

/** @param {any} error */
function fault(error) {
  const { text, trace } = describe(error);
  send({ event: "fault", message: `the driver threw outside any call: ${text}`, trace });
}

/** What connect, write and query return: a .NET task, which await does not unwrap. */
const task = () => Object.freeze({});

/** @type {{receive: (data: Buffer) => void, opened: () => void, closed: () => void} | null} */
let active = null;
let plugged = true;

/**
 * @param {"serial" | "tcp"} protocol
 * @param {string} address
 * @param {{baudRate?: number, delimiter?: string}} options
 */
function createTransport(protocol, address, options) {
  const delimiter = options.delimiter ?? "\n";
  if (delimiter === "") throw new Error("an empty delimiter hangs Muxit");
  const decoder = new StringDecoder();
  let partial = "";
  let raw = false;
  /** @type {Record<string, any>} */
  const transport = {
    connected: false,
    onData: null,
    connect() {
      if (device?.protocol !== protocol || device.address !== address) {
        throw new Error(`cannot open ${address}: ${device ? `the device under test is ${device.address}` : "the plan has no device"}`);
      }
      if (!plugged && protocol === "serial") throw new Error(`cannot open ${address}: there is no such device`);
      active = listener;
      send({ event: "open", baud: Math.trunc(Number(options.baudRate)) || 0 });
      if (protocol === "serial") {
        block(device.settle); // a serial port is open on return, and TCP is not
        transport.connected = true;
      }
      return task();
    },
    /** @param {unknown} text */
    write(text) {
      if (typeof text !== "string") throw new TypeError("write takes a string");
      if (!transport.connected) throw new Error("the transport is not connected");
      send({ event: "write", data: Buffer.from(text).toString("base64"), trace: new Error().stack });
      return task();
    },
    query: (/** @type {unknown} */ text) => transport.write(text),
    close() {
      transport.connected = false;
      if (active !== listener) return;
      active = null;
      send({ event: "close" });
    },
  };
  if (protocol === "serial") {
    const setRawMode = (/** @type {unknown} */ on) => void (raw = Boolean(on));
    Object.assign(transport, { portPath: address, baudRate: options.baudRate, onRawData: null, setRawMode });
  }
  const listener = {
    opened: () => void (transport.connected = true),
    closed: () => void (transport.connected = false),
    /** @param {Buffer} data */
    receive(data) {
      if (raw) return transport.onRawData?.(data.toString("hex").toUpperCase(), Date.now());
      const lines = (partial + decoder.write(data)).split(delimiter);
      partial = lines.pop() ?? "";
      for (const line of lines) transport.onData?.(line);
    },
  };
  return transport;
}

const localNetwork = /^(localhost|::1|(127|10)(\.\d+){3}|(192\.168|169\.254|172\.(1[6-9]|2\d|3[01]))(\.\d+){2})$/;
const log = (/** @type {unknown[]} */ ...words) => send({ event: "log", message: format(...words) });

const globals = {
  log: { debug: log, info: log, warn: log, error: log },
  console: { log, warn: log, error: log },
  timestamp: () => new Date().toISOString(),
  setTimeout: (/** @type {() => void} */ run, /** @type {number} */ delay) => Number(setTimeout(run, delay)),
  setInterval: (/** @type {() => void} */ run, /** @type {number} */ delay) => Number(setInterval(run, delay)),
  clearTimeout,
  clearInterval,
  /**
   * @param {string} name
   * @param {unknown} data
   */
  __emitStream(name, data) {
    const trace = new Error().stack;
    if (typeof data === "string") send({ event: "stream", name, trace });
    else send({ event: "fault", message: `__emitStream takes a string, and got a value of type ${typeof data}; use JSON.stringify`, trace });
  },
  createSerialTransport: (/** @type {string} */ path, options = {}) => createTransport("serial", path, options),
  /**
   * @param {string} host
   * @param {number} port
   */
  createTcpTransport(host, port, options = {}) {
    if (!localNetwork.test(host)) throw new Error(`Muxit allows TCP only to local addresses, and ${host} is not one`);
    return createTransport("tcp", host.includes(":") ? `[${host}]:${port}` : `${host}:${port}`, options);
  },
};

/**
 * Evaluates the file with none of the globals, as the scan does, and adds them afterwards.
 * @returns {Promise<{driver: any, parse: (json: string) => unknown}>}
 */
async function instantiate() {
  const source = fs.readFileSync(entry, "utf8");
  const banned = /\b(require|import)\(/.exec(source);
  if (banned) {
    const line = source.slice(0, banned.index).split("\n").length;
    throw { message: `Muxit refuses the text "${banned[0]}", even in a comment`, stack: `${entry}:${line}` };
  }
  const withoutImports = source.replace(/^[ \t]*import\s[^;"']*["'][^"'\n]*["'];?/gm, (statement) => statement.replace(/[^\n]/g, ""));
  const context = vm.createContext(Object.create(null), { codeGeneration: { strings: false, wasm: false } });
  vm.runInContext("delete globalThis.console", context);
  const module = new vm.SourceTextModule(withoutImports, { context, identifier: entry });
  await module.link(() => Promise.reject(new Error("a driver cannot import")));
  await module.evaluate();
  const { default: driver, ...others } = /** @type {any} */ (module.namespace);
  if (!driver?.meta) throw new Error("the file has no default export with a meta");
  if (Object.keys(others).length > 0) throw new Error(`Muxit allows only the default export, not ${Object.keys(others).join(", ")}`);
  Object.assign(context, globals);
  return { driver, parse: vm.runInContext("JSON.parse", context) };
}

/** @type {Awaited<ReturnType<typeof instantiate>>} */
let instance;

/**
 * @param {string} method
 * @param {unknown} params
 */
async function call(method, params) {
  if (method === "scan") {
    const spare = (await instantiate()).driver;
    try {
      await spare.shutdown?.();
    } catch (error) {
      const { text, trace } = describe(error);
      throw { message: `shutdown must survive a missing init, but threw: ${text}`, stack: trace };
    }
    instance = await instantiate();
  }
  const { driver, parse } = instance;
  if (method === "scan" || method === "schema") return driver.meta;
  if (typeof driver[method] !== "function") throw new Error(`the driver has no method ${method}`);
  const given = /** @type {any} */ (parse(JSON.stringify(params)));
  const args = { init: [given], get: [given?.property], set: [given?.property, given?.value], execute: [given?.action, given?.args] }[method] ?? [];
  const result = await driver[method](...args);
  return result === undefined || result === "" ? null : result;
}

process.on("uncaughtException", fault).on("unhandledRejection", fault);

let queue = Promise.resolve(); // Muxit makes one call at a time
readline
  .createInterface({ input: process.stdin })
  .on("close", () => process.exit(0))
  .on("line", (line) => {
    const { id, method, params, event, data, urgent } = JSON.parse(line);
    if (event === "plugged") return void (plugged = data);
    if (event === "opened") return active?.opened();
    if (event === "closed") return active?.closed();
    if (event === "data") return active?.receive(Buffer.from(data, "base64"));
    queue = (urgent ? Promise.resolve() : queue)
      .then(() => call(method, params))
      .then((result) => send({ id, result }))
      .catch((error) => send({ id, error: describe(error).text, trace: describe(error).trace }));
  });
