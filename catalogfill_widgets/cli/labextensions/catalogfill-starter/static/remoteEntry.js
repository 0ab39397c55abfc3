// A JupyterLab extension that only `catalogfill lab` loads. It imports nothing, so it needs no build.
(() => {
  async function runIfStarter(app, notebook) {
    await notebook.context.ready;
    if (notebook.model.getMetadata("catalogfill_source") === undefined) return;
    await notebook.sessionContext.ready;

    // Nothing runs unasked but the very code that the command wrote, which the kernel knows from
    // its environment. A workbench that outlived a reload of the page keeps its settings.
    const code = JSON.stringify(notebook.model.cells.get(0).sharedModel.getSource());
    const isDue = `__import__("os").getenv("CATALOGFILL_STARTER") == ${code} and "bench" not in dir()`;
    const request = { code: "", silent: true, user_expressions: { isDue } };
    const reply = await notebook.sessionContext.session?.kernel?.requestExecute(request).done;
    if (reply?.content.user_expressions?.isDue.data?.["text/plain"] !== "True") return;
    if (app.shell.currentWidget !== notebook) return;

    app.shell.collapseLeft();
    notebook.content.activeCellIndex = 0;
    await app.commands.execute("notebook:run-cell");
  }

  function activate(app) {
    const seen = new WeakSet();
    app.shell.currentChanged.connect((shell, { newValue: widget }) => {
      if (!widget?.sessionContext || !widget.model?.cells || seen.has(widget)) return;
      seen.add(widget);
      runIfStarter(app, widget);
    });
  }

  const plugin = { id: "catalogfill-starter:plugin", autoStart: true, activate };
  (window._JUPYTERLAB ??= {})["catalogfill-starter"] = {
    init() {},
    get: async () => () => ({ __esModule: true, default: plugin }),
  };
})();
