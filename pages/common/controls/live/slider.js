// Draws the server's frames while one of Streamlit's sliders is moved. It computes nothing.
//
// Frames are shown on covers that lie over the page's charts and sentences, which are never
// touched. The covers stay until the server's own picture for the thumb's place is drawn beneath.
// Plotly is too slow to follow a hand, so it draws each frame ahead of time, and the SVG is kept.

const MOST_AHEAD = 64; // Frames fetched ahead. Others come when the thumb rests on their stop.
const QUIET_MS = 1200; // A visitor who moves on sooner costs no frames.
const UNASKED_MS = 6000; // Frames that cost the server more wait until a hand comes near.
const REST_MS = 200; // Work that can wait does so until every thumb has been still for this long.
const LOST_MS = 1000; // What an idle server has not sent by then, it never will.
const POLL_MS = 40;
const DOZE_MS = 400; // Between looks at the page while there is nothing to do.
const HEADER_PIXELS = 60;
const INK = "#000037", PAPER = "#000038"; // As in figures/style.py.
const CLEAR = "rgba(0,0,0,0)";
const ICONS = { Play: "M8 5v14l11-7z", Pause: "M6 5h4v14H6zm8 0h4v14h-4z" };
const PARAGRAPHS = "[data-testid=stMarkdownContainer], [data-testid=stCaptionContainer]";
const IDLE = "[data-test-connection-state=CONNECTED][data-test-script-state=notRunning]";

const players = new Map();
let movedAt = -Infinity; // When any thumb last moved.
let copies = 0;

const find = (selector) => document.querySelector(selector);
const byKey = (key) => find(`.st-key-${CSS.escape(key)}`);

function addBox(parent, style) {
    const box = parent.appendChild(document.createElement("div"));
    box.style.cssText = `position: absolute; top: 0; left: 0; ${style}`;
    return box;
}

// The frames of one slider, for one state of the rest of the page.
class Reel {
    cost = 0; // How long the server has taken over them.
    failures = 0;
    frames = new Map();
    layers = new Map(); // One for all the frames that share it, so that it is drawn once.

    constructor({ reel, count }) {
        const gaps = Math.min(count, MOST_AHEAD) - 1;
        this.url = reel;
        this.plan = Array.from({ length: gaps + 1 }, (_, k) => Math.round(k * (count - 1) / gaps));
    }

    // One batch at a time. The request bypasses Streamlit, so it cannot disturb the visitor's own.
    async fetch(stops) {
        const start = performance.now();
        if (start < this.busyUntil) return;
        this.busyUntil = Infinity;
        try {
            const response = await fetch(`${this.url}?stops=${stops}`);
            this.add(await response.json());
            this.busyUntil = 0;
        } catch {
            this.busyUntil = performance.now() + LOST_MS * 2 ** this.failures++;
        }
        this.cost += performance.now() - start;
    }

    add({ pieces, frames }) {
        const layerAt = (positions) => {
            const layer = { pieces: positions.map((k) => pieces[k]) }, name = layer.pieces.join();
            if (!this.layers.has(name)) this.layers.set(name, layer);
            return this.layers.get(name);
        };
        for (const [stop, frame] of Object.entries(frames)) {
            this.frames.set(Number(stop), frame && {
                stop: Number(stop),
                charts: Object.entries(frame.charts).map(([name, all]) => [name, all.map(layerAt)]),
                texts: Object.entries(frame.texts),
            });
        }
    }

    // From coarse to fine, so that the first few span the range.
    missing(most) {
        const order = [this.plan.at(-1)];
        for (let stride = MOST_AHEAD; stride >= 1; stride /= 2) {
            order.push(...this.plan.filter((_, k) => k % stride === 0));
        }
        return [...new Set(order)].slice(0, most).filter((stop) => !this.frames.has(stop));
    }

    // The frames, from the nearest to this stop outwards.
    around(stop) {
        const frames = [...this.frames.values()].filter(Boolean);
        return frames.sort((a, b) => Math.abs(a.stop - stop) - Math.abs(b.stop - stop));
    }
}

// An opaque box that lies over an element of the page.
class Cover {
    constructor(name) {
        this.name = name;
        this.box = addBox(find("[data-testid=stMainBlockContainer]"), "z-index: 10; display: none");
        this.box.className = "live-cover";
        this.box.ariaHidden = "true";
    }

