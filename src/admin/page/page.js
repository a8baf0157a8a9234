// Whatever comes from the server goes into the page as text nodes, never as markup.
"use strict";

const SOURCES = { zone: "zones", cache: "cache", upstream: "upstream", stale: "stale", blocked: "blocked", none: "refused" };
// By address. Only the private part learns them.
const deviceNames = new Map();
const byId = (id) => document.getElementById(id);
const count = (number) => number.toLocaleString("en");
const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

function fill(table, rows) {
  table.replaceChildren(...rows.map((cells) => element("tr", "", ...cells.map((cell) => element("td", "", cell)))));
}

function showTable(id, rows) {
  fill(byId(id), rows);
  byId(id).parentNode.hidden = !rows.length;
}

function showText(pre, text) {
  pre.textContent = text || "";
  pre.hidden = !text;
}

function duration(seconds) {
  const [size, unit] = [[86400, "days"], [3600, "hours"], [60, "minutes"]].find(([s]) => seconds >= 2 * s) || [1, "seconds"];
  return `${Math.floor(seconds / size)} ${unit}`;
}

function showFigures({ queries, queries_per_second: rate, cache }) {
  const share = (part, whole) => (whole ? `${Math.round((100 * part) / whole)}%` : "–");
  const total = sum(Object.values(queries));
  byId("figures").replaceChildren(...[
    [count(total), `queries, ${rate.minute.toFixed(1)} a second`],
    [share(queries.cache, queries.cache + queries.upstream + queries.stale), "of outside names cached"],
    [count(cache.entries), `in the cache, ${share(cache.bytes, cache.limit_bytes)} full`],
    [count(queries.blocked), `blocked, ${share(queries.blocked, total)} of all`],
  ].map(([value, label]) => element("div", "", element("strong", "", value), element("span", "quiet", label))));
}

function showPlot({ history, history_seconds: step, queries }) {
  const bars = 60;
  const perBar = Math.max(1, Math.ceil(history.zone.length / bars));
  const rates = (samples) => Array.from({ length: bars }, (_, bar) => {
    const end = Math.max(0, samples.length - (bars - 1 - bar) * perBar);
    return sum(samples.slice(Math.max(0, end - perBar), end)) / (perBar * step);
  });
  const layers = Object.keys(SOURCES).map((source) => [source, rates(history[source])]);
  const peak = Math.ceil(1.2 * Math.max(0.5, ...layers[0][1].map((_, bar) => sum(layers.map(([, rate]) => rate[bar])))));
  const floors = Array(bars).fill(100);
  byId("plot").replaceChildren(...layers.map(([source, rate]) => {
    const path = document.createElementNS(byId("plot").namespaceURI, "path");
    path.setAttribute("class", `from-${source}`);
    path.setAttribute("d", rate.map((value, bar) => {
      const height = (100 * value) / peak;
      floors[bar] -= height;
      return height ? `M${bar * 10 + 1} ${floors[bar]}h8v${height}h-8z` : "";
    }).join(""));
    return path;
  }));
  byId("peak").textContent = count(peak);
  byId("span").textContent = `${duration(bars * perBar * step)} ago`;
  byId("legend").replaceChildren(...Object.entries(SOURCES).filter(([source]) => queries[source])
    .map(([source, label]) => element("li", `from-${source}`, label)));
}

function zoneDetails(zone, open) {
  const words = { ok: "serving", stale: "on its last good version", failed: "not served" }[zone.state];
  const facts = zone.state === "failed" ? "" : `${count(zone.records)} records, serial ${zone.serial}`;
  const table = element("table", "");
  const details = element("details", "", element("summary", "", element("strong", "", zone.name || zone.file),
    zone.view ? ` in the view ${zone.view}` : "",
    element("span", zone.state, words), element("span", "quiet", facts)), table);
  details.dataset.name = zone.name;
  details.addEventListener("toggle", async () => {
    if (!details.open || zone.state === "failed") return;
    const records = await (await fetch(`page/records?${new URLSearchParams({ name: `${zone.name}.`.replace("..", ".") })}`)).json();
    for (const record of records)
      record[0] = record[0] === zone.name ? "@" : record[0].slice(0, zone.name === "." ? undefined : -zone.name.length - 1);
    fill(table, records.length < zone.records ? [...records, [`and ${count(zone.records - records.length)} more`]] : records);
  });
  details.open = open;
  return zone.error ? [details, element("pre", "mistake", zone.error)] : [details];
}

