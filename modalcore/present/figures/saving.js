// Gives a chart's toolbar a button for SVG and one for PNG. Plotly's own offers a single format.
const PRINT_SCALE = 4; // A chart 450 pixels wide then has 300 dots an inch at 15 cm.

function fileNameOf(plot) {
    const description = plot.closest("[aria-label]")?.ariaLabel ?? "chart";
    return description.toLowerCase().replaceAll("'", "").match(/[\p{L}\p{N}]+/gu).join("-");
}

// Plotly builds its toolbar anew at each redraw, so add them whenever a hand or the focus comes near.
function offerFiles({ target }) {
    const plot = target.closest?.(".js-plotly-plot"), toolbar = plot?.querySelector(".modebar");
    if (!toolbar || toolbar.querySelector(".chart-files")) return;
    const group = toolbar.appendChild(document.createElement("div"));
    group.className = "modebar-group chart-files";
    for (const [format, scale] of [["svg", 1], ["png", PRINT_SCALE]]) {
        const button = group.appendChild(document.createElement("button"));
        button.className = "modebar-btn";
        button.textContent = format.toUpperCase();
        button.title = button.ariaLabel = `Download this chart as ${button.textContent}`;
        button.style.cssText = "font: 600 11px system-ui, sans-serif; color: gray; padding: 3px 1px";
        button.onclick = () => window.Plotly.downloadImage(plot, {
            format, scale, width: plot.clientWidth, height: plot.clientHeight, filename: fileNameOf(plot),
        });
    }
}

function watchCharts(signal) {
    for (const type of ["pointerover", "focusin"]) addEventListener(type, offerFiles, { signal });
}

