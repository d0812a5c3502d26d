const rows = [...root.querySelectorAll(".dpm-input")], classes = root.querySelector(".dpm-class");
const signed = text => text.replace("-", "−");

function read(row) {
  const field = row.querySelector("input, select"), { kind, blank } = row.dataset;
  const isDate = kind === "date" || kind === "time";
  const value = field.value === "" ? NaN : isDate ? field.valueAsNumber / 864e5 : Number(field.value);
  const isWrong = field.validity.badInput || (isNaN(value) && !blank) || (kind === "amount" && value < 0);
  return { field, value, isWrong };
}

function shown(value) {
  if (!isShare) return signed(value.toLocaleString("en", { maximumSignificantDigits: Math.abs(value) < 1e4 ? 4 : 6 }));
  return value < 0.001 ? "under 0.1%" : value > 0.999 ? "over 99.9%" : `${(100 * value).toFixed(1)}%`;
}

// The parts that rounding has moved furthest make up the difference, so that what is shown adds up.
function rounded(parts, sum) {
  const exact = parts.map(each => each * 10 ** decimals), whole = exact.map(Math.round);
  const short = Math.round(sum * 10 ** decimals) - whole.reduce((a, b) => a + b, 0), way = Math.sign(short);
  const order = [...exact.keys()].sort((i, j) => way * (exact[j] - whole[j] - exact[i] + whole[i]));
  order.slice(0, Math.abs(short)).forEach(i => whole[i] += way);
  return whole.map(each => each / 10 ** decimals);
}

function write(element, value, text) {
  element.dataset.value = isFinite(value) ? value : "";
  element.textContent = isFinite(value) ? text : element.matches("output") ? "–" : "";
}

function update() {
  const cells = rows.map(read), worked = work(cells.map(cell => cell.value)), k = classes ? classes.selectedIndex : 0;
  const isWrong = cells.some((cell, i) => cell.isWrong || worked.inputs[i].tooLow);
  const known = value => isWrong || value === undefined ? NaN : value;
  root.querySelectorAll("output").forEach((output, j) => write(output, known(worked.results[j]), shown(worked.results[j])));

  const adds = worked.inputs.map(each => known(each.adds[k])), f = known(worked.f[k]);
  const parts = rounded([...adds.map(each => each || 0), usual[k]], f);
  const widest = Math.max(10 ** (2 - decimals), ...adds.map(each => Math.abs(each) || 0));
  const fixed = value => signed((value + 0).toFixed(decimals));
  rows.forEach((row, i) => {
    const cell = cells[i], { outside, tooLow } = worked.inputs[i], bar = row.querySelector("i");
    const note = cell.isWrong ? row.dataset.wrong : tooLow ? words.tooLow : isNaN(cell.value) ? row.dataset.blank
      : outside && !isWrong ? words.outside : "";
    row.querySelector(".dpm-flag").textContent = note;
    cell.field.setAttribute("aria-invalid", Boolean(cell.isWrong || tooLow));
    write(row.querySelector(".dpm-adds"), adds[i], (parts[i] > 0 ? "+" : "") + fixed(parts[i]));
    const width = 50 * Math.abs(adds[i] || 0) / widest;
    Object.assign(bar.style, { width: `${width}%`, marginLeft: `${adds[i] < 0 ? 50 - width : 50}%` });
  });
  write(root.querySelector(".dpm-usual .dpm-adds"), known(usual[k]), fixed(parts[rows.length]));
  write(root.querySelector(".dpm-sum .dpm-adds"), f, fixed(parts.reduce((a, b) => a + b)));
  const verdict = root.querySelector(".dpm-verdict");
  verdict.textContent = isWrong ? verdict.dataset.wrong : worked.inputs.some(each => each.outside) ? verdict.dataset.outside : "";
}

// A browser may restore what was entered, after this has first run.
["input", "change", "keyup"].forEach(event => root.addEventListener(event, update));
addEventListener("pageshow", update);
update();
