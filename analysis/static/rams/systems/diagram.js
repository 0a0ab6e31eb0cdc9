// The editor of a block diagram.
import { button, card, changed, checkbox, element, hint, item, number, rateSource, row, select, words } from "./controls.js";
import { chip, forgetPicked, freshName, isPickedWithin, listing, members, mention, nameField, picker, replaceIn, retype, reveal, without } from "./parts.js";

const IN = { name: "in" };
const OUT = { name: "out" };
const COPIES = ["copies", "needed"];
const KEPT = {
  rate: ["rate", "repair_hours", ...COPIES],
  fixed: ["reliability", "unreliability", ...COPIES],
  standby: ["rate", "repair_hours"],
  vote: [],
  diagram: ["diagram", ...COPIES],
  same: [],
  junction: [],
};
const opened = new WeakSet();
const lastEnds = new WeakMap();

// Every diagram in which `name` means this one's block: itself, and those within that lack the name.
function* seeing(network, name) {
  yield network;
  for (const { diagram } of network.blocks) {
    if (diagram && !diagram.blocks.some((block) => block.name === name)) yield* seeing(diagram, name);
  }
}

function rename(network, old, next) {
  for (const { blocks, edges, links } of seeing(network, old)) {
    for (const names of [...edges, ...links, ...blocks.map((block) => block.of)]) replaceIn(names, old, next);
    for (const block of blocks) if (block.same_as === old) block.same_as = next;
  }
}

function connect(wires, from, to) {
  if (from !== to && !wires.some((wire) => wire[0] === from && wire[1] === to)) wires.push([from, to]);
}

// A block that was alone in series leaves its neighbours joined.
function remove(network, block) {
  const { name } = block;
  const [before, after] = [1, 0].map((end) => network.edges.filter((edge) => edge[end] === name).map((edge) => edge[1 - end]));
  const isOnly = (ends, side) => ends.every((end) => network.edges.filter((edge) => edge[side] === end).length === 1);
  const wasInSeries = isOnly(before, 0) && isOnly(after, 1) && network.blocks.length > 1;
  for (const { blocks, edges, links } of seeing(network, name)) {
    for (const wires of [edges, links]) without(wires, (wire) => wire.includes(name));
    for (const other of blocks) without(other.of ?? [], (member) => member === name);
  }
  without(network.blocks, (other) => other === block);
  if (wasInSeries) for (const from of before) for (const to of after) connect(network.edges, from, to);
}

function add(network, inView, prefix, next) {
  const block = { name: freshName([...inView, ...network.blocks], "B"), type: "rate", rate: { rate_per_hour: 1e-5 } };
  if (next?.rate) block.rate = structuredClone(next.rate);
  network.blocks.splice(next ? network.blocks.indexOf(next) + 1 : network.blocks.length, 0, block);
  reveal(prefix + block.name);
  return block.name;
}

function addInSeries(network, inView, prefix, block) {
  const name = add(network, inView, prefix, block);
  for (const edge of network.edges) if (edge[0] === block.name) edge[0] = name;
  network.edges.push([block.name, name]);
  return prefix + name;
}

function addInParallel(network, inView, prefix, block) {
  const name = add(network, inView, prefix, block);
  for (const wires of [network.edges, network.links]) {
    wires.push(...wires.filter((wire) => wire.includes(block.name)).map((wire) => wire.map((end) => (end === block.name ? name : end))));
  }
  return prefix + name;
}

function setType(block, type, others) {
  const defaults = {
    fixed: { reliability: 0.99 },
    vote: { needed: 1, of: [] },
    diagram: { diagram: { blocks: [], edges: [], links: [] } },
    same: { same_as: others[0]?.name },
  };
  if (block.type === "vote") delete block.needed;
  retype(block, type, KEPT[type], defaults[type]);
}

function sameAs(block, others) {
  const choice = picker(words.same_as, others, others.find((other) => other.name === block.same_as));
  choice.onchange = () => {
    block.same_as = choice.chosen().name;
    changed();
  };
  return choice;
}

function spare(block) {
  const differs = checkbox(words.own_spare, "spare" in block, (isOwn) => {
    if (isOwn) block.spare = structuredClone(block.rate);
    else delete block.spare;
  });
  differs.onchange = () => changed({ rebuild: true });
  return [differs, ...("spare" in block ? rateSource(block, "spare", { label: words.spare }) : [])];
}

