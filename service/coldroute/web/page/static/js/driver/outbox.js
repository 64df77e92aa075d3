// What the phone remembers, and its line to the daemon. An event is stored before it is sent, under one id.

const [fleet, secret] = location.hash.slice(1).split("/");
const PATIENCE_MS = 15000;
const AT_ONCE = 100;
const MOST_POSITIONS = 1000;
const SHOWN_AFTER_SENDING_MS = 10000; // By then the daemon's route has it, or it was refused.

const load = (key) => JSON.parse(localStorage.getItem(`coldroute.${fleet}.${key}`));
const save = (key, value) => localStorage.setItem(`coldroute.${fleet}.${key}`, JSON.stringify(value));

/** Only enough of the secret to tell two links apart. Events are kept by vehicle, so a new link sends them. */
const linkKey = `link.${secret?.slice(0, 6)}`;

export const phone = { view: load(linkKey), line: "new", refusals: [] };

/** Read anew each time, as the page may be open in two tabs. */
export const queue = () => (phone.view && load(`events.${phone.view.vehicle}`)) ?? [];
const change = (how) => save(`events.${phone.view.vehicle}`, how(queue()));

export const remembered = (what) => load(`${what}.${phone.view.vehicle}`);
export const remember = (what, value) => save(`${what}.${phone.view.vehicle}`, value);

/** By the daemon's clock: a phone's own may be wrong. */
export const now = () => Date.now() / 1000 + (phone.view?.skew ?? 0);

const isPosition = ({ event }) => event.type === "vehicle.position";

export const unsent = () => queue().filter((entry) => !entry.sent && !isPosition(entry));

/** `about` says which stop or trip it is for, so that the screen can go on before the daemon knows. */
export function report(type, fields = {}, about = null) {
  const id = `phone-${crypto.getRandomValues(new Uint32Array(3)).join("-")}`;
  const event = {
    type,
    id,
    fleet,
    vehicle: phone.view.vehicle,
    time: new Date(now() * 1000).toISOString(),
    ...fields,
  };
  change((entries) => {
    const positions = entries.filter(isPosition);
    // After a long time without a signal, every other position goes.
    const dropped = new Set(positions.length < MOST_POSITIONS ? [] : positions.filter((_, at) => at % 2));
    return [...entries.filter((entry) => !dropped.has(entry)), { event, about }];
  });
}

async function call(what, options) {
  const headers = { Authorization: `Bearer ${secret}`, "Content-Type": "application/json" };
  const address = `api/driver/${encodeURIComponent(fleet)}/${what}`;
  const response = await fetch(address, { ...options, headers, signal: AbortSignal.timeout(PATIENCE_MS) });
  if (!response.ok) throw response.status === 401 ? "ended" : "lost";
  return response.json();
}

async function send() {
  for (
    let batch;
    (batch = queue()
      .filter(({ sent }) => !sent)
      .slice(0, AT_ONCE)).length;
  ) {
    const body = JSON.stringify({ events: batch.map(({ event }) => event) });
    const { answers } = await call("events", { method: "POST", body });
    const byId = new Map(batch.map(({ event }, at) => [event.id, answers[at]]));
    phone.refusals.push(
      ...batch.filter((entry) => !isPosition(entry)).flatMap(({ event }) => byId.get(event.id).detail ?? []),
    );
    change((entries) =>
      entries.flatMap((entry) => {
        const answer = byId.get(entry.event.id);
        if (!answer) return entry;
        return answer.reason || !entry.about ? [] : { ...entry, sent: Date.now() };
      }),
    );
  }
}

async function fetchRoute() {
  const asked = Date.now();
  const view = await call("route");
  const skew = view.now - (asked + Date.now()) / 2000;
  save(linkKey, (phone.view = { ...view, skew }));
  change((entries) => entries.filter(({ sent }) => !sent || sent > asked - SHOWN_AFTER_SENDING_MS));
}

let syncing = Promise.resolve();

/** Sends what waits, and then fetches the route. Never rejects. */
export function sync() {
  syncing = syncing.then(async () => {
    try {
      if (!secret) throw "ended";
      if (!phone.view) await fetchRoute();
      await send();
      await fetchRoute();
      phone.line = "live";
    } catch (error) {
      phone.line = error === "ended" ? "ended" : "lost";
      if (error === "ended") localStorage.removeItem(`coldroute.${fleet}.${linkKey}`);
    }
  });
  return syncing;
}
