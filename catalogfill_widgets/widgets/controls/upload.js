// Well under the server's limit of 10 MB for one message.
const CHUNK_BYTES = 4 * 1024 * 1024;

function render({ model, el }) {
  const input = Object.assign(document.createElement("input"), { type: "file" });
  // Some hosts' style sheets overrule the attribute "hidden".
  input.style.display = "none";
  const button = Object.assign(document.createElement("button"), {
    className: "jupyter-button cf-button",
    textContent: model.get("label"),
    title: model.get("hint"),
  });
  el.append(input, button);

  const sendAndWait = (message, bytes) =>
    new Promise((resolve) => {
      const received = () => {
        model.off("msg:custom", received);
        resolve();
      };
      model.on("msg:custom", received);
      model.send(message, undefined, [bytes]);
    });

  async function upload(file) {
    if (!file || button.disabled) return;
    if (file.size > model.get("max_bytes")) {
      button.textContent = "Too large: split the file";
      return;
    }
    button.disabled = true;
    try {
      for (let offset = 0; offset === 0 || offset < file.size; offset += CHUNK_BYTES) {
        const is_last = offset + CHUNK_BYTES >= file.size;
        button.textContent = is_last ? "Reading…" : `${Math.round((100 * offset) / file.size)}%`;
        const bytes = await file.slice(offset, offset + CHUNK_BYTES).arrayBuffer();
        await sendAndWait({ name: file.name, offset, is_last }, bytes);
      }
      button.textContent = model.get("label");
    } catch {
      button.textContent = "Could not read it: try again";
    }
    button.disabled = false;
    input.value = "";
  }

  button.onclick = () => input.click();
  input.onchange = () => upload(input.files[0]);
  button.ondragover = button.ondrop = (event) => {
    event.preventDefault();
    event.stopPropagation();
    if (event.type === "drop") upload(event.dataTransfer.files[0]);
  };
}

export default { render };
