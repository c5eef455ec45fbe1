// Draws the report that HtmlFormat.cpp has put in the page. Text from the project reaches the
// document only through element(), as text nodes.
'use strict';

const byId = id => document.getElementById(id);
const report = JSON.parse(byId('data').textContent);
const findings = report.findings;
const fileName = at => report.files[at.file].name;
const counted = (count, noun) => `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;

// Control characters, and those that reorder text, would make code look like other code.
const visible = text => text.replace(
    /[\0-\x08\n-\x1f\x7f\u202a-\u202e\u2066-\u2069]/g,
    character => `<U+${character.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}>`);

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children.map(child => typeof child === 'string' ? visible(child) : child));
  return made;
}

// The heading.

function showList(id, title, items) {
  const box = byId(id);
  box.hidden = items.length === 0;
  box.firstElementChild.textContent = title;
  for (const item of items) box.lastElementChild.append(element('li', '', item));
}

function showHeading() {
  const parts = [`${counted(findings.length, 'finding')} in ${counted(report.checked, 'unit')}`];
  if (report.baselined > 0) parts.push(`${report.baselined} more in the baseline`);
  document.title = `${visible(report.project)}: ${parts[0]}`;
  byId('project').textContent = visible(report.project);
  byId('summary').textContent = parts.join(', ');
  showList('failures', `${counted(report.failures.length, 'unit')} could not be checked`,
           report.failures);
  showList('notices', counted(report.notices.length, 'note'), report.notices);
}

// One finding: its path on the source.

// The steps of the finding that is shown, in the order in which they run, and then the fault.
let path = [];

const TOKEN = new RegExp([
  /(\/\/.*|\/\*.*?(?:\*\/|$)|^\s*\*(?:\s.*|\/|$))/,
  /("(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|\b\d[\w.']*)/,
  /\b(break|case|catch|co_return|continue|default|delete|do|else|for|goto|if|new|return|switch|throw|try|while)\b/,
  /\w+|[^]/,
].map(part => part.source).join('|'), 'gu');

// Colours a line, and underlines the token at each of the columns.
function codeOf(text, columns) {
  const code = element('code');
  for (const token of text.matchAll(TOKEN)) {
    const kind = token[1] ? 'comment' : token[2] ? 'literal' : token[3] ? 'keyword' : '';
    const marked = columns.some(at => at > token.index && at <= token.index + token[0].length);
    code.append(marked || kind ? element(marked ? 'mark' : 'span', kind, token[0])
                               : visible(token[0]));
  }
  code.normalize();
  return code;
}

// The runs of lines around the steps, in the order in which the path first enters them.
function excerptsOf(steps) {
  const excerpts = [];
  for (const step of [...steps].sort((a, b) => a.file - b.file || a.line - b.line)) {
    const first = step.line - report.context, last = step.line + report.context;
    const previous = excerpts.at(-1);
    if (previous?.file === step.file && first <= previous.last + 1) previous.last = last;
    else excerpts.push({file: step.file, first, last});
    step.excerpt = excerpts.at(-1);
  }
  return new Set(steps.map(step => step.excerpt));
}

function drawExcerpt(excerpt, source) {
  const file = report.files[excerpt.file], lines = file.byNumber ??= new Map(file.lines);
  for (let number = excerpt.first; number <= excerpt.last; ++number) {
    const here = path.filter(step => step.excerpt === excerpt && step.line === number);
    if (lines.has(number)) {
      const row = element('div', 'line', element('span', 'number', `${number}`),
                          codeOf(lines.get(number), here.map(step => step.column)));
      row.classList.toggle('on-path', here.length > 0);
      row.classList.toggle('at-fault', here.some(step => step.isFault));
      source.append(row);
      for (const step of here) step.row = row;
    }
    source.append(...here.map(step => step.bubble));
  }
}

// A box of source goes on for as long as the path goes down one file.
function drawSource(detail) {
  let source, previous;
  for (const excerpt of excerptsOf(path)) {
    if (previous?.file === excerpt.file && previous.last < excerpt.first) {
      source.append(element('div', 'gap', '\u22ee'));
    } else {
      source = element('div', 'source');
      detail.append(element('section', '', element('h3', '', fileName(excerpt)), source));
    }
    drawExcerpt(excerpt, source);
    previous = excerpt;
  }
}

function showDetail(finding) {
  const detail = byId('detail');
  detail.scrollTop = 0;
  path = [];
  if (!finding) {
    const why = findings.length > 0 ? 'No finding matches the filter.'
        : report.failures.length > 0 ? 'No findings in the units that could be checked.'
        : report.metLinearType ? 'No findings.'
        : 'No linear type was met, so nothing was checked. Run rask-check --init.';
    detail.replaceChildren(element('p', 'help', why));
    return;
  }
  const {at, rule} = finding;
  path = [...finding.steps, at].map((step, index) => {
    const isFault = step === at;
    const bubble = element('p', isFault ? 'step fault' : 'step', element('b', '', `${index + 1}`),
                           element('span', '', step.message));
    bubble.tabIndex = -1;
    return {...step, isFault, bubble};
  });
  const where = [`${fileName(at)}:${at.line}`, finding.function, rule].filter(Boolean);
  detail.replaceChildren(element('h2', '', at.message),
                         element('p', 'where', where.join(' \u00b7 ')));
  for (const note of finding.advice) {
    const isElsewhere = note.file !== at.file || note.line !== at.line;
    detail.append(element('p', 'advice', note.message,
                          element('span', 'where',
                                  isElsewhere ? ` ${fileName(note)}:${note.line}` : '')));
  }
  drawSource(detail);
  detail.append(element('p', 'help', `${report.rules[rule].title}. ${report.rules[rule].help}`));
  drawArrows();
}

// Joins each line of the path to the next in its box. An arrow that goes back swings wider.
function drawArrows() {
  const svg = tag => document.createElementNS('http://www.w3.org/2000/svg', tag);
  for (const old of document.querySelectorAll('svg')) old.remove();
  const arrows = [];
  const lastRowIn = new Map();
  for (const {row: to, isFault} of path.filter(step => step.row)) {
    const from = lastRowIn.get(to.parentNode);
    lastRowIn.set(to.parentNode, to);
    if (!from || from === to) continue;
    const start = from.offsetTop + 13, end = to.offsetTop + 7, x = end < start ? 6 : 18;
    const bend = end < start ? -5 : 5;
    const arrow = svg('path');
    arrow.setAttribute('d', `M33 ${start} H${x + 5} q-5 0 -5 ${bend} V${end - bend} ` +
                            `q0 ${bend} 5 ${bend} H33 m-5 -3.5 l5 3.5 l-5 3.5`);
    arrow.classList.toggle('fault', isFault);
    arrows.push([to.parentNode, arrow]);
  }
  for (const [source, arrow] of arrows)
    (source.querySelector('svg') ?? source.appendChild(svg('svg'))).append(arrow);
}

function moveOnPath(by) {
  const now = path.findIndex(step => step.bubble === document.activeElement);
  const next = path[now < 0 && by < 0 ? path.length - 1 : now + by];
  next?.bubble.focus({preventScroll: true});
  next?.bubble.scrollIntoView({block: 'center'});
}

// The list. Only the rows in sight are in the document, so its length costs nothing.

const FILE_HEIGHT = 30, FINDING_HEIGHT = 46;
let rows = [], shown = [], selected;

function rowOf({top, height, title, finding, place}) {
  const row = finding ? element('div', 'finding', element('p', '', finding.at.message),
                                element('p', 'where', `${finding.at.line} ${finding.function}`))
                      : element('div', 'file', title);
  row.style.top = `${top}px`;
  row.style.height = `${height}px`;
  row.title = visible(title ?? finding.at.message);
  row.setAttribute('role', finding ? 'option' : 'presentation');
  if (finding) {
    row.id = `finding-${finding.number}`;
    row.setAttribute('aria-selected', finding === selected);
    row.setAttribute('aria-posinset', place);
    row.setAttribute('aria-setsize', shown.length);
    row.onclick = () => select(finding);
  }
  return row;
}

function drawList() {
  const {scrollTop, clientHeight} = byId('list');
  const isNear = row => Math.abs(row.top - scrollTop - clientHeight / 2) < clientHeight + 100;
  byId('rows').replaceChildren(
      ...rows.filter(row => isNear(row) || (selected && row.finding === selected)).map(rowOf));
}

function select(finding) {
  selected = finding;
  const list = byId('list'), row = finding && rows.find(each => each.finding === finding);
  if (row) {
    list.scrollTop = Math.max(Math.min(list.scrollTop, row.top - FILE_HEIGHT),
                              row.top + row.height - list.clientHeight);
    list.setAttribute('aria-activedescendant', `finding-${finding.number}`);
    history.replaceState(null, '', `#${finding.number}`);
  } else {
    list.removeAttribute('aria-activedescendant');
  }
  drawList();
  showDetail(finding);
}

