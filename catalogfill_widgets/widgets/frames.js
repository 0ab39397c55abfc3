// The page's end of frames.py: apply a frame to the widgets' models, and answer once it is painted.

const POLL_MS = { first: 15, longest: 250 };
// A tab in the background paints nothing.
const UNPAINTED_MS = 250;
// The kernel draws no faster than this, and each message takes time from its drawing.
const MOVE_MS = 40;
// bqplot repaints a picture or rebuilds its marks only on a change, so these always count as one.
const ALWAYS_NEWS = ["image", "marks"];

const painted = () =>
  new Promise((resolve) => {
    requestAnimationFrame(() => setTimeout(resolve));
    setTimeout(resolve, UNPAINTED_MS);
  });

// bqplot reports every move of a handle. This sends the newest at intervals, and before a release.
function paceMoves(mark) {
  const send = mark.send.bind(mark);
  let waiting = null;
  let timer = null;
  const flush = () => {
    clearTimeout(timer);
    timer = waiting && setTimeout(flush, MOVE_MS);
    if (waiting) send(...waiting);
    waiting = null;
  };
  mark.send = (...message) => {
    if (message[0].event === "drag") {
      waiting = message;
      if (!timer) flush();
    } else {
      flush();
      send(...message);
    }
  };
}

async function applyFrame(carrier, messages, buffers) {
  const found = await Promise.allSettled(messages.map(({ to }) => carrier.widget_manager.get_model(to)));
  let used = 0;
  for (const [index, { data, buffers: count }] of messages.entries()) {
    const target = found[index].value;
    const message = { content: { data }, buffers: buffers.slice(used, (used += count)) };
    if (!target) continue;
    if (data.state?.enable_move && !Object.hasOwn(target, "send")) paceMoves(target);
    const names = ALWAYS_NEWS.filter((name) => data.state?.[name]);
    const unheard = new Set(names);
    for (const name of names) target.once(`change:${name}`, () => unheard.delete(name));
    try {
      // The carrier's own method, since an anywidget's drops all messages if it was slow to load.
      await carrier._handle_comm_msg.call(target, message);
      for (const name of [...unheard]) target.trigger(`change:${name}`, target, target.get(name));
    } catch (error) {
      console.error(error);
    }
  }
}

function receiveFrames(carrier) {
  let turn = Promise.resolve();
  let poll = null;
  let pause = POLL_MS.first;
  carrier.on("msg:custom", ({ messages, number, polls }, buffers) => {
    turn = turn.then(() => applyFrame(carrier, messages, [...(buffers ?? [])]));
    if (!number && !polls) return;
    turn.then(painted).then(() => {
      pause = messages.length ? POLL_MS.first : Math.min(1.3 * pause, POLL_MS.longest);
      clearTimeout(poll);
      poll = setTimeout(() => carrier.send({ painted: number }), polls ? pause : 0);
    });
  });
  carrier.send({ is_new: true });
}

// The panels of one study share a carrier, and the first of them starts to listen.
async function initialize({ model }) {
  const carrier = await model.widget_manager.get_model(model.get("carrier").replace("IPY_MODEL_", ""));
  if (carrier.receivesFrames) return;
  carrier.receivesFrames = true;
  receiveFrames(carrier);
}
