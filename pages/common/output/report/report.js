// Draws each figure from the JSON that follows its place.
const onTouchScreen = matchMedia("(pointer: coarse)").matches;
const config = {
  responsive: true,
  displaylogo: false,
  showSendToCloud: false,
  modeBarButtonsToRemove: ["select2d", "lasso2d"],
  ...(onTouchScreen && { displayModeBar: false }),
};
for (const place of document.querySelectorAll(".plot")) {
  const figure = JSON.parse(place.nextElementSibling.textContent);
  // A swipe over a figure must scroll the page.
  if (onTouchScreen) figure.layout.dragmode = false;
  Plotly.newPlot(place, { ...figure, config });
}
