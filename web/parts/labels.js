// Editing a run's name, notes and tags.
import { parseTags, printTags } from "../form/values.js";
import { send } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { confirmDialog } from "../widgets/dialog.js";

/** @import {Job} from "../types.js" */

/** @param {Job} job @param {() => unknown} saved */
export function editLabels(job, saved) {
  const name = h("input", { value: job.name });
  const notes = h("textarea", { rows: 5 }, job.notes);
  const tags = h("input", { value: printTags(job.tags), placeholder: "Separated by commas" });
  const fields = Object.entries({ Name: name, Notes: notes, Tags: tags });
  confirmDialog({
    title: "Name, notes and tags",
    content: fields.map(([label, input]) => h("label", { class: "field" }, label, input)),
    confirm: "Save",
    async act() {
      const labels = { name: name.value || null, notes: notes.value || null, tags: parseTags(tags.value) };
      await send("PATCH", `jobs/${job.id}`, labels);
      saved();
    },
  });
}
