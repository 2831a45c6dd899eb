const control = (id) => document.getElementById(id);

function update() {
  const words = control("filter").value.toLowerCase().split(/\s+/);
  for (const section of document.querySelectorAll("section")) {
    let shown = 0;
    for (const item of section.querySelectorAll("article")) {
      const text = item.dataset.words.toLowerCase();
      const wanted = item.classList.contains("changed") || !control("edited").checked;
      item.hidden = !wanted || !words.every((word) => text.includes(word));
      shown += !item.hidden;
    }
    section.querySelectorAll(":scope > details").forEach((empty) => empty.open = words.some(Boolean));
    section.hidden = shown === 0;
    // The patches have no link.
    const link = document.querySelector(`nav a[href="#${section.id}"]`);
    if (link) [link.hidden, link.querySelector("b").textContent] = [section.hidden, shown];
  }
  control("nothing").hidden = document.querySelector("section:not([hidden])") !== null;
  document.body.classList.toggle("show-hitboxes", control("hitboxes").checked);
  document.documentElement.style.setProperty("--zoom", control("zoom").value);
}

document.querySelector("header").addEventListener("input", update);
function toggleAnimation(button) {
  const items = button.closest(".group").querySelector(".items");
  const playing = button.ariaPressed === "true";
  button.ariaPressed = String(!playing);
  button.textContent = playing ? "Play" : "Stop";
  if (playing) return items.querySelector(".stage").remove();

  const stage = document.createElement("div");
  stage.className = "stage";
  stage.append(...[...items.querySelectorAll("figure:first-child .art")].map((art) => art.cloneNode(true)));
  const millis = [...items.querySelectorAll("article")].map((frame) => Number(frame.dataset.millis));
  items.prepend(stage);
  const show = (tick) => {
    [...stage.children].forEach((frame, i) => frame.classList.toggle("now", i === tick % stage.children.length));
    if (stage.isConnected) setTimeout(show, millis[tick % millis.length], tick + 1);
  };
  show(0);
}

document.querySelectorAll("h4 button").forEach((button) => button.addEventListener("click", () => toggleAnimation(button)));
// One sound at a time.
document.addEventListener("play", (event) => {
  document.querySelectorAll("audio").forEach((audio) => audio === event.target || audio.pause());
}, true);
update();
