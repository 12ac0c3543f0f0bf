// An explorer only looks up a frame that the package computed, and draws it.
document.addEventListener("DOMContentLoaded", () => {
  for (const root of document.querySelectorAll(".explorer")) {
    const data = JSON.parse(root.querySelector("script").textContent);
    const controls = [...root.querySelectorAll("input, select")];
    const draw = () => {
      controls.forEach((control, i) => {
        const output = control.parentElement.querySelector("output");
        if (!output) return;
        output.textContent = data.labels[i][control.value];
        control.setAttribute("aria-valuetext", output.textContent);
      });
      const frame = data.frames[controls.map((control) => control.value).join(",")];
      root.querySelector(".reading").textContent = frame.text;
      const [traces, layout] = structuredClone([[...data.base, ...frame.traces], data.layout]);
      Plotly.react(root.querySelector(".plot"), traces, layout, {
        responsive: true,
        displayModeBar: false,
      });
    };
    root.addEventListener("input", draw);
    draw();
  }
});
