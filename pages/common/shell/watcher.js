const BUTTON = "[data-testid=stDownloadButton] button";
const POLL_MS = 50;

let answered; // The last request for a download that a run of the page has seen.
let closing;

// Streamlit fills in a figure's theme colours once, as the chart appears, and a switch of theme
// does not run the page again. So ask for a run, in which each chart has a new key.
function watchTheme(rerun, signal) {
    const app = document.querySelector("[data-testid=stApp]");
    let scheme = getComputedStyle(app).colorScheme;
    const observer = new MutationObserver(() => {
        const now = getComputedStyle(app).colorScheme;
        if (now !== scheme) rerun(scheme = now);
    });
    observer.observe(app, { attributeFilter: ["class"] });
    signal.addEventListener("abort", () => observer.disconnect());
}

// The click that starts a download may also commit what was typed in a box, and the button would
// then give the file of the page as it was. Nothing shows that such a change is on its way. So ask
// for a run, which follows all that came before, and pass the click on once it has drawn the button.
async function holdDownload(event, ask) {
    const pressed = event.isTrusted && event.target.closest?.(BUTTON);
    if (!pressed) return;
    event.stopPropagation();
    const label = pressed.textContent, page = location.pathname, { style } = document.body;
    const request = Date.now();
    ask(request);
    style.cursor = "progress";
    while (location.pathname === page) {
        await new Promise((done) => setTimeout(done, POLL_MS));
        if (!(answered >= request)) continue;
        const buttons = [pressed, ...document.querySelectorAll(BUTTON)];
        const button = buttons.find((each) => each.isConnected && each.textContent === label);
        const isRunning = !document.querySelector("[data-test-script-state=notRunning]");
        if (button ? button.closest("[data-stale=true]") : isRunning) continue;
        button?.click(); // Without one, the page has no result now, and says why.
        break;
    }
    style.cursor = "";
}

// Streamlit calls this again with each new `data`, and the function that it returns at the end.
export default function ({ data, setStateValue, setTriggerValue }) {
    answered = data.answered;
    closing?.abort();
    const { signal } = closing = new AbortController();
    const ask = (request) => setStateValue("request", request);
    addEventListener("click", (event) => holdDownload(event, ask), { capture: true, signal });
    watchTheme((scheme) => setTriggerValue("switched", scheme), signal);
    watchCharts(signal);
    return () => signal === closing.signal && closing.abort();
}
