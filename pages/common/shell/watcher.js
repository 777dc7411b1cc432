const BUTTON = "[data-testid=stDownloadButton] button";
const POLL_MS = 50;
const KEEP_MS = 60000; // For the browser to write a file that it holds.

let page; // Its `files` endpoint, and the last request for a download that a run has `answered`.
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
// for a run, which follows all that came before, and fetch the file once it has drawn the button.
async function holdDownload(event, ask) {
    const pressed = event.isTrusted && event.target.closest?.(BUTTON);
    if (!pressed) return;
    event.stopPropagation();
    const key = pressed.closest("[class*=st-key-_file-]").className.match(/st-key-_file-(\S+)/);
    const { files } = page, request = Date.now(), { style } = document.body;
    ask(request);
    style.cursor = "progress";
    while (page.files === files) {
        await new Promise((done) => setTimeout(done, POLL_MS));
        if (!(page.answered >= request)) continue;
        const button = document.querySelector(`.${key[0]}:not([data-stale=true]) button`);
        if (button) await save(files, key[1].replace("-", ".")).catch(() => button.click());
        // A finished page without the button has no result now, and says why.
        if (button || document.querySelector("[data-test-script-state=notRunning]")) break;
    }
    style.cursor = "";
}

async function save(endpoint, name) {
    const response = await fetch(`${endpoint}?name=${name}`);
    if (response.status !== 200) throw new Error(response.statusText);
    const href = URL.createObjectURL(await response.blob());
    Object.assign(document.createElement("a"), { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), KEEP_MS);
}

// Streamlit calls this again with each new `data`, and the function that it returns at the end.
export default function ({ data, setStateValue, setTriggerValue }) {
    page = data;
    closing?.abort();
    const { signal } = closing = new AbortController();
    const ask = (request) => setStateValue("request", request);
    addEventListener("click", (event) => holdDownload(event, ask), { capture: true, signal });
    watchTheme((scheme) => setTriggerValue("switched", scheme), signal);
    watchCharts(signal);
    return () => signal === closing.signal && closing.abort();
}
