// @ts-check
"use strict";

const ZOOM_STEP = 1.3;
const PAN_STEP = 0.1;
const DRAG_PIXELS = 4;

/** One picture, which is panned and zoomed through its viewBox. */
class View {
  /** @param {SVGSVGElement} svg */
  constructor(svg) {
    this.svg = svg;
    this.box = svg.viewBox.baseVal;
    this.whole = { x: 0, y: 0, width: this.box.width, height: this.box.height };
  }

  /** @returns {void} */
  fit() {
    Object.assign(this.box, this.whole);
  }

  /**
   * @param {number} factor
   * @param {{x: number, y: number}} [centre] the point of the picture that stays where it is
   * @returns {void}
   */
  zoom(factor, centre = { x: this.box.x + this.box.width / 2, y: this.box.y + this.box.height / 2 }) {
    const width = this.box.width / factor;
    if (width < 40 || width > 4 * this.whole.width) return;
    this.box.x = centre.x - (centre.x - this.box.x) / factor;
    this.box.y = centre.y - (centre.y - this.box.y) / factor;
    this.box.width = width;
    this.box.height /= factor;
  }

  /**
   * @param {number} x
   * @param {number} y
   * @returns {void}
   */
  pan(x, y) {
    this.box.x += x;
    this.box.y += y;
  }

  /**
   * @param {MouseEvent} event
   * @returns {DOMPoint} the point of the picture under the pointer
   */
  under(event) {
    return new DOMPoint(event.clientX, event.clientY).matrixTransform(this.svg.getScreenCTM()?.inverse());
  }

  /**
   * Brings a box into sight, as keyboard focus must.
   * @param {SVGGraphicsElement} element
   * @returns {void}
   */
  reveal(element) {
    const { x, y, width, height } = element.getBBox();
    const box = this.box;
    if (x < box.x || x + width > box.x + box.width) box.x = x + (width - box.width) / 2;
    if (y < box.y || y + height > box.y + box.height) box.y = y + (height - box.height) / 2;
  }
}

/**
 * @param {HTMLElement} viewport
 * @param {View} view
 * @returns {void}
 */
function followPointer(viewport, view) {
  /** @type {{grabbed: DOMPoint, x: number, y: number} | null} */
  let drag = null;
  viewport.addEventListener("pointerdown", (event) => {
    drag = { grabbed: view.under(event), x: event.clientX, y: event.clientY };
  });
  viewport.addEventListener("pointermove", (event) => {
    if (!drag || !event.buttons || Math.hypot(event.clientX - drag.x, event.clientY - drag.y) < DRAG_PIXELS) return;
    if (event.isTrusted) viewport.setPointerCapture(event.pointerId);
    const now = view.under(event);
    view.pan(drag.grabbed.x - now.x, drag.grabbed.y - now.y);
  });
  viewport.addEventListener("pointerup", () => { drag = null; });
  viewport.addEventListener("wheel", (event) => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    view.zoom(event.deltaY < 0 ? ZOOM_STEP : 1 / ZOOM_STEP, view.under(event));
  }, { passive: false });
}

/**
 * @param {HTMLElement} section
 * @param {HTMLElement} viewport
 * @param {View} view
 * @returns {void}
 */
function followKeysAndButtons(section, viewport, view) {
  /** @type {Record<string, () => void>} */
  const actions = {
    in: () => view.zoom(ZOOM_STEP),
    out: () => view.zoom(1 / ZOOM_STEP),
    fit: () => view.fit(),
    ArrowLeft: () => view.pan(-PAN_STEP * view.box.width, 0),
    ArrowRight: () => view.pan(PAN_STEP * view.box.width, 0),
    ArrowUp: () => view.pan(0, -PAN_STEP * view.box.height),
    ArrowDown: () => view.pan(0, PAN_STEP * view.box.height),
  };
  Object.assign(actions, { "+": actions.in, "=": actions.in, "-": actions.out, 0: actions.fit });
  for (const button of section.querySelectorAll("button")) {
    button.addEventListener("click", actions[button.dataset.action ?? "fit"]);
  }
  viewport.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey || !Object.hasOwn(actions, event.key)) return;
    event.preventDefault();
    actions[event.key]();
  });
}

/**
 * @param {HTMLElement} panel
 * @param {View} view
 * @returns {void}
 */
function offerDetails(panel, view) {
  for (const description of view.svg.querySelectorAll("desc")) {
    const box = /** @type {SVGGElement} */ (description.parentNode);
    /** @type {() => void} */
    const toggle = () => {
      panel.hidden = box.getAttribute("aria-pressed") === "true";
      view.svg.querySelector('[aria-pressed="true"]')?.setAttribute("aria-pressed", "false");
      box.setAttribute("aria-pressed", String(!panel.hidden));
      panel.textContent = description.textContent;
    };
    box.setAttribute("role", "button");
    box.setAttribute("tabindex", "0");
    box.setAttribute("aria-pressed", "false");
    box.addEventListener("click", toggle);
    box.addEventListener("keyup", (event) => { if (event.key === "Tab") view.reveal(box); });
    box.addEventListener("keydown", (event) => {
      if (event.key !== "Enter" && event.key !== " ") return;
      event.preventDefault();
      toggle();
    });
  }
}

for (const section of /** @type {NodeListOf<HTMLElement>} */ (document.querySelectorAll(".stage"))) {
  const viewport = /** @type {HTMLElement} */ (section.querySelector(".viewport"));
  const svg = /** @type {SVGSVGElement} */ (viewport.querySelector("svg"));
  const download = /** @type {HTMLAnchorElement} */ (section.querySelector(".download"));
  download.href = URL.createObjectURL(new Blob([new XMLSerializer().serializeToString(svg)], { type: "image/svg+xml" }));
  const view = new View(svg);
  followPointer(viewport, view);
  followKeysAndButtons(section, viewport, view);
  offerDetails(/** @type {HTMLElement} */ (section.querySelector(".detail")), view);
}
