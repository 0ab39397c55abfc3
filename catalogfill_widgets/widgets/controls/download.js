const KEEP_LINK_MS = 60_000;

// On the model, not on a view: a workbench that is shown twice still saves once.
function initialize({ model }) {
  model.on("msg:custom", (message, buffers) => {
    if (message.text !== undefined) {
      // The text is also on the screen, for a browser that refuses the clipboard.
      navigator.clipboard?.writeText(message.text).catch(() => {});
      return;
    }
    const href = URL.createObjectURL(new Blob(buffers));
    Object.assign(document.createElement("a"), { href, download: message.name }).click();
    setTimeout(() => URL.revokeObjectURL(href), KEEP_LINK_MS);
  });
}

export default { initialize };