    // While Streamlit replaces the element, the cover stays where it is. A sentence that has grown
    // a line pushes down the one under it, and `above` is the last that was shown.
    show(background, above) {
        const { style } = this.box;
        Object.assign(style, { display: "", background });
        const goal = this.target()?.getBoundingClientRect(), now = this.box.getBoundingClientRect();
        if (!goal?.height) return;
        style.left = `${parseFloat(style.left) + goal.left - now.left}px`;
        const taken = above?.box.getBoundingClientRect();
        const isPushed = taken && taken.top < goal.top && Math.abs(taken.left - goal.left) < 1;
        const top = isPushed ? Math.max(goal.top, taken.bottom) : goal.top;
        style.top = `${parseFloat(style.top) + top - now.top}px`;
        style.width = `${goal.width}px`;
        style.minHeight = `${goal.height}px`;
    }

    hide() {
        this.box.style.display = "none";
        this.box.replaceChildren();
    }

    remove() {
        this.box.remove();
    }
}

class TextCover extends Cover {
    target() {
        return byKey(this.name);
    }

    // In a copy of the first paragraph, for its styles. The server has escaped visitors' text.
    draw(html) {
        const original = this.target()?.querySelector(PARAGRAPHS);
        if (!original || html === this.html) return;
        const copy = original.cloneNode(true), line = copy.querySelector("h4, p");
        const codeStyle = (original.querySelector("code") ?? find("h4 code"))?.className ?? "";
        line.innerHTML = this.html = html;
        for (const code of line.querySelectorAll("code")) code.className = codeStyle;
        for (const each of [copy, ...copy.querySelectorAll("*")]) {
            for (const name of ["id", "data-testid"]) each.removeAttribute(name);
        }
        this.box.replaceChildren(copy);
    }

    hide() {
        this.html = null;
        super.hide();
    }
}

class ChartCover extends Cover {
    sheets = [];

    target() {
        return find(`[data-testid=stPlotlyChart][aria-label="${CSS.escape(this.name)}"]`);
    }

    // Take the size and colours of the page's chart. False if that is not drawn.
    measure(ink, paper) {
        const chart = this.target()?.querySelector(".js-plotly-plot:has(.trace, .contour, .hm, canvas)");
        if (!chart?._fullLayout) return false;
        const { width, height } = chart._fullLayout;
        const shape = { width, height, paper_bgcolor: CLEAR, plot_bgcolor: CLEAR };
        this.looks = JSON.stringify({ ink, paper, shape });
        this.template = chart.layout.template;
        this.camera = chart._fullLayout.scene?.camera;
        return true;
    }

    plot(box, layer) {
        const { ink, paper, shape } = JSON.parse(this.looks), { template, camera } = this;
        const [layout, ...data] = layer.pieces.map(
            (text) => JSON.parse(text.replaceAll(INK, ink).replaceAll(PAPER, paper)));
        if (layout.scene) layout.scene.camera = camera;
        const config = { staticPlot: !camera, displayModeBar: false }; // A static scene is blank.
        return window.Plotly.react(box, data, { ...layout, ...shape, template }, config);
    }

    isStale(layer) {
        return this.looks && !this.camera && layer.looks !== this.looks;
    }

    async render(layer) {
        const { looks } = this;
        this.studio ??= addBox(document.body, "position: fixed; visibility: hidden");
        this.easel ??= addBox(this.studio.attachShadow({ mode: "closed" }), "");
        await this.plot(this.easel, layer);
        // The copy's clipping paths need names of their own.
        const svg = this.easel.innerHTML.replace(/(?: id="|url\((?:&quot;)?#)[^"&)]+/g, `$&-${++copies}`);
        layer.svg = svg.replaceAll('class="main-svg"', 'style="position: absolute"');
        layer.looks = looks;
    }

    async draw(layers) {
        for (const layer of layers) if (this.isStale(layer)) await this.render(layer);
        this.keep(layers.length);
        for (const [k, layer] of layers.entries()) {
            const sheet = this.sheets[k] ??= { box: addBox(this.box, "will-change: transform") };
            if (sheet.layer === layer && sheet.looks === this.looks) continue;
            Object.assign(sheet, { layer, looks: this.looks });
            if (this.camera) await this.plot(sheet.box, layer); // A 3-D scene has no SVG to keep.
            else sheet.box.innerHTML = layer.svg;
            if (k < layers.length - 1) sheet.box.querySelector(".legend")?.remove();
        }
    }

    keep(count) {
        for (const { box } of this.sheets.splice(count)) {
            if (box.data) window.Plotly.purge(box);
            box.remove();
        }
    }

    hide() {
        this.keep(0);
        super.hide();
    }

    remove() {
        this.keep(0);
        if (this.easel) window.Plotly.purge(this.easel);
        this.studio?.remove();
        super.remove();
    }
}

