// The preview page's filter, zoom and animations. Each asset's card is an "article" element.

const filterBox = document.getElementById("filter");
const editedOnlyBox = document.getElementById("edited");
const hitboxesBox = document.getElementById("hitboxes");
const linksBox = document.getElementById("links");
const zoomSlider = document.getElementById("zoom");
const nothingMatchesNote = document.getElementById("nothing");

// Makes the page follow the controls in its header.
function applyControls() {
  const words = filterBox.value.toLowerCase().split(/\s+/).filter((word) => word !== "");
  for (const section of document.querySelectorAll("section")) {
    filterSection(section, words);
  }
  nothingMatchesNote.hidden = document.querySelector("section:not([hidden])") !== null;

  document.body.classList.toggle("show-hitboxes", hitboxesBox.checked);
  document.body.classList.toggle("hide-links", !linksBox.checked);
  document.documentElement.style.setProperty("--zoom", zoomSlider.value);
}

// Hides the cards that do not match, and the whole section if none does.
function filterSection(section, words) {
  let shownCount = 0;
  for (const card of section.querySelectorAll("article")) {
    card.hidden = !matchesFilter(card, words);
    if (!card.hidden) {
      shownCount += 1;
    }
  }
  section.hidden = shownCount === 0;

  // The empty slots are unfolded during a search, since one of them may be what is looked for.
  const emptySlots = section.querySelector(":scope > details");
  if (emptySlots) {
    emptySlots.open = words.length > 0;
  }

  // Every section but the patches has a link in the menu, with the number of its cards.
  const link = document.querySelector(`nav a[href="#${section.id}"]`);
  if (link) {
    link.hidden = section.hidden;
    link.querySelector("b").textContent = shownCount;
  }
}

function matchesFilter(card, words) {
  if (editedOnlyBox.checked && !card.classList.contains("changed")) {
    return false;
  }
  const searchText = card.dataset.words.toLowerCase();
  return words.every((word) => searchText.includes(word));
}

// Starts or stops the animation of the group of sprites that has this button.
function toggleAnimation(button) {
  const cards = button.closest(".group").querySelector(".items");
  const wasPlaying = button.ariaPressed === "true";
  button.ariaPressed = String(!wasPlaying);
  button.textContent = wasPlaying ? "Play" : "Stop";
  if (wasPlaying) {
    cards.querySelector(".stage").remove();
  } else {
    startAnimation(cards);
  }
}

// Puts a stage in front of the cards, on which copies of their images are shown in turn.
function startAnimation(cards) {
  const stage = document.createElement("div");
  stage.className = "stage";
  for (const image of cards.querySelectorAll("figure:first-child .art")) {
    stage.append(image.cloneNode(true));
  }
  const durations = [...cards.querySelectorAll("article")].map((card) => Number(card.dataset.millis));
  cards.prepend(stage);
  showFrame(stage, durations, 0);
}

// Shows the frame for this step, and plans the next step unless the stage has been removed.
function showFrame(stage, durations, step) {
  const frames = [...stage.children];
  for (const [index, frame] of frames.entries()) {
    frame.classList.toggle("now", index === step % frames.length);
  }
  if (stage.isConnected) {
    setTimeout(() => showFrame(stage, durations, step + 1), durations[step % durations.length]);
  }
}

function pauseOtherSounds(playingSound) {
  for (const sound of document.querySelectorAll("audio")) {
    if (sound !== playingSound) {
      sound.pause();
    }
  }
}

document.querySelector("header").addEventListener("input", applyControls);
for (const button of document.querySelectorAll("h4 button")) {
  button.addEventListener("click", () => toggleAnimation(button));
}
// A "play" event does not bubble, so it is caught on its way down to the sound.
document.addEventListener("play", (event) => pauseOtherSounds(event.target), { capture: true });
applyControls();
