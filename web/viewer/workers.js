// The workers of one file, which start as they are needed.

import code from "built/worker.txt";

const MAX_WORKERS = Math.max(1, Math.min(8, (navigator.hardwareConcurrency ?? 2) - 1));
// A file of this size is given to each worker whole.
const COPIED_BYTES = 8 << 20;
const script = URL.createObjectURL(new Blob([code], { type: "text/javascript" }));

export class Workers {
  #module;
  #source;
  #series;
  #all = [];
  #idle = [];

  constructor(module, source, series) {
    this.#module = module;
    this.#source = source;
    this.#series = series;
  }

  get hasRoom() {
    // One more than there are cores for, since some of them wait for the network.
    return this.#idle.length > 0 || this.#all.length <= MAX_WORKERS;
  }

  async decode(cell, finest) {
    const worker = this.#idle.pop() ?? this.#start();
    try {
      return await new Promise((resolve, reject) => {
        worker.onerror = (event) => reject(new Error(event.message ?? "the decoder could not start"));
        worker.onmessage = ({ data }) => {
          if (data.ranges) this.#serve(worker, data.ranges);
          else if (data.done) resolve(data.done);
          else reject(new Error(data.failure));
        };
        worker.postMessage({ cell, finest });
      });
    } finally {
      this.#idle.push(worker);
    }
  }

  stop() {
    for (const worker of this.#all) worker.terminate();
  }

  #start() {
    const worker = new Worker(script);
    const { size, bytes } = this.#source;
    worker.postMessage({ module: this.#module, series: this.#series, size, bytes: size <= COPIED_BYTES ? bytes : undefined });
    this.#all.push(worker);
    return worker;
  }

  async #serve(worker, ranges) {
    try {
      const parts = (await this.#source.read(ranges)).map((part) => part.slice());
      worker.postMessage({ parts }, parts.map((part) => part.buffer));
    } catch (error) {
      worker.postMessage({ failure: error.message });
    }
  }
}
