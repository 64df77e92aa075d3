// The phone's position, while its driver is on a trip and has agreed to it.

import { now, report } from "./outbox.js";

const EVERY_SECONDS = 20;
const WORST_METRES = 100;
let [watch, timer, fix, lastSent] = [null, null, null, 0];

export const canLocate = () => isSecureContext && "geolocation" in navigator;

function send() {
  if (!fix || document.hidden || now() - lastSent < EVERY_SECONDS - 1) return;
  const { latitude, longitude, speed, heading } = fix;
  const motion = {
    speed_kmh: speed === null ? null : speed * 3.6,
    heading: Number.isFinite(heading) ? heading : null,
  };
  report("vehicle.position", { location: { lat: latitude, lon: longitude }, ...motion });
  lastSent = now();
}

/** A browser tells only of a move, so the last fix is repeated for as long as it is watching. */
export function follow(isWanted, onDenied) {
  if (isWanted === (watch !== null)) return;
  if (!isWanted) {
    navigator.geolocation.clearWatch(watch);
    clearInterval(timer);
    [watch, fix] = [null, null];
    return;
  }
  const take = ({ coords }) => {
    fix = coords.accuracy <= WORST_METRES ? coords : null;
    send();
  };
  const fail = (error) => {
    fix = null;
    if (error.code === error.PERMISSION_DENIED) onDenied();
  };
  watch = navigator.geolocation.watchPosition(take, fail, { enableHighAccuracy: true });
  timer = setInterval(send, EVERY_SECONDS * 1000);
}

// A hidden page is not told of moves, so its last fix proves nothing when it is shown again.
document.addEventListener("visibilitychange", () => (fix = null));
