// The decoded cells of one file, called tiles: which to decode next, and which to forget.

const CACHE_BYTES = 512 << 20;
// An exact image of at most this many samples is kept in full, so that zooming in decodes nothing again.
const KEPT_SAMPLES = 16 << 20;
const RETRY_MS = 5000;

export class Tiles {
  #layout;
  #workers;
  #listener;
  #tiles = new Map();
  #wanted = [];
  #underWay = new Set();
  /** When each failed, by its key. */
  #failed = new Map();
  #turn = 0;

  /** The listener has `onTiles(damage)` and `onFailure(error)`. */
  constructor(layout, workers, listener) {
    this.#layout = layout;
    this.#workers = workers;
    this.#listener = listener;
  }

  /** Asks for an area of an image at a level, in place of what was asked for before. Gives that level's cells. */
  want(image, level, area) {
    const { hasLevels, topLevel } = this.#layout;
    const cells = this.#layout.cellsIn(image, level, area);
    const isLacking = cells.some((cell) => !this.#tiles.has(cell.key));
    const coarser = hasLevels && isLacking ? [...new Set([topLevel, Math.min(level + 2, topLevel)])] : [];
    this.#wanted = [...coarser.flatMap((each) => this.#layout.cellsIn(image, each, area)), ...cells];
    this.#turn++;
    for (const [key, time] of this.#failed) if (performance.now() - time > RETRY_MS) this.#failed.delete(key);
    for (const cell of cells) this.best(cell);
    this.#schedule();
    return cells;
  }

  /** The cell's own tile, or else the finest of the coarser ones that cover it. */
  best({ image, level, area }) {
    for (let each = level; each <= this.#layout.topLevel; each++) {
      const tile = this.#tiles.get(this.#layout.cellAt(image, each, area.top, area.left).key);
      if (tile) return Object.assign(tile, { turn: this.#turn });
    }
    return undefined;
  }

  /** The share of what was asked for that needs no more work. */
  get progress() {
    return this.#wanted.length ? this.#wanted.filter((cell) => this.#isSettled(cell)).length / this.#wanted.length : 1;
  }

  #isSettled({ key }) {
    return this.#tiles.has(key) || this.#failed.has(key);
  }

  #schedule() {
    const layout = this.#layout;
    for (const cell of this.#wanted) {
      if (!this.#workers.hasRoom) return;
      // One job of an exact file gives a cell's other levels and the other images of its run.
      const job = layout.hasLevels ? cell.key : `${layout.runAround(cell.image).first} ${cell.area.top} ${cell.area.left}`;
      if (!this.#isSettled(cell) && !this.#underWay.has(job)) this.#decode(cell, job);
    }
  }

  async #decode(cell, job) {
    const { rows, cols, channels } = this.#layout;
    this.#underWay.add(job);
    try {
      const { tiles, damage } = await this.#workers.decode(cell, rows * cols * channels <= KEPT_SAMPLES ? 0 : cell.level);
      for (const tile of tiles) this.#tiles.set(tile.key, Object.assign(tile, { turn: this.#turn }));
      this.#trim();
      this.#listener.onTiles(damage);
    } catch (error) {
      this.#failed.set(cell.key, performance.now());
      this.#listener.onFailure(error);
    }
    this.#underWay.delete(job);
    this.#schedule();
  }

  /** Fine tiles go first, since coarse ones are small and can stand in for them. */
  #trim() {
    const cost = (tile) => tile.samples.byteLength + (tile.canvas ? 4 * tile.rows * tile.cols : 0);
    const tiles = [...this.#tiles.values()];
    let excess = tiles.reduce((sum, tile) => sum + cost(tile), 0) - CACHE_BYTES;
    if (excess <= 0) return;
    const wanted = new Set(this.#wanted.map((cell) => cell.key));
    const isOld = (tile) => (tile.turn < this.#turn ? 1 : 0);
    for (const tile of tiles.sort((a, b) => isOld(b) - isOld(a) || a.level - b.level || a.turn - b.turn)) {
      if (excess <= 0) break;
      if (wanted.has(tile.key)) continue;
      this.#tiles.delete(tile.key);
      excess -= cost(tile);
    }
  }
}
