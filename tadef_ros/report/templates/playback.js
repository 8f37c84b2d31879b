"use strict";
const element = (id) => document.getElementById(id);
const { columns, colours, linkKnown, doubted, fence } = JSON.parse(element("playback").textContent);
const roles = Object.keys(colours);
const last = columns.t.length - 1;
const field = element("field");
const slider = element("slider");
const plots = [...document.querySelectorAll(".time-plot")].map((area) => ({
  area,
  start: Number(area.dataset.start),
  length: area.dataset.end - area.dataset.start,
}));
const PLAY_SECONDS = 12;
const PADDING = 45;

function extent(axis) {
  const values = roles.flatMap((role) => columns[role + "_" + axis]);
  values.push(...fence.map((corner) => corner["xy".indexOf(axis)]));
  const [low, high] = [Math.min(...values), Math.max(...values)];
  return { middle: (low + high) / 2, size: high - low || 1 };
}
const [east, north] = [extent("x"), extent("y")];

function stroke(pen, points, colour, width, dashes = []) {
  pen.beginPath();
  points.forEach((point) => pen.lineTo(...point));
  Object.assign(pen, { strokeStyle: colour, lineWidth: width }).setLineDash(dashes);
  pen.stroke();
}

function drawField(frame) {
  const [width, height] = [field.clientWidth, field.clientHeight];
  [field.width, field.height] = [width * devicePixelRatio, height * devicePixelRatio];
  const pen = field.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.font = "13px system-ui, sans-serif";
  const scale = Math.min((width - 2 * PADDING) / east.size, (height - 2 * PADDING) / north.size);
  const onField = (x, y) => [width / 2 + (x - east.middle) * scale, height / 2 - (y - north.middle) * scale];
  const place = (role, index) => onField(columns[role + "_x"][index], columns[role + "_y"][index]);
  if (fence.length) {
    const [[left, bottom], [right, top]] = fence.map((corner) => onField(...corner));
    pen.strokeRect(left, top, right - left, bottom - top);
    pen.fillText("geofence", left, top - 5);
  }

  const bar = 10 ** Math.floor(Math.log10(200 / scale));
  stroke(pen, [[15, height - 15], [15 + bar * scale, height - 15]], "#555", 2);
  pen.fillText(bar + " m", 15, height - 22);
  for (const role of ["evader", "defender"]) {
    stroke(pen, [place(role, frame), place("pursuer", frame)], "#777", 1, [5, 4]);
  }
  if (columns.shared[frame]) {
    stroke(pen, [place("evader", frame), place("defender", frame)], colours.defender, 1.5, [1, 4]);
  }
  for (const role of roles) {
    const path = columns.t.map((_, index) => place(role, index));
    const [x, y] = path[frame];
    stroke(pen, path, colours[role] + "30", 2);
    stroke(pen, path.slice(0, frame + 1), colours[role], 2);
    pen.fillStyle = colours[role];
    pen.beginPath();
    pen.arc(x, y, 5, 0, 2 * Math.PI);
    pen.fill();
    pen.fillText(role, Math.min(x + 9, width - pen.measureText(role).width - 4), y + (role === "defender" ? -8 : 16));
  }
}

function show() {
  const frame = Number(slider.value);
  const time = columns.t[frame];
  const seconds = (name) => (columns[name][frame]?.toFixed(2) ?? "–") + " s";
  const link = columns.shared[frame] ? "shared" : "not shared";
  drawField(frame);
  for (const { area, start, length } of plots) {
    area.firstElementChild.style.left = (100 * (time - start)) / length + "%";
  }
  element("time").textContent = "t = " + seconds("t");
  element("times-to-go").textContent =
    "time-to-go: pursuer " + seconds("tgo_ep") + ", defender " + seconds("tgo_dp");
  element("link").textContent = "link: " + (linkKnown ? link : "unknown");
  element("doubted").hidden = !doubted.some(([start, end]) => start <= time && time <= end);
}

function drawLinkStrip() {
  const pen = Object.assign(element("link-strip"), { width: last + 1 }).getContext("2d");
  columns.shared.forEach((shared, index) => {
    pen.fillStyle = shared ? colours.defender : "#ddd";
    pen.fillRect(index, 0, 1, 1);
  });
}

let timer = null;
function pause() {
  clearInterval(timer);
  timer = null;
  element("play").textContent = "Play";
}
function play() {
  const from = Number(slider.value) % last;
  const began = performance.now();
  element("play").textContent = "Pause";
  timer = setInterval(() => {
    slider.value = from + (last * (performance.now() - began)) / (1000 * PLAY_SECONDS);
    if (Number(slider.value) === last) pause();
    show();
  }, 30);
}

function seek(time) {
  const distances = columns.t.map((other) => Math.abs(other - time));
  const playing = timer !== null;
  pause();
  slider.value = distances.indexOf(Math.min(...distances));
  if (playing && Number(slider.value) < last) play();
  show();
}

for (const { area, start, length } of plots) {
  area.parentElement.addEventListener("click", (click) => {
    const { left, width } = area.getBoundingClientRect();
    seek(start + (length * (click.clientX - left)) / width);
  });
}
slider.max = last;
slider.addEventListener("input", () => { pause(); show(); });
element("play").addEventListener("click", () => (timer === null ? play() : pause()));
addEventListener("resize", show);
drawLinkStrip();
show();
