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
    const link = document.querySelector(`nav a[href="#${section.id}"]`);
    link.querySelector("b").textContent = shown;
    section.hidden = link.hidden = shown === 0;
  }
  control("nothing").hidden = document.querySelector("section:not([hidden])") !== null;
  document.body.classList.toggle("show-hitboxes", control("hitboxes").checked);
  document.documentElement.style.setProperty("--zoom", control("zoom").value);
}

document.querySelector("header").addEventListener("input", update);
// One sound at a time.
document.addEventListener("play", (event) => {
  document.querySelectorAll("audio").forEach((audio) => audio === event.target || audio.pause());
}, true);
update();
