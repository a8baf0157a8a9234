// The private part of the page. It uses the functions of page.js, and adds only text nodes too.
"use strict";

const MOST_ROWS = 100;
const rows = byId("queries").tBodies[0];
let next = "0";
let isPaused = false;
let round = 0; // a reply to an earlier filter is dropped
let timer;
let allowedShown = "";

function showSignedIn(isSignedIn) {
  byId("login").hidden = isSignedIn;
  byId("signed-in").hidden = byId("queries").hidden = !isSignedIn;
}

function signOut(why) {
  sessionStorage.removeItem("password");
  round++;
  rows.replaceChildren();
  deviceNames.clear();
  showSignedIn(false);
  showText(byId("notice"), why);
}

async function ask(action, fields, method = "GET") {
  const headers = { Authorization: `Bearer ${sessionStorage.getItem("password")}` };
  const reply = await fetch(`page/private/${action}?${new URLSearchParams(fields)}`, { method, headers });
  const text = await reply.text();
  if ([401, 403, 404, 429].includes(reply.status)) signOut(text);
  return { ok: reply.ok, text };
}

async function act(action, fields, method) {
  const reply = await ask(action, fields, method).catch(() => ({ text: "hearth does not answer." }));
  showText(byId("notice"), reply.text);
  byId("notice").scrollIntoView({ block: "nearest" });
  poll();
}

function button(className, words, label, action) {
  const made = element("button", className, words);
  made.type = "button";
  made.setAttribute("aria-label", label);
  made.addEventListener("click", action);
  return made;
}

function rowOf(query) {
  const { name, type, client } = query;
  const absolute = name === "." ? name : `${name}.`;
  const who = element("td", "client", query.device || client, query.transport === "udp" ? "" : element("span", "quiet", ` ${query.transport}`));
  who.title = [client, query.view && `in the view ${query.view}`].filter(Boolean).join(", ");
  if (query.device) deviceNames.set(client, query.device);
  return element("tr", `from-${query.source}`,
    element("td", "time", new Date(query.time * 1000).toLocaleTimeString("en-GB")), who,
    element("td", "name", button("link", name, `Explain ${name}`, () => act("explain", { name: absolute, type, client }))),
    element("td", "type", type), element("td", "answer", query.answer),
    element("td", "source", query.list ? `blocked by ${query.list.replace(/^.*\/(?=.)/, "")}` : SOURCES[query.source]),
    element("td", "wait", `${Math.round(query.wait_ms)} ms`),
    element("td", "action", query.list
      ? button("", "Allow", `Allow ${name} for an hour`, () => act("allow", { name: absolute, for: "1h" }, "POST")) : ""));
}

// Rows are only added and dropped, never drawn again, so that the keyboard's focus stays put.
function showQueries(reply) {
  showSignedIn(true);
  if (reply.error) showText(byId("notice"), reply.error);
  if (byId("live").checked || next === "0") {
    rows.prepend(...reply.queries.reverse().map(rowOf));
    next = reply.next;
  }
  for (const row of [...rows.rows].slice(MOST_ROWS))
    if (!row.contains(document.activeElement)) row.remove();
  isPaused = reply.paused_seconds > 0;
  byId("pause").textContent = isPaused ? `Resume blocking (${duration(reply.paused_seconds)} left)` : "Pause blocking for 5 minutes";
  const allowed = reply.allowed.map(({ name, seconds }) => [name, `${Math.ceil(seconds / 60)} min`]);
  if (JSON.stringify(allowed) === allowedShown) return;
  allowedShown = JSON.stringify(allowed);
  byId("allowed").replaceChildren(...allowed.map(([name, left]) => element("li", "", `${name} is allowed for ${left} `,
    button("minor", "End", `Block ${name} again`, () => act("allow", { name: `${name}.`, for: "0" }, "POST")))));
}

async function poll() {
  clearTimeout(timer);
  if (!sessionStorage.getItem("password")) return;
  const own = ++round;
  const fields = { from: next, filter: byId("filter").value, blocked: byId("only-blocked").checked ? "1" : "" };
  const reply = await ask("queries", fields).catch(() => ({}));
  if (own !== round) return;
  if (reply.ok) showQueries(JSON.parse(reply.text));
  timer = setTimeout(poll, 1000);
}

function startOver() {
  next = "0";
  rows.replaceChildren();
  return poll();
}

byId("login").addEventListener("submit", async (event) => {
  event.preventDefault();
  // A header can hold only ASCII, and a secret has no other characters.
  sessionStorage.setItem("password", event.target.password.value.trim().replace(/[^!-~]/g, "?") || "?");
  event.target.reset();
  showText(byId("notice"), "");
  await startOver();
  if (byId("login").hidden) byId("filter").focus();
});
byId("filter").addEventListener("input", startOver);
byId("only-blocked").addEventListener("change", startOver);
byId("pause").addEventListener("click", () => act("pause", { for: isPaused ? "0" : "5m" }, "POST"));
byId("sign-out").addEventListener("click", () => signOut(""));
poll();