class Player {
    charts = new Map();
    texts = new Map();

    constructor(root) {
        this.button = root.appendChild(document.createElement("button"));
        this.button.onclick = () => (this.sweep ? this.pause() : this.play());
        this.watcher = new MutationObserver(() => this.schedule());
        this.timer = setInterval(() => performance.now() < this.wakeAt || this.schedule(), POLL_MS);
        this.closing = new AbortController();
        // A hand on this slider takes over from the sweep, and a hand on another ends it.
        const takeOver = ({ target }) => {
            if (byKey(this.data.name)?.contains(target)) this.setSweep(null);
            else if (this.sweep && target.closest?.("[data-testid=stSlider]")) this.rewind();
        };
        const options = { capture: true, signal: this.closing.signal };
        for (const type of ["pointerdown", "keydown"]) addEventListener(type, takeOver, options);
        for (const type of ["pointerover", "focusin"]) addEventListener(type, () => this.schedule(), options);
    }

    receive(data) {
        if (data.reel !== this.reel?.url) {
            if (this.sweep) this.rewind();
            this.reel = new Reel(data);
            this.idleSince = this.isQuiet = null;
        }
        this.data = data;
        this.setSweep(this.sweep);
        this.schedule();
    }

    close() {
        if (this.sweep) this.rewind();
        this.closing.abort();
        clearInterval(this.timer);
        this.watcher.disconnect();
        this.steady(false);
        for (const part of [...this.covers, this.button]) part.remove();
    }

    get covers() {
        return [...this.charts.values(), ...this.texts.values()];
    }

    cover(covers, Kind, name) {
        if (!covers.has(name)) covers.set(name, new Kind(name));
        return covers.get(name);
    }

    get thumb() {
        const { value, min, step } = this.input;
        return Math.min(Math.round((value - min) / step), this.data.count - 1);
    }

    // The slider shows this stop, but does not report it.
    set thumb(stop) {
        const { set } = Object.getOwnPropertyDescriptor(HTMLInputElement.prototype, "value");
        set.call(this.input, Number(this.input.min) + stop * this.input.step);
        this.input.dispatchEvent(new Event("input", { bubbles: true }));
    }

    // Moves that come faster than frames can be shown are dropped.
    schedule() {
        if (this.isScheduled) return;
        this.isScheduled = true;
        requestAnimationFrame(async () => {
            try {
                if (!this.closing.signal.aborted) await this.update();
                this.isScheduled = false;
                if (this.depth != null) this.schedule(); // The page may shift before any paint.
            } catch (error) {
                this.close(); // The slider goes on as an ordinary one.
                console.error(error);
            }
        });
    }

    async update() {
        const slider = byKey(this.data.name), input = slider?.querySelector("input[type=range]");
        if (!input) return;
        if (input !== this.input) {
            this.input = input;
            this.watcher.observe(input, { attributeFilter: ["aria-valuetext"] });
        }
        if (this.sweep) this.advance();
        const { thumb } = this, now = performance.now();
        const isMoved = Math.abs(thumb - this.data.position) > 0.501;
        if (thumb !== (this.lastThumb ?? thumb)) movedAt = now;
        this.lastThumb = thumb;
        this.idleSince = find(IDLE) && (this.idleSince ?? now);
        this.isQuiet ||= this.idleSince && now - this.idleSince > QUIET_MS;
        const isResting = now - movedAt > REST_MS;
        const isNear = isMoved || this.sweep || slider.matches(":hover, :focus-within");

        // Until a hand comes near one, a page's sliders share the frames that it fetches ahead.
        const missing = this.reel.missing(isNear ? MOST_AHEAD : MOST_AHEAD / players.size);
        if (isMoved && isResting && !this.reel.frames.has(thumb)) missing.unshift(thumb);
        const isWanted = isNear || (this.isQuiet && isResting && this.reel.cost < UNASKED_MS);
        if (missing.length && isWanted && this.idleSince) this.reel.fetch(missing);

        const frames = this.reel.around(thumb);
        const isNearer = Math.abs(frames[0]?.stop - thumb) < Math.abs(this.data.position - thumb);
        const undrawn = await this.show(frames, isMoved && isNearer);
        this.button.dataset.pending = missing.length + undrawn.length;
        const isBusy = isNear || this.isCovering || undrawn.length || (missing.length && isWanted);
        this.wakeAt = isBusy ? 0 : now + DOZE_MS;
        if (undrawn.length && this.idleSince && isResting) await undrawn[0]();
    }

