// The theme searches in a web worker. `hooks.py` puts the worker's source in place of SOURCE,
// since a page that is opened from disk may not start a worker from a file.
window.Worker = class extends Worker {
  constructor() {
    super(URL.createObjectURL(new Blob([SOURCE], { type: "text/javascript" })));
  }

  postMessage(message) {
    if (typeof message.data !== "string") return super.postMessage(message);
    const query = message.data
      // To the search, a dash means "without". So a flag asks for each of its words instead.
      .replace(/(?<![\w-])-(-\w[\w-]*)\S*/g, (_, flag) => flag.replace(/-+(\w*)/g, " +text:$1"))
      // A full name asks for its heading in the reference of the library.
      .replace(/\bmotifctl\.(\w+)/g, "+title:motifctl +title:$1 ");
    super.postMessage({ ...message, data: query });
  }
};
