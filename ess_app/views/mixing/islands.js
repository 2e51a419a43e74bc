// Draws what it is given, and glides each chain to its new place. Names are set as text, never as markup.

const GOLDEN_ANGLE = 2.4
const SPACING = 11 // pixels between the chains on an island

function element(parent, kind, text = "") {
  const made = parent.appendChild(document.createElement("div"))
  made.className = kind
  made.textContent = text
  return made
}

export function render({model, el}) {
  const map = element(el, "map"), sea = element(map, "sea"), labels = element(map, "labels")
  const lands = element(sea, "lands"), fleet = element(sea, "fleet")

  function drawIslands() {
    lands.replaceChildren()
    labels.replaceChildren()
    for (const {size, figure, name, note, title, is_missed} of model.islands) {
      const land = element(element(lands, "plot"), is_missed ? "land missed" : "land")
      land.style.setProperty("--scale", Math.sqrt(size))
      const label = element(labels, "label")
      element(label, "figure", figure)
      element(label, "name", name)
      element(label, "hint", note)
      land.title = label.title = title
    }
    map.style.setProperty("--islands", model.islands.length)
    moveChains()
  }

  function moveChains() {
    const {chains, islands} = model
    while (fleet.children.length > chains.length) fleet.lastChild.remove()
    while (fleet.children.length < chains.length) element(fleet, "chain")
    const landed = islands.map(() => 0)
    chains.forEach(({island, colour, title}, rung) => {
      const dot = fleet.children[rung]
      if (island in landed) {
        const turn = landed[island]++, radius = turn && SPACING * Math.sqrt(turn + 1.2)
        const [x, y] = [Math.cos, Math.sin].map((part) => radius * part(turn * GOLDEN_ANGLE))
        dot.style.translate = `calc(${100 * (island + 0.5) / islands.length}cqw + ${x}px) calc(57cqh + ${y}px)`
      } else {
        dot.style.translate = `${35 + 30 * (rung + 0.5) / chains.length}cqw 11px`
      }
      Object.assign(dot, {title}).style.background = colour
      dot.dataset.island = island
    })
  }

  model.on("islands", drawIslands)
  model.on("chains", moveChains)
  drawIslands()
}
