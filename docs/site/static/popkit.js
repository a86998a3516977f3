// Whatever scrolls sideways on a narrow screen must be reachable with the keyboard.
function focusScrollingParts() {
  for (const part of document.querySelectorAll("article div, article pre, article table")) {
    const scrolls = ["auto", "scroll"].includes(getComputedStyle(part).overflowX);
    if (scrolls && (part.scrollWidth > part.clientWidth || part.scrollHeight > part.clientHeight)) {
      part.tabIndex = 0;
    }
  }
}

addEventListener("load", async () => {
  await window.MathJax?.startup?.promise;
  focusScrollingParts();
});
addEventListener("resize", focusScrollingParts);
addEventListener("toggle", focusScrollingParts, true);