function inputs(block, others) {
  const small = (key, placeholder = "") => number(words[key], block, key, { size: 4, placeholder });
  const copies = () => [small("copies", "1"), small("needed", "1")];
  switch (block.type) {
    case "fixed":
      return [number(words.reliability, block, "reliability"), number(words.unreliability, block, "unreliability"), ...copies()];
    case "standby":
      return [
        ...rateSource(block, "rate"),
        small("repair_hours"),
        small("changeover", "1"),
        number(words.dormant, block, "dormant_rate_per_hour", { placeholder: "0" }),
        ...spare(block),
      ];
    case "vote":
      return [small("needed"), members(words.members, (block.of ??= []), others)];
    case "diagram":
      return copies();
    case "same":
      return [sameAs(block, others)];
    case "junction":
      return [];
    default:
      return [...rateSource(block, "rate"), small("repair_hours"), ...copies()];
  }
}

function nested(block, inView, fullName) {
  const details = element("details", { className: "r-nested" }, element("summary", {}, `${words.inside} `, mention("span", block)));
  const fill = () => details.append(element("div", { className: "r-stack" }, editor(block.diagram, inView, `${fullName}/`)));
  details.open = opened.has(block) || isPickedWithin(fullName) || !block.diagram.blocks.length;
  if (details.open) fill();
  details.ontoggle = () => {
    opened[details.open ? "add" : "delete"](block);
    if (details.childElementCount === 1) fill();
  };
  return details;
}

function blockItem(network, block, inView, prefix) {
  const others = inView.filter((other) => other !== block);
  const taken = () => [IN, OUT, ...network.blocks].map((one) => one.name);
  return item(
    block.name,
    nameField(block, prefix + block.name, taken, (old, next) => rename(network, old, next)),
    select(words.type, Object.keys(KEPT).map((type) => [type, words[type]]), block.type ?? "rate", (type) => setType(block, type, others)),
    inputs(block, others),
    element(
      "div",
      { className: "r-buttons r-actions" },
      button(words.add_after, () => addInSeries(network, inView, prefix, block)),
      button(words.add_beside, () => addInParallel(network, inView, prefix, block)),
      button(words.remove, () => remove(network, block)),
    ),
    block.diagram && nested(block, inView, prefix + block.name),
  );
}

function connections(network, inView) {
  const byName = new Map(inView.map((block) => [block.name, block]));
  const end = (name) => mention("span", byName.get(name) ?? { name });
  const [lastFrom, lastTo] = lastEnds.get(network) ?? [];
  const ends = [[words.from, [IN, ...inView], lastFrom], [words.to, [...inView, OUT], lastTo]].map(([label, parts, last]) =>
    picker(label, parts, parts.includes(last) ? last : parts[0]),
  );
  const join = (wires) => () => {
    lastEnds.set(network, ends.map((one) => one.chosen()));
    connect(wires, ...ends.map((one) => one.chosen().name));
  };
  const chips = (wires, arrow) => wires.map((wire, at) => chip([end(wire[0]), arrow, end(wire[1])], () => wires.splice(at, 1)));
  return [
    row(ends, button(words.one_way, join(network.edges)), button(words.two_way, join(network.links))),
    row(chips(network.edges, " → "), chips(network.links, " ↔ ")),
  ];
}

function editor(network, outer, prefix) {
  for (const key of ["blocks", "edges", "links"]) network[key] ??= [];
  const own = new Set(network.blocks.map((block) => block.name));
  const inView = [...network.blocks, ...outer.filter((block) => !own.has(block.name))];
  const addBlock = () => {
    const name = add(network, inView, prefix);
    if (network.blocks.length === 1) network.edges.push([IN.name, name], [name, OUT.name]);
    return prefix + name;
  };
  return [
    card(
      words.blocks,
      !prefix && hint(words.blocks_hint),
      !prefix && row(number(words.mission_hours, network, "mission_hours")),
      listing(network.blocks, (block) => blockItem(network, block, inView, prefix), { prefix }),
      row(button(words.add_block, addBlock)),
    ),
    card(words.connections, connections(network, inView)),
  ];
}

export function mount(definition) {
  const cards = editor(definition, [], "");
  forgetPicked();
  return cards;
}
