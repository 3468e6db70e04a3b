// Pictures pan and zoom by moving their SVG's viewBox.

const MOST_ZOOM = 12;

class Picture {
  constructor(frame) {
    this.frame = frame;
    this.svg = frame.querySelector("svg");
    const { x, y, width, height } = this.svg.viewBox.baseVal;
    this.whole = { x, y, width, height };
    this.pointers = new Map();
    // A small graph is not blown up to fill the frame.
    frame.style.setProperty("--ratio", width / height);
    frame.style.setProperty("--natural", `${Math.max(1.4 * height, 140)}px`);
    this.fit();
    frame.classList.remove("fitted"); // a narrow screen begins with a legible part of the picture
    if (frame.closest("#model")) this.svg.parentNode.scrollLeft = (width - frame.clientWidth) / 2;

    frame.querySelector('[data-zoom="in"]').onclick = () => this.zoom(1.5);
    frame.querySelector('[data-zoom="out"]').onclick = () => this.zoom(1 / 1.5);
    frame.querySelector('[data-zoom="fit"]').onclick = () => this.fit();
    frame.addEventListener("keydown", (event) => this.key(event));
    this.svg.addEventListener("wheel", (event) => this.wheel(event), { passive: false });
    this.svg.addEventListener("dblclick", (event) => this.zoom(2, this.point(event)));
    this.svg.addEventListener("pointerdown", (event) => {
      this.svg.setPointerCapture(event.pointerId);
      this.pointers.set(event.pointerId, event);
    });
    this.svg.addEventListener("pointermove", (event) => this.drag(event));
    for (const end of ["pointerup", "pointercancel"]) {
      this.svg.addEventListener(end, (event) => this.pointers.delete(event.pointerId));
    }
  }

  fit() {
    const { x, y, width, height } = this.whole;
    this.frame.classList.add("fitted");
    this.show(x + width / 2, y + height / 2, 1);
  }

  // Centre on a point, which is kept inside the graph so that the graph cannot be lost.
  show(x, y, scale) {
    const whole = this.whole;
    const within = (value, least, most) => Math.min(Math.max(value, least), most);
    this.scale = within(scale, 1, MOST_ZOOM);
    this.x = within(x, whole.x, whole.x + whole.width);
    this.y = within(y, whole.y, whole.y + whole.height);
    const [width, height] = [whole.width / this.scale, whole.height / this.scale];
    this.svg.setAttribute("viewBox", [this.x - width / 2, this.y - height / 2, width, height].join(" "));
    this.frame.classList.toggle("zoomed", this.scale > 1);
  }

  zoom(factor, around = this) {
    const scale = Math.min(this.scale * factor, MOST_ZOOM);
    if (scale <= 1) return this.fit();
    const kept = this.scale / scale;
    this.show(around.x + (this.x - around.x) * kept, around.y + (this.y - around.y) * kept, scale);
  }

  // Come close enough to some shapes that their text can be read. A narrow screen may show only the first.
  focus(shapes) {
    this.fit();
    const pixels = this.svg.getScreenCTM()?.a;
    if (!shapes.length || !pixels || pixels >= 1) return;
    const boxes = shapes.map((shape) => shape.getBoundingClientRect());
    const [left, top] = ["left", "top"].map((side) => Math.min(...boxes.map((box) => box[side])));
    const [right, bottom] = ["right", "bottom"].map((side) => Math.max(...boxes.map((box) => box[side])));
    const room = this.svg.getBoundingClientRect();
    const scale = Math.min(1.1 / pixels, (0.9 * room.width) / (right - left), (0.9 * room.height) / (bottom - top));
    const legible = 0.85 / pixels;
    if (scale < legible && shapes.length > 1 && matchMedia("(max-width: 56rem)").matches) return this.focus(shapes.slice(0, -1));
    const centre = this.point({ clientX: (left + right) / 2, clientY: (top + bottom) / 2 });
    if (scale > 1) this.show(centre.x, centre.y, scale);
  }

  point({ clientX, clientY }) {
    return new DOMPoint(clientX, clientY).matrixTransform(this.svg.getScreenCTM().inverse());
  }

  // A bare wheel scrolls the page. A pinch on a touchpad arrives with Ctrl.
  wheel(event) {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    this.zoom(Math.exp(-Math.max(-40, Math.min(40, event.deltaY)) / 100), this.point(event));
  }

  drag(event) {
    const before = this.pointers.get(event.pointerId);
    if (!before) return;
    this.pointers.set(event.pointerId, event);
    const other = [...this.pointers.values()].find((one) => one.pointerId !== event.pointerId);
    if (other) {
      const gap = (one) => Math.hypot(one.clientX - other.clientX, one.clientY - other.clientY) || 1;
      this.zoom(gap(event) / gap(before), this.point(other));
    } else if (this.scale > 1 || event.pointerType !== "touch") {
      const [from, to] = [this.point(before), this.point(event)];
      this.show(this.x + from.x - to.x, this.y + from.y - to.y, this.scale);
    }
  }

  key(event) {
    const step = this.whole.width / this.scale / 10;
    const move = (right, down) => this.show(this.x + right * step, this.y + down * step, this.scale);
    const action = {
      "+": () => this.zoom(1.5),
      "=": () => this.zoom(1.5),
      "-": () => this.zoom(1 / 1.5),
      0: () => this.fit(),
      ArrowLeft: () => move(-1, 0),
      ArrowRight: () => move(1, 0),
      ArrowUp: () => move(0, -1),
      ArrowDown: () => move(0, 1),
    }[event.key];
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
  }
}

// The network is in the file once, and on the page twice.
const explorerFrame = document.querySelector(".explorer .picture");
explorerFrame?.querySelector(".view").append(document.querySelector("#model svg").cloneNode(true));
const pictures = new Map([...document.querySelectorAll(".picture")].map((frame) => [frame, new Picture(frame)]));
