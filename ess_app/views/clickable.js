export function render({model}) {
  const box = document.createElement("div")
  const draw = () => {
    const root = box.getRootNode(), focused = root.activeElement?.dataset
    box.innerHTML = model.html  // The server has escaped every name in it.
    const typing = box.querySelector("input[data-action]")
    typing?.focus()
    typing?.select()
    if (typing || !focused) return
    // A keyboard user keeps their place when a table is sorted.
    const same = ({dataset}) => dataset.action == focused.action && dataset.key == focused.key
    Array.from(box.querySelectorAll("button[data-action]")).find(same)?.focus()
  }
  const send = ({dataset: {action, key}}, text) => model.send_msg({action, key, text})
  box.onclick = ({target}) => {
    const button = target.closest("button[data-action]")
    if (button) send(button, box.querySelector("input[data-action]")?.value ?? "")
  }
  box.onkeydown = ({target, key}) => {
    if (!target.matches("input[data-action]")) return
    if (key == "Enter") send(target, target.value)
    if (key == "Escape") box.querySelector("button[data-action=cancel]")?.click()
  }
  // The new rows come with the message, and until they are laid out there may be too little to scroll.
  const reveal = (tries) => requestAnimationFrame(() => {
    box.scrollIntoView({block: "start"})
    if (tries) reveal(tries - 1)
  })
  box.style.scrollMarginTop = "76px"  // for the heading of its card
  model.on("msg:custom", () => reveal(5))
  model.on("html", draw)
  draw()
  return box
}
