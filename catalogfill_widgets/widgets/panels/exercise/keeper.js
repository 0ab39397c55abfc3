const PREFIX = "catalogfill-work-";
const LAST = "catalogfill-last-number";

function render({ model }) {
  const orComplain = (act) => (...details) => {
    try {
      act(...details);
    } catch {
      model.send({ refused: true });
    }
  };
  const report = orComplain(() => {
    const kept = Object.entries(localStorage).filter(([key]) => key.startsWith(PREFIX));
    model.send({ kept: kept.map(([, text]) => text), last: localStorage.getItem(LAST) });
  });
  const keep = orComplain(({ number, text }) => {
    if (text === null) return localStorage.removeItem(PREFIX + number);
    localStorage.setItem(PREFIX + number, text);
    localStorage.setItem(LAST, number);
  });
  model.on("msg:custom", keep);
  // Another tab has kept something.
  window.addEventListener("storage", report);
  report();
  return () => {
    model.off("msg:custom", keep);
    window.removeEventListener("storage", report);
  };
}

export default { render };
