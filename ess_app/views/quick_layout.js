// Bokeh lays out every plot of the page, hidden or not, each time that anything changes size, and Panel 1.9
// asks for that once for every widget of a tab that is shown. With a few tabs open, a click took seconds.
// The savings are skipped on a version that lacks the methods.

const PASSES = ["update_layout", "measure_layout", "after_layout"]

function ownerOf(object, method) {
  while (object != null && !Object.hasOwn(object, method)) object = Object.getPrototypeOf(object)
  return object
}

function skipWhen(prototype, method, isNeedless) {
  const original = prototype?.[method]
  if (original == null) return
  prototype[method] = function () {
    if (!isNeedless(this)) original.call(this)
  }
}

// One message from the server may change many things, and Bokeh would lay out the page after each of them.
function mergeRequests(prototype) {
  const original = prototype?.invalidate_layout, waiting = new WeakSet()
  if (original == null) return
  prototype.invalidate_layout = function () {
    if (!this.is_root) return original.call(this)
    if (waiting.has(this)) return
    waiting.add(this)
    queueMicrotask(() => {
      waiting.delete(this)
      original.call(this)
    })
  }
}

const isHidden = (view) => view != null && (view.model.visible === false || isHidden(view.parent))

export function render({view}) {
  // A plot watches its own size, so it needs no word from a widget.
  skipWhen(ownerOf(view, "compute_layout"), "_after_resize", (widget) => !widget.is_root)
  // Whatever is shown again is laid out again.
  const layouts = ownerOf(view, "measure_layout")
  for (const pass of PASSES) skipWhen(layouts, pass, (plot) => plot.layout != null && isHidden(plot))
  mergeRequests(ownerOf(view, "invalidate_layout"))
}
