// A phone hides its scroll bars, so mark each table that is wider than the page. site.css adds the hint.
addEventListener("DOMContentLoaded", () => {
  for (const box of document.querySelectorAll(".table-wrapper, .output.text_html:has(table)")) {
    new ResizeObserver(() => box.classList.toggle("scrolls", box.scrollWidth > box.clientWidth + 1)).observe(box);
  }
});
