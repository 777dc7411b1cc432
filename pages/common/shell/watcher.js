const BUTTON = "[data-testid=stDownloadButton] button";
const POLL_MS = 50;

// Streamlit fills in a figure's theme colours once, as the chart appears, and a switch of theme
// does not run the page again. So ask for a run, in which each chart has a new key.
function watchTheme(app, rerun) {
    let scheme = getComputedStyle(app).colorScheme;
    const observer = new MutationObserver(() => {
        const now = getComputedStyle(app).colorScheme;
        if (now !== scheme) rerun(scheme = now);
    });
    observer.observe(app, { attributeFilter: ["class"] });
    return observer;
}

// The click that starts a download may also commit what was typed in a box, and the button would
// then give the file of the page as it was. So the click is passed on once the button is up to date.
async function holdDownload(event) {
    const pressed = event.isTrusted && event.target.closest?.(BUTTON);
    if (!pressed) return;
    event.stopPropagation();
    const label = pressed.textContent, page = location.pathname, { style } = document.body;
    style.cursor = "progress";
    while (location.pathname === page) {
        await new Promise((done) => setTimeout(done, POLL_MS));
        const buttons = [pressed, ...document.querySelectorAll(BUTTON)];
        const button = buttons.find((each) => each.isConnected && each.textContent === label);
        const isRunning = !document.querySelector("[data-test-script-state=notRunning]");
        if (button ? button.closest("[data-stale=true]") : isRunning) continue;
        button?.click(); // Without one, the page has no result now, and says why.
        break;
    }
    style.cursor = "";
}

export default function ({ setTriggerValue }) {
    const app = document.querySelector("[data-testid=stApp]");
    const observer = watchTheme(app, (scheme) => setTriggerValue("switched", scheme));
    addEventListener("click", holdDownload, true);
    return () => {
        observer.disconnect();
        removeEventListener("click", holdDownload, true);
    };
}
