// The list of destinations: how many will reach each, and their names to edit.

import {$} from './dom.js';
import {amount, complain, interval, seconds} from './panel.js';
import {colourOf} from './palette.js';
import {setDestinations} from './tools.js';

const noFlow = {expected: 0, total: {expected: 0, low: 0, high: 0}};

export class FlowCard {
  #listed = null;
  #flows = null;
  #typing = false; // a name, which a new list would throw away
  #scale = 1;

  constructor(session) {
    this.session = session;
    const usual = session.scene.demo ? 10 : session.scene.within_seconds; // the museum is crossed in 30 s
    const choices = [...new Set([5, 10, 30, 60, 120, usual])].sort((a, b) => a - b);
    $('within').replaceChildren(...choices.map(t => new Option(seconds(t), t, false, t === usual)));
  }

  get within() {
    return $('within').value;
  }

  /** Shows the answer of GET /v1/flows, or with null, the destinations alone. */
  show(flows) {
    const {destinations} = this.session, all = flows?.destinations ?? [];
    this.#flows = flows;
    if (destinations !== this.#listed && !this.#typing) this.#list(destinations);
    $('in-view').textContent = flows ? `${flows.in_view.toLocaleString('en')} in view` : '…';
    $('flows-note').textContent = note(this.session, flows);
    const highest = Math.max(...all.map(({total}) => Math.max(total.high, total.expected)), 4);
    if (highest > this.#scale || highest < 0.6 * this.#scale) this.#scale = 1.15 * highest; // seldom, so that the bars can be compared over time
    [...$('flow-bars').children].forEach((item, i) => {
      // By name, since the flows may be of another version than the list.
      const name = this.#listed[i]?.name ?? 'elsewhere';
      this.#fill(item, all.find(flow => flow.name === name) ?? noFlow);
    });
  }

  /** The figures are of the total. The solid part of the bar is those in view. */
  #fill(item, {expected, total}) {
    const [, count, range, {children: [totalBar, bar, whisker]}] = item.children;
    const share = n => `${100 * n / this.#scale}%`;
    count.textContent = amount(total.expected);
    count.title = `${amount(expected)} of them are in view`;
    range.textContent = interval(total);
    totalBar.style.width = share(total.expected);
    bar.style.width = share(expected);
    Object.assign(whisker.style, {left: share(total.low), width: share(total.high - total.low), opacity: Number(total.high > total.low)});
  }

  /** Shows the latest flows beside the session's present destinations. */
  relist() {
    this.show(this.#flows);
  }

  async #rename(old, name) {
    const {destinations} = this.session;
    if (!destinations.some(d => d.name === old)) return complain(new Error(`“${old}” is no longer a destination.`));
    await setDestinations(this.session, destinations.map(d => d.name === old ? {...d, name} : d));
  }

  #list(destinations) {
    this.#listed = destinations;
    $('flow-bars').replaceChildren(...[...destinations, ...destinations.length ? [null] : []].map(place => {
      const [item, name, count, range, track, totalBar, bar, whisker] = ['li', 'input', 'b', 'small', 'div', 's', 'i', 'u'].map(tag => document.createElement(tag));
      Object.assign(name, {value: place?.name ?? 'Somewhere else', disabled: !place, title: place ? 'Rename' : '', ariaLabel: 'Name', spellcheck: false});
      name.addEventListener('input', () => this.#typing = true);
      name.addEventListener('blur', () => this.#typing = false);
      name.addEventListener('change', async () => {
        this.#typing = false;
        await this.#rename(place.name, name.value.trim());
        name.value = place.name; // if the name was accepted, the list has been made anew
      });
      item.style.setProperty('--own', colourOf(destinations, place?.name));
      track.append(totalBar, bar, whisker);
      item.append(name, count, range, track);
      return item;
    }));
  }
}

function note({scene, destinations}, flows) {
  if (!destinations.length && scene.learns) return learningNote(flows);
  if (!destinations.length) return 'There are no destinations yet. Draw some on the map.';
  if (!flows) return 'Click a name to change it.';
  if (!flows.in_view) return document.body.dataset.mode === 'live' ? 'Waiting for frames at POST /v1/rows or from the broker. Meanwhile, try Simulated.' : 'No one is here just now.';
  const sum = count => Math.round(flows.destinations.reduce((all, flow) => all + count(flow), 0));
  const seen = sum(flow => flow.expected);
  const unseen = sum(flow => flow.total.expected - flow.expected);
  return `About ${seen} of them will have arrived${unseen ? `, and ${unseen} more not yet in view` : ''}`;
}

function learningNote(flows) {
  const waiting = flows?.in_view === 0 && document.body.dataset.mode === 'live';
  return `${waiting ? 'Waiting for frames at POST /v1/rows or from the broker. ' : ''}The server is learning this site. Destinations will appear here as tracks end.`;
}
