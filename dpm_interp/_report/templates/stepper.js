const slider = document.getElementById("point");
const [back, forward] = ["back", "forward"].map((id) => document.getElementById(id));

function show(step = 0) {
  slider.value = Number(slider.value) + step;
  const row = Number(slider.value);
  document.querySelectorAll(".point").forEach((panel, i) => {
    panel.hidden = i !== row;
    document.getElementById(`cursor-${i}`).classList.toggle("current", i === row);
  });
  back.disabled = row === 0;
  forward.disabled = row === Number(slider.max);
}

slider.addEventListener("input", () => show());
back.addEventListener("click", () => show(-1));
forward.addEventListener("click", () => show(1));
document.querySelector(".control").hidden = false;
show();

// Paper cannot be unfolded.
addEventListener("beforeprint", () => {
  const folded = document.querySelectorAll(".fold:not([open])");
  folded.forEach((fold) => (fold.open = true));
  addEventListener("afterprint", () => folded.forEach((fold) => (fold.open = false)), { once: true });
});
