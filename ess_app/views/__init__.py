"""The parts of the page. A view reads the state, and hears of changes through its Context."""
