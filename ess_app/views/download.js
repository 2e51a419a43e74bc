const KEPT_MS = 10_000  // the browser may read the file a moment after the click

export function render({model}) {
  const button = Object.assign(document.createElement("button"), {
    className: model.variant,
    textContent: model.label || model.filename,
  })
  button.onclick = () => {
    button.disabled = true
    model.send_msg({})
  }
  model.on("msg:custom", ({content}) => {
    button.disabled = false
    if (content == null) return
    const href = URL.createObjectURL(new Blob([content], {type: "application/octet-stream"}))
    Object.assign(document.createElement("a"), {href, download: model.filename}).click()
    setTimeout(() => URL.revokeObjectURL(href), KEPT_MS)
  })
  return button
}
