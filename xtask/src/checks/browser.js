(async () => {
  const all = (selector) => [...document.querySelectorAll(selector)];
  const shown = () => all("article").filter((item) => item.offsetParent !== null);
  const check = (condition, what) => { if (!condition) throw new Error(what); };
  const set = (id, key, value) => {
    const input = document.getElementById(id);
    input[key] = value;
    input.dispatchEvent(new Event("input", { bubbles: true }));
  };

  const images = all("img"), sounds = all("audio"), total = shown().length;
  check(images.length > 10 && sounds.length > 3, "images or sounds are missing");
  for (const image of images) {
    image.loading = "eager";
    await image.decode().catch(() => check(false, `${image.src} does not load`));
    check(image.naturalWidth === Number(image.getAttribute("width")), `${image.src} has the wrong width`);
  }
  check(getComputedStyle(document.querySelector(".art img")).imageRendering === "pixelated", "pixels are blurred");
  for (const sound of sounds) {
    await new Promise((resolve, reject) => {
      sound.onloadedmetadata = resolve;
      sound.onerror = () => reject(new Error(`${sound.src} does not load`));
      sound.preload = "metadata";
      sound.load();
    });
    check(sound.duration > 0, `${sound.src} is empty`);
  }

  set("filter", "value", "<SCRIPT>");
  check(shown().length === 1, "the filter does not find one level");
  check(shown()[0].querySelector("h3").innerText.includes("<script>"), "the name is not shown as text");
  check(all("script").length === 2, "a name became a script");
  set("filter", "value", "sparky_walk_left");
  check(shown().length === 4, "the filter does not find a label");
  const group = shown()[0].closest(".group"), frame = () => group.querySelector(".now img").src;
  group.querySelector("button").click();
  const first = frame();
  await new Promise((resolve) => setTimeout(resolve, 200));
  check(frame() !== first, "the animation stands still");
  group.querySelector("button").click();
  check(!group.querySelector(".stage"), "the animation does not stop");
  set("filter", "value", "keen_walk_right");
  const walk = shown()[0].closest(".group"), step = () => [...walk.querySelector(".stage").children].findIndex((art) => art.matches(".now"));
  walk.querySelector("button").click();
  await new Promise((resolve) => setTimeout(resolve, 400));
  check(step() === 0 && shown()[0].dataset.millis === "1000", "the animation does not follow its edited state");
  walk.querySelector("button").click();
  set("filter", "value", "help_game");
  check(shown()[0].querySelector(".pages img").naturalHeight === 200, "a help text has no page");
  check(!shown()[0].innerText.includes("^P"), "a help text shows its codes");
  set("filter", "value", "no such thing");
  check(shown().length === 0, "the filter hides nothing");
  set("filter", "value", "");
  check(shown().length === total, "the filter does not clear");

  set("edited", "checked", true);
  const [level, picture, states] = shown();
  check(shown().length === 4 && picture.querySelectorAll("img").length === 2, "the edit is not beside its original");
  const { x, y, width, height } = level.querySelector(".changed-cells").getBBox();
  check(`${[x, y, width, height]}` === "5,6,1,1", "the changed cell is not marked");
  const line = (tag) => states.querySelector(`.difference ${tag}`).innerText;
  check(line("del").startsWith("tics = 6 ") && line("ins").startsWith("tics = 70 "), "the changed line is not shown");
  check(line("span") === "[keen_walk_right_1]", "the changed line lacks its section");
  set("edited", "checked", false);
  const hitbox = document.querySelector(".hitbox");
  check(hitbox.offsetWidth === 0, "hitboxes show unasked");
  set("hitboxes", "checked", true);
  check(hitbox.offsetWidth > 0, "hitboxes do not show");
  return `ok, ${images.length} images and ${sounds.length} sounds load`;
})().catch((error) => error.message).then((verdict) => console.log(`VERDICT ${verdict}`));
