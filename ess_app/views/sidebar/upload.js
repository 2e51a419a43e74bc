const CHUNK_BYTES = 4 * 2 ** 20

export function render({model, el}) {
  const button = document.createElement("button")
  const input = Object.assign(document.createElement("input"), {type: "file", multiple: true, hidden: true})
  el.append(button, input)
  const rest = () => Object.assign(button, {textContent: model.label, title: model.description, disabled: false})
  model.on("label", () => button.disabled || rest())
  rest()

  // Each message waits for the server's answer, so that a large file never piles up in memory on the way.
  let answered = () => {}
  model.on("msg:custom", (accepted) => answered(accepted.ok))
  const send = (message) => new Promise((resolve) => { answered = resolve; model.send_msg(message) })

  async function upload(files) {
    if (button.disabled || files.length == 0) return
    button.disabled = true
    try {
      if (!await send({step: "begin", names: files.map((f) => f.name), sizes: files.map((f) => f.size)})) return
      const total = files.reduce((sum, file) => sum + file.size, 0)
      let sent = 0
      for (const [index, file] of files.entries()) {
        for (let start = 0; start < file.size; start += CHUNK_BYTES) {
          button.textContent = `Sending ${Math.floor(100 * sent / total)}%`
          const data = await file.slice(start, start + CHUNK_BYTES).arrayBuffer().catch(() => null)
          if (!await send(data ? {step: "chunk", index, data} : {step: "unreadable", index})) return
          sent += data.byteLength
        }
      }
      await send({step: "end"})
    } finally {
      input.value = ""
      rest()
    }
  }

  button.onclick = () => input.click()
  input.onchange = () => upload([...input.files])
  button.ondragover = (event) => { event.preventDefault(); button.classList.add("over") }
  button.ondragleave = () => button.classList.remove("over")
  button.ondrop = (event) => {
    event.preventDefault()
    button.classList.remove("over")
    upload([...event.dataTransfer.files])
  }
}
