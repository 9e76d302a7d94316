(() => {
  "use strict";
  const part = (name) => document.getElementById(`player-${name}`);
  const data = JSON.parse(part("data").textContent);
  const bytes = (text) => Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
  const displacement = new Int16Array(bytes(data.displacement).buffer);
  const strain = bytes(data.strain);
  const slider = part("time");
  const duration = data.frames.at(-1).time;
  const [LEFT, RIGHT, TOP, BOTTOM] = [120, 40, 20, 80];

  function ticks(low, high, count) {
    const rough = (high - low) / count;
    const power = 10 ** Math.floor(Math.log10(rough));
    const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough);
    const values = [];
    for (let k = Math.ceil(low / step); k * step <= high; k++) values.push(+(k * step).toPrecision(12));
    return values;
  }

  // Clears a canvas, draws its axes, and returns a pen that takes coordinates in their units.
  function chart(canvas, [x0, x1], [y0, y1], xLabel, yLabel) {
    const pen = canvas.getContext("2d");
    const [right, bottom] = [canvas.width - RIGHT, canvas.height - BOTTOM];
    const across = (x) => LEFT + ((x - x0) / (x1 - x0)) * (right - LEFT);
    const up = (y) => bottom - ((y - y0) / (y1 - y0)) * (bottom - TOP);
    pen.clearRect(0, 0, canvas.width, canvas.height);
    Object.assign(pen, { font: "24px sans-serif", fillStyle: "#1c1c1c", textBaseline: "middle", lineJoin: "round" });
    pen.textAlign = "right";
    for (const y of ticks(y0, y1, 5)) pen.fillText(y, LEFT - 10, up(y));
    pen.textAlign = "center";
    for (const x of ticks(x0, x1, 10)) pen.fillText(x, across(x), bottom + 24);
    pen.fillText(xLabel, (LEFT + right) / 2, bottom + 60);
    pen.save();
    pen.translate(20, (TOP + bottom) / 2);
    pen.rotate(-Math.PI / 2);
    pen.fillText(yLabel, 0, 0);
    pen.restore();
    const draw = (points, colour, width, filled) => {
      pen.beginPath();
      for (let k = 0; k < points.length; k += 2) pen.lineTo(across(points[k]), up(points[k + 1]));
      Object.assign(pen, { strokeStyle: colour, fillStyle: colour, lineWidth: width });
      if (filled) {
        pen.closePath();
        pen.fill();
      }
      pen.stroke();
    };
    draw([x0, y1, x0, y0, x1, y0], "#1c1c1c", 1.5);
    return draw;
  }

  // Equal scales on both axes, with room for the movement.
  const size = [0, 1].map((axis) => data.points.reduce((most, v, k) => (k % 2 === axis ? Math.max(most, v) : most), 0));
  const margin = 0.03 * Math.max(...size);
  const width = part("section").width - LEFT - RIGHT;
  const scale = Math.min(width / (size[0] + 2 * margin), 800 / (size[1] + 2 * margin));
  part("section").height = Math.round(scale * (size[1] + 2 * margin)) + TOP + BOTTOM;
  const xRange = [-1, 1].map((side) => data.origin[0] + size[0] / 2 + (side * width) / scale / 2);
  const yRange = [data.origin[1] - margin, data.origin[1] + size[1] + margin];
  const soils = data.soils.map((hex) => [1, 3, 5].map((k) => parseInt(hex.slice(k, k + 2), 16)));
  const YIELDED = [127, 39, 4];

  function show() {
    const index = +slider.value;
    const frame = data.frames[index];
    const drawSection = chart(part("section"), xRange, yRange, "x (m)", "y (m)");
    const gain = data.displacementUnit * data.exaggeration;
    const place = (k) => data.origin[k % 2] + data.points[k] + gain * displacement[index * data.points.length + k];
    data.material.forEach((material, cell) => {
      const share = Math.sqrt(strain[index * data.material.length + cell] / 255);
      const colour = soils[material].map((value, k) => Math.round(value + share * (YIELDED[k] - value)));
      const corners = data.triangles.slice(3 * cell, 3 * cell + 3);
      drawSection(corners.flatMap((node) => [place(2 * node), place(2 * node + 1)]), `rgb(${colour})`, 1, true);
    });
    const surface = frame.surface.map((value, k) => value + data.origin[k % 2]);
    drawSection(surface, "white", 7);
    drawSection(surface, "#0072B2", 4);

    const drawCurve = chart(part("curve"), [0, duration], [0, data.ceiling], "Time (s)", "Fs (–)");
    drawCurve([0, 1, duration, 1], "#555555", 1);
    drawCurve(data.curve, "#0072B2", 1.5);
    drawCurve([frame.time, 0, frame.time, data.ceiling], "#D55E00", 4);
    const fs = frame.fs === null ? "∞" : frame.fs.toFixed(3);
    part("readout").textContent = `t = ${frame.time.toFixed(2)} s, Fs = ${fs}, Ps = ${frame.ps.toFixed(3)}`;
  }

  let timer = null;
  function play(playing) {
    clearInterval(timer);
    part("play").textContent = playing ? "Pause" : "Play";
    if (playing && slider.value === slider.max) slider.value = 0;
    timer = playing ? setInterval(advance, 100) : null;
  }
  function advance() {
    slider.stepUp();
    show();
    if (slider.value === slider.max) play(false);
  }

  slider.max = data.frames.length - 1;
  slider.value = slider.max;
  slider.addEventListener("input", () => (play(false), show()));
  part("play").addEventListener("click", () => play(timer === null));
  part("curve").addEventListener("click", (event) => {
    const canvas = part("curve");
    const time = (((event.offsetX * canvas.width) / canvas.clientWidth - LEFT) / width) * duration;
    const gaps = data.frames.map((frame) => Math.abs(frame.time - time));
    slider.value = gaps.indexOf(Math.min(...gaps));
    play(false);
    show();
  });
  const yielding = data.strainTop > 1e-9 ? `Plastic shear strain is brown, darkest at ${+(100 * data.strainTop).toPrecision(2)} %. ` : "";
  part("caption").textContent =
    `The ${data.name} response, with displacements drawn at ${data.exaggeration} times their size. ${yielding}` +
    "The blue line is that instant's critical surface, on the undeformed section.";
  show();
})();
