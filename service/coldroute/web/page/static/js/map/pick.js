import { update } from "../board.js";
import { locationOf, map } from "./canvas.js";

/** Resolves with the location of the viewer's next click on the map, or with null after Escape. */
export function pickPlace() {
  const container = map.getContainer();
  update({ view: "map", isPicking: true });
  container.classList.add("picking");
  container.scrollIntoView({ block: "nearest" });
  return new Promise((resolve) => {
    const onClick = ({ latlng }) => finish(locationOf(latlng));
    const onKey = ({ key }) => key === "Escape" && finish(null);
    function finish(location) {
      map.off("click", onClick);
      removeEventListener("keyup", onKey);
      container.classList.remove("picking");
      update({ isPicking: false });
      resolve(location);
    }
    map.on("click", onClick);
    addEventListener("keyup", onKey);
  });
}
