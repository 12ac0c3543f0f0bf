// Whatever scrolls sideways must be reachable by keyboard.
window.addEventListener("load", () => {
  const boxes = "article :is(pre, .output, .math, mjx-container, .pst-scrollable-table-container)";
  const observer = new ResizeObserver((entries) => {
    for (const { target } of entries) {
      if (target.scrollWidth > target.clientWidth) target.tabIndex = 0;
    }
  });
  document.querySelectorAll(boxes).forEach((box) => observer.observe(box));
});
