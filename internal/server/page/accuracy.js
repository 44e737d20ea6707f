// How good the server's answers have been, in plain words, and the warnings that hold for all of them.

import {call, sleep} from './api.js';
import {$} from './dom.js';
import {side} from './geometry.js';
import {percent, seconds} from './panel.js';

const pollMilliseconds = 2000;
const driftCauses = ['destination_unused', 'destination_overused', 'ends_elsewhere', 'overconfident'];
const titles = {still_learning: 'Learning', disk_failing: 'Not saving', feed_implausible: 'Not learning'};

/** Polls in every mode, since the answer also says when the site has changed. Only the live mode shows it. */
export async function pollAccuracy(session, scenes) {
  for (;; await sleep(pollMilliseconds)) {
    if (document.hidden) continue;
    const accuracy = await call('GET', 'v1/accuracy').catch(() => null);
    if (!accuracy) {
      scenes.doubt();
      continue;
    }
    await scenes.check(accuracy.version);
    $('scores').textContent = scores(accuracy, session.scene);
    $('learning').textContent = learning(accuracy, session.scene);
    showBanners(banners(accuracy));
  }
}

const negligible = 1e-6; // of the site's side. A simulated walk can be forecast to within rounding

function lengthOn(bounds, value) {
  if (value < negligible * side(bounds)) return '0';
  return value.toLocaleString('en', {minimumSignificantDigits: 2, maximumSignificantDigits: value < 100 ? 2 : 3});
}

function scores({scored, accuracy, overconfidence, forecast}, {destinations, bounds}) {
  const length = value => lengthOn(bounds, value);
  if (!scored) return 'Nothing is scored yet. A track is scored some seconds after it ends.';
  const tracks = scored === 1 ? 'the one track so far' : `the last ${scored} tracks`;
  const sentences = [];
  if (!destinations.length) sentences.push(`There are no destinations yet by which to score ${tracks}.`);
  else if (accuracy !== null) sentences.push(`Of ${tracks}, the likeliest destination was right ${percent(accuracy)} of the time, and ${percent(accuracy + overconfidence)} was claimed.`);
  if (forecast) sentences.push(`Forecasts ${seconds(forecast.seconds)} ahead are off by ${length(forecast.error)}, where walking straight on is off by ${length(forecast.constant_velocity_error)}.`);
  return sentences.join(' ');
}

function learning(accuracy, {learns}) {
  if (!learns) return '';
  return accuracy.learning ? 'Learning: a new site is being trained now.' : 'Learning from each track that ends.';
}

const sentence = text => text[0].toUpperCase() + text.slice(1) + (/[.?!]$/.test(text) ? '' : '.');

/** Lists the warnings, with the causes of drift together in the first. */
function banners({drift, warnings, warning_codes: codes = []}) {
  const all = codes.map(({code}, i) => ({code, text: sentence(warnings[i])}));
  const causes = all.filter(w => driftCauses.includes(w.code));
  const others = all.filter(w => !causes.includes(w));
  const list = others.map(({code, text}) => ({title: titles[code] ?? 'Warning', text, state: code === 'disk_failing' ? 'bad' : 'doubt'}));
  if (drift) list.unshift({title: 'Drift: the answers are worse than they claim', text: causes.map(w => w.text).join(' '), state: 'bad'});
  return list;
}

function showBanners(list) {
  const items = list.map(({title, text, state}) => {
    const item = document.createElement('p');
    const heading = document.createElement('strong');
    heading.textContent = `${title}.`;
    item.className = 'banner';
    item.dataset.state = state;
    item.append(heading, ' ', text);
    return item;
  });
  // A screen reader would read them again at each poll.
  const same = items.map(item => item.textContent).join('') === $('warnings').textContent;
  if (!same) $('warnings').replaceChildren(...items);
}