    // Show the first of the frames if the page is behind the thumb. Gives the drawing left to do.
    async show(frames, isBehind) {
        const { color: ink, backgroundColor: paper } = getComputedStyle(find("[data-testid=stApp]"));
        const [frame] = frames, used = [];
        const charts = frame?.charts.map(([name]) => this.cover(this.charts, ChartCover, name)) ?? [];
        const isDrawn = charts.map((cover) => cover.measure(ink, paper)).every(Boolean);
        const isComing = !isDrawn && !(this.idleSince && performance.now() - this.idleSince > LOST_MS);
        this.isCovering = frame && (isBehind || (this.isCovering && isComing));
        if (this.isCovering) {
            for (const [name, layers] of frame.charts) {
                const cover = this.charts.get(name);
                if (!cover.looks) continue;
                await cover.draw(layers);
                used.push(cover);
            }
            for (const [key, html] of frame.texts) {
                this.cover(this.texts, TextCover, key).draw(html);
                used.push(this.texts.get(key));
            }
        }
        this.steady(this.isCovering || (this.depth != null && !this.idleSince));
        for (const cover of this.covers) if (!used.includes(cover)) cover.hide();
        used.forEach((cover, k) => cover.show(paper, cover instanceof TextCover ? used[k - 1] : null));
        return frames.flatMap((each) => each.charts).flatMap(([name, layers]) => {
            const cover = this.charts.get(name);
            return layers.filter((layer) => cover?.isStale(layer)).map((layer) => () => cover.render(layer));
        });
    }

    // A note or a progress bar that comes or goes above would shift the picture, so scroll with it,
    // short of hiding the answer.
    steady(isNeeded) {
        const page = find("[data-testid=stMain]"), chart = this.covers[0]?.target();
        if (isNeeded || this.depth != null) page.style.overflowAnchor = isNeeded ? "none" : "";
        if (!isNeeded) this.depth = null;
        if (!isNeeded || !chart?.offsetHeight) return;
        const depth = chart.getBoundingClientRect().top + page.scrollTop;
        const room = (byKey("answer")?.getBoundingClientRect().top ?? 0) - HEADER_PIXELS;
        const shift = depth - (this.depth ?? depth);
        if (shift) page.scrollTop += room < -1 ? shift : Math.min(shift, room);
        this.depth = depth;
    }

    // A frame holds the other sliders at the page's values, so only one can be away from its own.
    play() {
        for (const other of players.values()) if (other.sweep) other.rewind();
        this.setSweep({ step: -1, due: 0 });
    }

    // From the first stop to the last, and then back to the page's own value.
    advance() {
        const { sweep, reel: { plan, frames } } = this, now = performance.now();
        const next = plan[sweep.step + 1];
        if (now < sweep.due) return;
        if (next === undefined) this.rewind();
        else if (frames.has(next) || frames.size >= Math.min(8, plan.length)) {
            this.thumb = next;
            sweep.step += 1;
            sweep.due = Math.max(sweep.due, now - POLL_MS) + 1000 * this.data.seconds / plan.length;
        }
    }

    rewind() {
        this.thumb = Math.round(this.data.position);
        this.setSweep(null);
    }

    // Stay here: a press and a release on the thumb make the slider report its value.
    pause() {
        this.setSweep(null);
        for (const type of ["pointerdown", "pointerup"]) {
            this.input.dispatchEvent(new PointerEvent(type, { bubbles: true }));
        }
        requestAnimationFrame(() => this.button.focus());
    }

    setSweep(sweep) {
        this.sweep = sweep;
        const action = sweep ? "Pause" : "Play", label = `${action}: ${this.data.label}`;
        if (this.button.title === label) return;
        this.button.title = this.button.ariaLabel = label;
        this.button.innerHTML = `<svg viewBox="0 0 24 24"><path d="${ICONS[action]}"/></svg>`;
    }
}

// Streamlit calls this again with each new `data`, and the function that it returns at the end.
export default function ({ data, parentElement }) {
    if (!players.has(parentElement)) players.set(parentElement, new Player(parentElement));
    players.get(parentElement).receive(data);
    return () => {
        players.get(parentElement)?.close();
        players.delete(parentElement);
    };
}
