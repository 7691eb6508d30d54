import { select } from "d3-selection";
import { type D3ZoomEvent, type ZoomTransform, zoom, zoomIdentity } from "d3-zoom";
import type { Viewpoint } from "../state/settings.js";
import type { Rectangle } from "./scene.js";

const MARGIN = 14;
const [SMALLEST, LARGEST, LARGEST_FIT] = [0.01, 4, 1.3];
/** Below the first scale, text is only noise; from the second, it is easy to read. */
const [DISTANT, READABLE] = [0.27, 0.85];

/** Pan and zoom. Until the user moves it, it keeps the whole drawing in view. */
export class Camera {
  private readonly behaviour = zoom<HTMLElement, unknown>().scaleExtent([SMALLEST, LARGEST]).clickDistance(4);
  private transform: ZoomTransform = zoomIdentity;
  private size = { width: 1, height: 1 };
  private viewpoint: Viewpoint | undefined;

  constructor(
    private readonly host: HTMLElement,
    stage: SVGGElement,
    private readonly onMove: (viewpoint: Viewpoint | undefined) => void,
  ) {
    this.behaviour.on("zoom", ({ transform, sourceEvent }: D3ZoomEvent<HTMLElement, unknown>) => {
      this.transform = transform;
      stage.setAttribute("transform", transform.toString());
      stage.classList.toggle("distant", transform.k < DISTANT);
      if (!sourceEvent) return;
      this.viewpoint = this.present;
      onMove(this.viewpoint);
    });
    select(host).call(this.behaviour).on("dblclick.zoom", null);
    new ResizeObserver(() => this.apply()).observe(host);
  }

  show(size: { width: number; height: number }, viewpoint: Viewpoint | undefined): void {
    // An edit can shrink the drawing away from under the old viewpoint.
    const isLost = viewpoint && (viewpoint[0] > 1.5 * size.width || viewpoint[1] > 1.5 * size.height + 200);
    [this.size, this.viewpoint] = [size, isLost ? undefined : viewpoint];
    this.apply();
  }

  fit(): void {
    this.moveTo(undefined);
  }

  zoomBy(ratio: number): void {
    const [x, y, scale] = this.present;
    this.moveTo([x, y, Math.min(LARGEST, Math.max(SMALLEST, scale * ratio))]);
  }

  /** In pixels of the screen. */
  panBy(right: number, down: number): void {
    const [x, y, scale] = this.present;
    this.moveTo([x + right / scale, y + down / scale, scale]);
  }

  /** Moves only if it must, to show a part of the drawing at a size that can be read. */
  reveal({ x, y, width, height }: Rectangle, mayZoom: boolean): void {
    const { clientWidth, clientHeight } = this.host;
    const { transform } = this;
    const scale = mayZoom ? Math.max(transform.k, Math.min(READABLE, this.scaleFor(width, height))) : transform.k;
    const isInView =
      transform.applyX(x) >= 0 &&
      transform.applyY(y) >= 0 &&
      transform.applyX(x + width) <= clientWidth &&
      transform.applyY(y + height) <= clientHeight;
    if (!isInView || scale > 1.3 * transform.k) this.moveTo([x + width / 2, y + height / 2, scale]);
  }

  private get present(): Viewpoint {
    const [x, y] = this.transform.invert([this.host.clientWidth / 2, this.host.clientHeight / 2]);
    return [x, y, this.transform.k];
  }

  private scaleFor(width: number, height: number): number {
    const { clientWidth, clientHeight } = this.host;
    return Math.max(
      SMALLEST,
      Math.min(LARGEST_FIT, (clientWidth - 2 * MARGIN) / width, (clientHeight - 2 * MARGIN) / height),
    );
  }

  private moveTo(viewpoint: Viewpoint | undefined): void {
    this.viewpoint = viewpoint;
    this.apply();
    this.onMove(viewpoint);
  }

  private apply(): void {
    const { clientWidth, clientHeight } = this.host;
    if (clientWidth === 0) return;
    const { width, height } = this.size;
    const [x, y, scale] = this.viewpoint ?? [width / 2, height / 2, this.scaleFor(width, height)];
    const transform = zoomIdentity
      .translate(clientWidth / 2, clientHeight / 2)
      .scale(scale)
      .translate(-x, -y);
    select(this.host).call(this.behaviour.transform, transform);
  }
}
