// Which part of the map is on the screen. All canvases share one camera.

import {clamp, corners, enclose, inside, middle, side} from './geometry.js';

const marginPixels = 6;
// The zoom goes from a little beyond the whole map to this many times the first view.
const widest = 0.75, closest = 40;
const headroom = 0.04; // of the first view's side, beyond someone for whom it widens, so that it seldom does

export class Camera {
  /** Is called when the view has changed. */
  moved = () => {};
  /** Is set during a stroke, when the view must not widen by itself. */
  steady = false;
  width = 1;
  height = 1;
  #chosen = null; // a centre and a scale, or null for the first view

  #included = []; // points that the first view must show besides the scene's focus

  constructor(scene) {
    this.setScene(scene);
  }

  /** The first view holds the focus and the areas. A view that the user chose stays, as far as it lies on the new map. */
  setScene({bounds, focus, areas = []}) {
    this.bounds = bounds;
    const watched = areas.flatMap(({at, radius, area}) => area ?? [at.map(v => v - radius), at.map(v => v + radius)]);
    this.focus = enclose([...corners(focus), ...watched, ...this.#included].map(point => inside(point, bounds)));
    if (this.#chosen) this.#chosen.centre = inside(this.#chosen.centre, bounds);
    this.#place();
  }

  resize(width, height) {
    Object.assign(this, {width, height});
    this.#place();
  }

  get atFirstView() {
    return !this.#chosen;
  }

  reset() {
    this.#choose(null);
  }

  /** Widens the first view to a point, so that no one walks unseen where the site's past is silent. */
  include(point) {
    if (this.steady) return;
    const [x, y] = inside(point, this.bounds);
    const [x0, y0, x1, y1] = this.focus;
    if (x >= x0 && x <= x1 && y >= y0 && y <= y1) return;

    const room = headroom * side(this.focus);
    this.#included = corners(enclose([...this.#included, [x - room, y - room], [x + room, y + room]]));
    this.setScene(this);
    this.moved();
  }

  /** Magnifies by a factor. What is under a place on the screen stays there. */
  zoom(factor, [u, v] = [this.width / 2, this.height / 2]) {
    const scale = clamp(this.scale * factor, widest * this.#scaleFor(this.bounds), closest * this.#scaleFor(this.focus));
    const [x, y] = this.toMap([u, v]);
    const centre = [x - (u - this.width / 2) / scale, y + (v - this.height / 2) / scale];
    this.#choose({centre: inside(centre, this.bounds), scale});
  }

  /** Slides the map by some pixels. */
  pan([right, down]) {
    const centre = this.toMap([this.width / 2 - right, this.height / 2 - down]);
    this.#choose({centre: inside(centre, this.bounds), scale: this.scale});
  }

  /** Brings a point to the middle, unless it is on the screen already. */
  seek(point) {
    if (!this.shows(point)) this.#choose({centre: inside(point, this.bounds), scale: this.scale});
  }

  /** Slides the map just far enough to have a point on the screen. */
  reveal(point) {
    const [u, v] = this.toScreen(point);
    const right = clamp(u, marginPixels, this.width - marginPixels) - u;
    const down = clamp(v, marginPixels, this.height - marginPixels) - v;
    if (Math.hypot(right, down) >= 1) this.pan([right, down]);
  }

  shows(point) {
    const [u, v] = this.toScreen(point);
    return u >= 0 && u <= this.width && v >= 0 && v <= this.height;
  }

  // The canvas's own transform has single precision, too coarse for UTM coordinates.
  toScreen([x, y]) {
    return [this.width / 2 + (x - this.centre[0]) * this.scale, this.height / 2 - (y - this.centre[1]) * this.scale];
  }

  toMap([u, v]) {
    return [this.centre[0] + (u - this.width / 2) / this.scale, this.centre[1] - (v - this.height / 2) / this.scale];
  }

  #choose(chosen) {
    this.#chosen = chosen;
    this.#place();
    this.moved();
  }

  #place() {
    this.centre = this.#chosen?.centre ?? middle(this.focus);
    this.scale = this.#chosen?.scale ?? this.#scaleFor(this.focus);
  }

  /** Returns the pixels to a unit at which a box just fits. */
  #scaleFor([x0, y0, x1, y1]) {
    const room = pixels => Math.max(pixels - 2 * marginPixels, 1);
    return Math.min(room(this.width) / (x1 - x0), room(this.height) / (y1 - y0));
  }
}
