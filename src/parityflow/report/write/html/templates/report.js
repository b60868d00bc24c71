"use strict";
const byId = (id) => document.getElementById(id);
const surveys = JSON.parse(byId("views").textContent);
const surveyMenu = byId("survey");
const groupMenu = byId("group");
let latest = 0;

async function unpack(packed) {
  const bytes = Uint8Array.from(atob(packed), (letter) => letter.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new Response(stream).json();
}

function listGroups() {
  const chosen = groupMenu.selectedOptions[0]?.text;
  const groups = surveys[surveyMenu.selectedIndex].groups;
  groupMenu.replaceChildren();
  let list;
  groups.forEach((group, index) => {
    if (list?.label !== group.by) {
      list = groupMenu.appendChild(document.createElement("optgroup"));
      list.label = group.by;
    }
    list.append(new Option(group.name, index, false, group.name === chosen));
  });
  groupMenu.parentElement.hidden = groups.length < 2;
}

// The first answers are in the page already, so at the start only empty slots are filled.
async function show({ starting = false } = {}) {
  const turn = ++latest;
  const survey = surveys[surveyMenu.selectedIndex];
  const views = await Promise.all([survey, survey.groups[groupMenu.value]].map((v) => unpack(v.packed)));
  if (turn !== latest) return; // the reader has chosen again meanwhile
  const reading = [...document.querySelectorAll("section")].find((each) => each.getBoundingClientRect().bottom > 120);
  const top = reading.getBoundingClientRect().top;
  for (const [id, html] of views.flatMap(Object.entries)) {
    if (!starting || !byId(id).firstChild) byId(id).innerHTML = html;
  }
  if (!starting) byId("explain").hidden = true;
  scrollBy(0, reading.getBoundingClientRect().top - top);
}

// Double quotes are the one quoting that bash, cmd and PowerShell share. A character that one of
// them would act on even there is spelt {U+0024}, which `parityflow explain` reads back.
function shellWord(text) {
  if (/^[A-Za-z][\w-]*$/.test(text)) return text;
  const spell = (letter) => `{U+${letter.codePointAt(0).toString(16).toUpperCase().padStart(4, "0")}}`;
  return `"${text.replace(/^-|[$%!`"\\{“”„\p{Cc}]/gu, spell)}"`;
}

// Found here and not written into the file, which would tell readers about the author's computer.
function resultsFolder() {
  if (location.protocol !== "file:") return "results";
  const folder = decodeURIComponent(location.pathname).replace(/\/[^/]*$/, "");
  return location.host ? `//${location.host}${folder}` : folder.replace(/^\/([A-Za-z]:)/, "$1");
}

function explainCommand(cell) {
  const [survey, by, group, method, ownCase, measure, parity, isContrast] = JSON.parse(cell.dataset.explain);
  const options = { out: resultsFolder(), survey, by, group, method, case: ownCase, measure };
  const words = Object.entries(options).map(([name, value]) => `--${name} ${shellWord(value)}`);
  if (parity >= 0) words.push(`--parity ${parity}`);
  if (isContrast) words.push("--contrast");
  return `parityflow explain ${words.join(" ")}`;
}

function copy(element) {
  getSelection().selectAllChildren(element); // ready for Ctrl-C, if the browser refuses
  navigator.clipboard?.writeText(element.textContent).catch(() => {});
}

surveyMenu.addEventListener("change", () => {
  listGroups();
  show();
});
groupMenu.addEventListener("change", () => show());
byId("close").addEventListener("click", () => (byId("explain").hidden = true));
document.addEventListener("click", ({ target }) => {
  const cell = target.closest("[data-explain]");
  if (cell) {
    byId("command").textContent = explainCommand(cell);
    byId("explain").hidden = false;
  }
  if (target.dataset.copy) copy(byId(target.dataset.copy));
});

surveyMenu.selectedIndex = 0; // a reload can restore the menu, but not the page
listGroups();
show({ starting: true });
