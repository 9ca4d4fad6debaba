const MAX_MILLILITRES = 50;

export default {
  meta: {
    name: "Pump",
    version: "1.0.0",
    group: "motion",
    description: "A syringe pump on a serial port",
    properties: {
      status: { type: "string", access: "R", description: "Idle or Running" },
      rate: { type: "double", access: "R/W", unit: "ml/min", description: "Flow rate" },
    },
    actions: {
      dose: { description: "Pump a volume", args: { millilitres: "double" } },
      stop: { description: "Stop at once" },
    },
    streams: ["status"],
  },

  port: /** @type {SerialTransport | null} */ (null),
  poll: /** @type {ReturnType<typeof setInterval> | undefined} */ (undefined),
  status: "Unknown",
  rate: 1,

  /** @param {{port: string}} config */
  async init(config) {
    const port = createSerialTransport(config.port, { baudRate: 9600, delimiter: "\n" });
    port.onData = (line) => {
      const status = /^<(\w+)>/.exec(line)?.[1];
      if (status && status !== this.status) {
        this.status = status;
        __emitStream("status", JSON.stringify({ status }));
      }
    };
    port.connect();
    this.port = port;
    this.poll = setInterval(() => port.write("?\n"), 100);
  },

  /** @param {string} property */
  async get(property) {
    if (property === "status") return this.status;
    if (property === "rate") return this.rate;
    throw new Error(`Unknown property: ${property}`);
  },

  /**
   * @param {string} property
   * @param {unknown} value
   */
  async set(property, value) {
    if (property !== "rate") throw new Error(`Cannot set ${property}`);
    this.rate = Number(value);
    this.port?.write(`RATE ${this.rate}\n`);
  },

  /**
   * @param {string} action
   * @param {{millilitres: number}} args
   */
  async execute(action, args) {
    if (action === "stop") {
      this.port?.write("STOP\n");
    } else if (action === "dose") {
      if (!(args.millilitres <= MAX_MILLILITRES)) throw new Error(`The limit is ${MAX_MILLILITRES} ml`);
      this.port?.write(`DOSE ${args.millilitres}\n`);
    } else {
      throw new Error(`Unknown action: ${action}`);
    }
    return "OK";
  },

  async shutdown() {
    clearInterval(this.poll);
    this.port?.close();
  },
};
