// Before it shows a notebook's saved widgets, the widget manager asks the kernel which are live.
// JupyterLite never answers that question, so they would stay at "Loading widget..." for ever.
// Its kernel starts afresh with each page, so the answer is always: none.
const waiting = setInterval(() => {
  const kernel = window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel;
  if (kernel) {
    Object.getPrototypeOf(kernel).requestCommInfo = async () => ({
      content: { status: "ok", comms: {} },
    });
    clearInterval(waiting);
  }
}, 100);
