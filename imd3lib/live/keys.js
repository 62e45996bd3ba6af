// A key that is pressed on a figure belongs to the figure. JupyterLab would take it as a shortcut, such as x to cut
// the cell, and would cancel a line break. Importing this module guards every figure on the page.

const figureOf = (event) => event.target.closest?.(".imd3-live");
const stop = (event) => event.stopPropagation();

// JupyterLab listens further out, so the key reaches the figure's own controls first, and then stops.
addEventListener("keydown", (event) => figureOf(event)?.addEventListener("keydown", stop), true);

// A click between the controls leaves the focus on the figure, and not on its cell.
addEventListener("pointerdown", (event) => figureOf(event)?.setAttribute("tabindex", "-1"), true);

export default { render() {} }; // as a widget of its own, it guards a figure that Python draws