// Drawn again only when something has changed, so that a selection in it is not lost.
let zonesShown = "";
function showZones(zones) {
  if (JSON.stringify(zones) === zonesShown) return;
  zonesShown = JSON.stringify(zones);
  const open = [...document.querySelectorAll("details[open]")].map((details) => details.dataset.name);
  byId("zones").replaceChildren(...(zones.length ? zones.flatMap((zone) => zoneDetails(zone, open.includes(zone.name))) : ["None yet."]));
}

function showPairing({ follow, followers }) {
  const mark = (state, words) => element("span", { agrees: "ok", behind: "stale", away: "failed" }[state] || "quiet", words);
  showTable("pairing", [
    ...(follow ? [[`primary ${follow.primary}`, mark(follow.state, follow.error || follow.state),
      follow.has_copy ? `the copy is ${duration(follow.age_seconds)} old` : "no copy yet"]] : []),
    ...followers.map(({ address, state, silent_seconds: silence }) =>
      [`follower ${address}`, mark(state, state), state === "away" ? `for ${duration(silence)}` : ""]),
  ]);
}

function showHealth(className, words) {
  byId("health").className = className;
  byId("health").textContent = `● ${words}`;
}

function show(status) {
  const troubled = status.config_error || status.zones.some((zone) => zone.error || zone.state !== "ok")
    || [...status.lists, ...status.hosts, ...status.signing, status.follow || {}, status.tls || {}].some((source) => source.error)
    || status.followers.some((follower) => follower.state === "away");
  const paused = status.paused_seconds ? `; blocking is paused for ${duration(status.paused_seconds)}` : "";
  showHealth(troubled ? "failed" : "ok", (troubled ? "needs attention" : "serving") + paused);
  byId("about").textContent = `version ${status.version}, up for ${duration(status.uptime_seconds)}`;
  showText(byId("config-error"), [status.config_error, status.tls?.error,
    ...status.signing.map(({ zone, error }) => error && `${zone}: ${error}`)].filter(Boolean).join("\n"));
  byId("private").hidden = !status.has_private_part;
  showFigures(status);
  showPlot(status);
  showZones(status.zones);
  showPairing(status);
  showTable("upstreams", status.upstreams.map((server) =>
    [server.address, element("span", server.state, server.state), `${server.round_trip_ms} ms`, `${count(server.queries)} queries`]));
  showTable("lists", status.lists.map((list) => [list.source.replace(/^\/.*\//, ""), list.error
    ? element("span", "failed", list.error) : list.loaded
    ? `${count(list.names)} names${list.patterns ? `, ${count(list.patterns)} patterns` : ""}`
      + `${list.not_understood ? `, ${count(list.not_understood)} lines skipped` : ""}`
    : element("span", "failed", "not loaded")]));
  showTable("hosts", status.hosts.map((source) => [source.source.replace(/^\/.*\//, ""),
    source.error ? element("span", "failed", source.error) : `${count(source.addresses)} addresses`]));
  for (const [id, rows] of [["top-names", status.top_names], ["top-clients", status.top_clients]])
    showTable(id, (rows || []).map((row) => [deviceNames.has(row.name) && id === "top-clients"
      ? `${deviceNames.get(row.name)} (${row.name})` : row.name, count(row.count)]));
}

async function refresh() {
  try {
    show(await (await fetch("page/status")).json());
  } catch {
    showHealth("failed", "hearth does not answer");
  }
  setTimeout(refresh, 5000);
}

byId("explain").addEventListener("submit", async (event) => {
  event.preventDefault();
  showText(byId("reason"), "Asking…");
  const query = new URLSearchParams(new FormData(event.target));
  showText(byId("reason"), await fetch(`page/explain?${query}`).then((reply) => reply.text(), () => "hearth does not answer."));
});

refresh();
