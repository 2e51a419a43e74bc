const CHUNK_BYTES = 4 * 2 ** 20

// A folder stands for the files in it. Hidden files, and folders within it, are left out.
async function filesIn(folder) {
  const reader = folder.createReader()
  const nextBatch = () => new Promise((resolve, reject) => reader.readEntries(resolve, reject))
  const entries = []
  for (let batch = await nextBatch(); batch.length; batch = await nextBatch()) entries.push(...batch)
  const wanted = entries.filter((entry) => entry.isFile && !entry.name.startsWith("."))
  wanted.sort((a, b) => a.name.localeCompare(b.name, "en", {numeric: true}))
  return Promise.all(wanted.map((entry) => new Promise((resolve, reject) => entry.file(resolve, reject))))
}

// A folder that is empty or cannot be listed is passed on as it is, so that the server says so.
async function dropped(transfer) {
  const items = [...transfer.items].filter((item) => item.kind == "file").map(async (item) => {
    const file = item.getAsFile(), entry = item.webkitGetAsEntry()
    const inside = entry?.isDirectory ? await filesIn(entry).catch(() => []) : []
    return inside.length ? inside : [file]
  })
  return (await Promise.all(items)).flat()
}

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
          const share = `${Math.floor(100 * sent / total)}%`
          button.textContent = `Sending ${share}`
          button.style.setProperty("--sent", share)
          const data = await file.slice(start, start + CHUNK_BYTES).arrayBuffer().catch(() => null)
          if (!await send(data ? {step: "chunk", index, data} : {step: "unreadable", index})) return
          sent += data.byteLength
        }
      }
      await send({step: "end"})
    } finally {
      input.value = ""
      button.style.removeProperty("--sent")
      rest()
    }
  }

  button.onclick = () => input.click()
  input.onchange = () => upload([...input.files])

  // The whole page listens, since the browser would leave it to show a file that was dropped beside the button.
  const onDrag = (type, handle) => window.addEventListener(type, (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return
    event.preventDefault()
    button.classList.toggle("inviting", type == "dragover")
    handle?.(event)
  })
  onDrag("dragover")
  onDrag("dragleave")
  onDrag("drop", (event) => {
    if (model.takes_any_drop || event.composedPath().includes(button)) dropped(event.dataTransfer).then(upload)
  })
}
