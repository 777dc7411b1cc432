// Draws each figure from the JSON that follows its place.
const onTouchScreen = matchMedia("(pointer: coarse)").matches;
const config = {
  responsive: true,
  displaylogo: false,
  showSendToCloud: false,
  modeBarButtonsToRemove: ["select2d", "lasso2d"],
  ...(onTouchScreen && { displayModeBar: false }),
};
watchCharts();
for (const place of document.querySelectorAll(".plot")) {
  const figure = JSON.parse(place.nextElementSibling.textContent);
  // A swipe over a figure must scroll the page.
  if (onTouchScreen) figure.layout.dragmode = false;
  Plotly.newPlot(place, { ...figure, config }).then(keepPrintable);
}

// A figure in three dimensions prints blank, so a picture of it stands by.
function keepPrintable(plot) {
  if (!plot.querySelector("canvas")) return;
  const picture = Object.assign(new Image(), { className: "for-print", alt: "" });
  const take = async () => {
    const size = { width: plot.clientWidth, height: plot.clientHeight };
    picture.src = await Plotly.toImage(plot, { format: "png", scale: 2, ...size });
    plot.before(picture);
  };
  plot.on("plotly_relayout", take);
  plot.on("plotly_restyle", take);
  take();
}