function moveInList(by) {
  const place = Math.max(0, Math.min(shown.length - 1, shown.indexOf(selected) + by));
  select(shown[place]);
}

// The filters. Each menu counts the findings that the other filters let through.

const menus = [
  {menu: byId('by-file'), all: 'All files', keyOf: finding => fileName(finding.at)},
  {menu: byId('by-rule'), all: 'All rules', keyOf: finding => finding.rule},
  {menu: byId('by-type'), all: 'All types', keyOf: finding => finding.type || '(no type)'},
];

function countBy(some, keyOf) {
  const counts = new Map();
  for (const each of some) counts.set(keyOf(each), (counts.get(keyOf(each)) ?? 0) + 1);
  return counts;
}

function applyFilters() {
  const words = byId('filter').value.toLowerCase().split(/\s+/);
  const matching = findings.filter(finding => words.every(word => finding.words.includes(word)));
  const chosen = menus.map(({menu}) => menu.value);
  const passing = ignored => matching.filter(finding => menus.every(
      (each, index) => each === ignored || !chosen[index] || each.keyOf(finding) === chosen[index]));
  menus.forEach((each, index) => {
    const counts = countBy(passing(each), each.keyOf);
    if (chosen[index] && !counts.has(chosen[index])) counts.set(chosen[index], 0);
    each.menu.replaceChildren(new Option(each.all, ''), ...[...counts.keys()].sort().map(
        key => new Option(`${visible(key)} (${counts.get(key)})`, key)));
    each.menu.value = chosen[index];
  });

  shown = passing(null);
  const perFile = countBy(shown, finding => finding.at.file);
  let top = 0;
  const add = (height, row) => {
    rows.push({top, height, ...row});
    top += height;
  };
  rows = [];
  shown.forEach((finding, index) => {
    if (finding.at.file !== shown[index - 1]?.at.file)
      add(FILE_HEIGHT, {title: `${fileName(finding.at)} (${perFile.get(finding.at.file)})`});
    add(FINDING_HEIGHT, {finding, place: index + 1});
  });
  byId('rows').style.height = `${top}px`;
  byId('count').textContent =
      `${counted(shown.length, 'finding')} in ${counted(perFile.size, 'file')}`;
  select(shown.includes(selected) ? selected : shown[0]);
}

