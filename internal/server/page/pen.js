// Turns a mouse, a finger or the keyboard into strokes on the map.

import {pointerPlace} from './dom.js';
import {inside, middle} from './geometry.js';

const arrows = {ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1]};
// An arrow moves the pen by this share of the screen.
const coarseStep = 1 / 50, fineStep = 1 / 200;

export class Pen {
  #held = null; // the tool that has a stroke
  #pointer = null; // the id of the pointer that makes it
  #at;

  /**
   * `tool()` gives the present tool, which may have down, drag, up and hover, each taking
   * a point, and cancel. `cursor(point)` shows the keyboard's place, or hides it.
   */
  constructor(canvas, camera, tool, cursor) {
    Object.assign(this, {canvas, camera, tool, cursor});
    this.#at = middle(camera.focus);
    this.#attachPointer();
    this.#attachKeys();
  }

  get drags() {
    return Boolean(this.tool().drag);
  }

  /** Drops the stroke that is being made. */
  cancel() {
    this.#held?.cancel?.();
    this.#release();
  }

  #press() {
    this.#held = this.tool();
    this.camera.steady = true;
    this.#held.down?.(this.#at);
  }

  #move() {
    if (this.#held) this.#held.drag?.(this.#at);
    else this.tool().hover?.(this.#at);
  }

  #lift() {
    const held = this.#held;
    this.#release();
    held?.up?.(this.#at);
  }

  #release() {
    this.#held = this.#pointer = null;
    this.camera.steady = false;
  }

  #locate(event) {
    const {camera, canvas} = this;
    // The canvas may have changed its size since it was last drawn, as when a hint takes a second line.
    camera.resize(canvas.clientWidth, canvas.clientHeight);
    this.#at = inside(camera.toMap(pointerPlace(canvas, event)), camera.bounds);
  }

  #attachPointer() {
    const {canvas} = this;
    canvas.addEventListener('pointerdown', event => {
      if (event.button !== 0 || this.#held) return;
      this.#pointer = event.pointerId;
      this.#locate(event);
      this.cursor(null);
      this.#press();
    });
    canvas.addEventListener('pointermove', event => {
      if (this.#held && event.pointerId !== this.#pointer) return;
      this.#locate(event);
      this.#move();
    });
    canvas.addEventListener('pointerup', event => event.pointerId === this.#pointer && this.#lift());
    canvas.addEventListener('pointercancel', event => event.pointerId === this.#pointer && this.cancel());
  }

  #attachKeys() {
    const {canvas} = this;
    canvas.addEventListener('keydown', event => {
      if (arrows[event.key]) this.#step(arrows[event.key], event.shiftKey ? fineStep : coarseStep);
      else if (event.key !== ' ' && event.key !== 'Enter') return;
      else if (!event.repeat) this.#toggle();
      event.preventDefault();
      this.cursor(this.#at);
    });
    canvas.addEventListener('focus', () => canvas.matches(':focus-visible') && this.cursor(this.#at));
    canvas.addEventListener('blur', () => {
      this.#lift();
      this.cursor(null);
    });
  }

  #step([right, up], share) {
    const {camera} = this;
    const length = share * Math.max(camera.width, camera.height) / camera.scale;
    this.#at = inside([this.#at[0] + length * right, this.#at[1] + length * up], camera.bounds);
    camera.reveal(this.#at);
    this.#move();
  }

  /** Puts the pen down or lifts it. A tool that does not drag acts at once. */
  #toggle() {
    if (this.#held) return this.#lift();
    this.#press();
    if (!this.drags) this.#lift();
  }
}
