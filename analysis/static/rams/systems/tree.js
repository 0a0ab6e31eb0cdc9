// The editor of a fault tree.
import { button, card, changed, checkbox, element, hint, item, number, rateSource, row, select, text, words } from "./controls.js";
import { forgetPicked, freshName, listing, members, nameField, picker, replaceIn, retype, reveal, without } from "./parts.js";

const GATES = ["or", "and", "vote", "not", "xor"];
const KEPT = { rate: ["label"], fixed: ["label"], house: ["label"] };
const DEFAULTS = { fixed: { probability: 0.001 }, house: { occurs: false } };

const partsOf = (tree) => [...tree.gates, ...tree.events];

function name(tree, part) {
  return nameField(part, part.name, () => partsOf(tree).map((one) => one.name), (old, next) => {
    for (const gate of tree.gates) replaceIn(gate.inputs, old, next);
    if (tree.top === old) tree.top = next;
  });
}

function remove(tree, part) {
  for (const list of [tree.gates, tree.events]) without(list, (other) => other === part);
  for (const gate of tree.gates) without(gate.inputs, (input) => input === part.name);
  if (tree.top === part.name) delete tree.top;
}

function add(tree, list, above) {
  const isGate = list === tree.gates;
  const fields = isGate ? { kind: "or", inputs: [] } : { type: "rate", rate: { rate_per_hour: 1e-5 } };
  const part = { name: freshName(partsOf(tree), isGate ? "G" : "E"), ...fields };
  list.push(part);
  above?.inputs.push(part.name);
  return reveal(part.name);
}

const actions = (...buttons) => element("div", { className: "r-buttons r-actions" }, buttons);

function gateItem(tree, gate) {
  const setKind = (kind) => {
    gate.kind = kind;
    if (kind === "vote") gate.needed = 2;
    else delete gate.needed;
  };
  return item(
    gate.name,
    name(tree, gate),
    text(words.label, gate, "label", { size: 22 }),
    select(words.gate, GATES.map((kind) => [kind, words[kind]]), gate.kind, setKind),
    gate.kind === "vote" && number(words.needed, gate, "needed", { size: 4 }),
    members(words.inputs, gate.inputs, partsOf(tree).filter((part) => part !== gate)),
    actions(
      button(words.new_event, () => add(tree, tree.events, gate)),
      button(words.new_gate, () => add(tree, tree.gates, gate)),
      button(words.remove, () => remove(tree, gate)),
    ),
  );
}

function eventInputs(event) {
  if (event.type === "fixed") return number(words.probability, event, "probability");
  if (event.type === "house") return checkbox(words.occurs, event.occurs, (occurs) => (event.occurs = occurs));
  return [...rateSource(event, "rate"), number(words.repair_hours, event, "repair_hours", { size: 4 })];
}

function eventItem(tree, event) {
  return item(
    event.name,
    name(tree, event),
    text(words.label, event, "label", { size: 22 }),
    select(words.type, Object.keys(KEPT).map((type) => [type, words[type]]), event.type ?? "rate", (type) => retype(event, type, KEPT[type], DEFAULTS[type])),
    eventInputs(event),
    actions(button(words.remove, () => remove(tree, event))),
  );
}

function top(tree) {
  const unused = { name: words.only_top };
  const choice = picker(words.top, [unused, ...tree.gates], tree.gates.find((gate) => gate.name === tree.top));
  choice.onchange = () => {
    if (choice.chosen() === unused) delete tree.top;
    else tree.top = choice.chosen().name;
    changed();
  };
  return choice;
}

export function mount(tree) {
  const cards = [
    card(
      words.gates,
      hint(words.gates_hint),
      row(number(words.mission_hours, tree, "mission_hours"), top(tree)),
      listing(tree.gates, (gate) => gateItem(tree, gate)),
      row(button(words.add_gate, () => add(tree, tree.gates))),
    ),
    card(words.events, listing(tree.events, (event) => eventItem(tree, event)), row(button(words.add_event, () => add(tree, tree.events)))),
  ];
  forgetPicked();
  return cards;
}