function clearFilters() {
  byId('filter').value = '';
  for (const {menu} of menus) menu.value = '';
  applyFilters();
}

// The keyboard.

function actionFor({key, target}) {
  const list = byId('list'), page = Math.floor(list.clientHeight / FINDING_HEIGHT);
  const arrows = {ArrowDown: () => moveInList(1), ArrowUp: () => moveInList(-1)};
  const clear = () => { clearFilters(); list.focus(); };
  if (target === byId('filter')) return {...arrows, Enter: () => list.focus(), Escape: clear}[key];
  if (target.tagName === 'SELECT') return undefined;
  const anywhere = {
    'j': () => { moveInList(1); list.focus(); },
    'k': () => { moveInList(-1); list.focus(); },
    'n': () => moveOnPath(1),
    'p': () => moveOnPath(-1),
    '/': () => { byId('filter').focus(); byId('filter').select(); },
    'Escape': clear,
  };
  const inList = {
    ...arrows,
    PageDown: () => moveInList(page),
    PageUp: () => moveInList(-page),
    Home: () => moveInList(-Infinity),
    End: () => moveInList(Infinity),
    Enter: () => moveOnPath(1),
  };
  return anywhere[key] ?? (target === list ? inList[key] : undefined);
}

function followLink() {
  selected = findings[Number(location.hash.slice(1)) - 1];
  clearFilters();
}

findings.forEach((finding, index) => {
  finding.number = index + 1;
  finding.words = [`${fileName(finding.at)}:${finding.at.line}`, finding.function, finding.rule,
                   finding.type, finding.at.message].join(' ').toLowerCase();
});
addEventListener('keydown', event => {
  const action = event.ctrlKey || event.metaKey || event.altKey ? undefined : actionFor(event);
  if (!action) return;
  event.preventDefault();
  action();
});
addEventListener('hashchange', followLink);
addEventListener('resize', () => { drawList(); drawArrows(); });
byId('list').addEventListener('scroll', drawList);
byId('filter').addEventListener('input', applyFilters);
for (const {menu} of menus) menu.addEventListener('change', applyFilters);
showHeading();
followLink();
byId('list').focus({focusVisible: false});
