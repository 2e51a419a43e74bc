const KEY_RATIO = 1.2
const KEYS = {ArrowUp: KEY_RATIO, ArrowRight: KEY_RATIO, ArrowDown: 1 / KEY_RATIO, ArrowLeft: 1 / KEY_RATIO}

export function render({model}) {
  const rails = document.createElement("div")
  rails.className = "rails"
  const height = (temperature) => `${100 * Math.log(temperature) / Math.log(model.hottest)}%`
  function add(className, temperature, text) {
    const element = Object.assign(document.createElement("div"), {className, textContent: text})
    element.style.bottom = height(temperature)
    return rails.appendChild(element)
  }
  for (const tick of [1, 3, 10, 30, 100]) add("tick", tick, tick)
  add("rung cold", 1, "T = 1")

  let temperatures = model.value.split(" ").map(Number)
  const rounded = () => temperatures.map((temperature) => Number(temperature.toPrecision(2)))
  const commit = () => { model.value = rounded().join(" ") }

  // A rung pushes its neighbours along, and stops where they would leave the ladder.
  function move(index, wanted) {
    const ratio = model.least_ratio, above = temperatures.length - 1 - index
    const to = Math.min(Math.max(wanted, ratio ** (index + 1)), model.hottest / ratio ** above)
    temperatures = temperatures.map((temperature, other) => {
      const limit = to * ratio ** (other - index)
      return other == index ? to : other > index ? Math.max(temperature, limit) : Math.min(temperature, limit)
    })
    show()
  }

  const rungs = temperatures.map((temperature, index) => {
    const rung = Object.assign(add("rung", temperature, ""), {tabIndex: 0, role: "slider"})
    Object.assign(rung, {ariaLabel: `Chain ${index + 2}`, ariaOrientation: "vertical", ariaValueMin: 1, ariaValueMax: model.hottest})
    let grip = 0  // the pointer's distance from the middle of the rung
    rung.onpointerdown = (event) => {
      const box = rung.getBoundingClientRect()
      grip = event.clientY - (box.top + box.bottom) / 2
      rung.setPointerCapture(event.pointerId)
    }
    rung.onpointermove = (event) => {
      if (!rung.hasPointerCapture(event.pointerId)) return
      const box = rails.getBoundingClientRect()
      move(index, model.hottest ** ((box.bottom - event.clientY + grip) / box.height))
    }
    rung.onkeydown = (event) => {
      if (!(event.key in KEYS)) return
      event.preventDefault()
      move(index, temperatures[index] * KEYS[event.key])
    }
    rung.onlostpointercapture = rung.onkeyup = commit
    return rung
  })

  function show() {
    rounded().forEach((temperature, index) => {
      Object.assign(rungs[index], {textContent: `T = ${temperature}`, ariaValueNow: temperature})
      rungs[index].style.bottom = height(temperatures[index])
    })
  }
  show()
  return rails
}
