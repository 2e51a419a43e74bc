// Panel 1.9's text pane listens for changes before it is drawn, and throws if it is shown or resized by then,
// as in a slow browser while a tab opens. The rest of the server's message is then lost.
// Until a pane has an element of its own, such changes go to a spare one. Drawing reads them from the model.

export function render() {
  const TextView = Bokeh.Models["panel.models.markup.HTML"].prototype.default_view
  TextView.prototype.container = document.createElement("div")
}
