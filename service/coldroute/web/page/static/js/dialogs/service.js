import { board } from "../board.js";
import { confirmEvent } from "./form.js";

/** Takes a truck out of service, or puts it back. */
export function openService(vehicle) {
  if (board.trucks.get(vehicle).state === "unavailable") {
    confirmEvent({
      title: `Put ${vehicle} back in service?`,
      effect: "The next plan may give it orders.",
      verb: "Put back",
      event: { type: "vehicle.available", vehicle },
      thanks: `${vehicle} is back in service.`,
    });
  } else {
    confirmEvent({
      title: `Take ${vehicle} out of service?`,
      effect: "Its open orders go to other trucks at once, and its driver gets an empty route.",
      verb: "Take out",
      event: { type: "vehicle.unavailable", vehicle },
      thanks: `${vehicle} is out of service.`,
    });
  }
}
