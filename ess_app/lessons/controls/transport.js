export function render({model}) {
  const bar = document.createElement("div")
  bar.className = "transport"
  const add = (tag, properties) => bar.appendChild(Object.assign(document.createElement(tag), properties))

  // Requests are numbered. Until the last is answered, an older frame must not pull the thumb back.
  let asked = model.shown.answered ?? 0
  const ask = (action, frame = 0) => model.send_msg({action, frame, number: ++asked})
  const button = (label) => add("button", {textContent: label, onclick: (event) => ask(event.target.textContent)})

  const play = Object.assign(button("Play"), {className: "play"})
  const back = button("Back"), step = button("Step")
  const slider = add("input", {type: "range", min: 0, oninput: () => ask("seek", slider.valueAsNumber)})
  slider.setAttribute("aria-label", "Place in the replay")
  const moment = add("span", {className: "moment"})
  const jumps = {}

  function show() {
    const {frame = 0, last = 0, playing = false, answered = 0, moment: words = "", jumps: offered = {}} = model.shown
    play.textContent = playing ? "Pause" : "Play"
    play.disabled = slider.disabled = last == 0
    back.disabled = frame == 0
    step.disabled = frame == last
    slider.max = last
    if (answered >= asked) slider.value = frame
    slider.setAttribute("aria-valuetext", words)
    moment.textContent = words
    for (const label in offered) jumps[label] ??= button(label)
    for (const label in jumps) jumps[label].disabled = !offered[label]
  }
  model.on("shown", show)
  show()
  return bar
}
