"use strict";
const surveys = JSON.parse(document.getElementById("views").textContent);
const surveyMenu = document.getElementById("survey");
const groupMenu = document.getElementById("group");
const explain = document.getElementById("explain");
let latest = 0;

async function unpack(packed) {
  const bytes = Uint8Array.from(atob(packed), (letter) => letter.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new Response(stream).json();
}

function listGroups() {
  const chosen = groupMenu.selectedOptions[0]?.text;
  groupMenu.replaceChildren();
  let list;
  surveys[surveyMenu.selectedIndex].groups.forEach((group, index) => {
    if (list?.label !== group.by) {
      list = groupMenu.appendChild(document.createElement("optgroup"));
      list.label = group.by;
    }
    list.append(new Option(group.name, index, false, group.name === chosen));
  });
}

function hideEmptySections() {
  for (const section of document.querySelectorAll("section[id]")) {
    section.hidden = !section.querySelector(".slot > *");
    const link = document.querySelector(`nav a[href="#${section.id}"]`);
    if (link) link.hidden = section.hidden;
  }
}

async function show() {
  const turn = ++latest;
  const survey = surveys[surveyMenu.selectedIndex];
  const views = await Promise.all([survey, survey.groups[groupMenu.value]].map((v) => unpack(v.packed)));
  if (turn !== latest) return; // the reader has chosen again meanwhile
  for (const [slot, html] of views.flatMap(Object.entries)) {
    document.getElementById(slot).innerHTML = html;
  }
  explain.hidden = true;
  hideEmptySections();
}

surveyMenu.addEventListener("change", () => {
  listGroups();
  show();
});
groupMenu.addEventListener("change", show);
document.addEventListener("click", (event) => {
  const cell = event.target.closest("[data-explain]");
  if (cell) explain.querySelector("pre").textContent = `parityflow explain ${cell.dataset.explain}`;
  if (cell || event.target.matches("#explain button")) explain.hidden = !cell;
});

surveyMenu.selectedIndex = 0; // a reload can restore the menu, but not the page
listGroups();
hideEmptySections();
