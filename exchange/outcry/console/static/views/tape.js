// Last sales, in the class or in the chosen series or stock.

import { $ } from "../dom.js";
import { count, mechanismName, shortName, timeOfDay } from "../terms.js";
import { table } from "./table.js";
import { tabs } from "./tabs.js";

const SHOWN = 60;

export function tapeView({ market }) {
  const scope = tabs($("#tape .tabs"), { class: "Class", series: "This series" });
  const sales = table({
    name: "Sales",
    key: (sale) => `${sale.class} ${sale.trade} ${sale.time}`,
    open: (sale) => market.choose(sale.series),
    tone: (sale) => (sale.series === market.series && scope.chosen === "class" ? "chosen" : ""),
    empty: "No trades yet.",
    columns: [
      { title: "Time", text: (sale) => timeOfDay(sale.time), tone: () => "muted" },
      { title: "Series", wide: true, text: (sale) => shortName(sale.series) },
      { title: "Qty", numeric: true, text: (sale) => count(sale.qty) },
      { title: "Price", numeric: true, text: (sale) => sale.price },
      { title: "Via", text: (sale) => mechanismName(sale.via), tone: (sale) => `via via-${sale.via}` },
    ],
  });
  $("#tape").append(sales.element);

  function draw() {
    const { recent } = market.salesOf(market.series);
    const wanted = scope.chosen === "class" ? market.sales.recent : recent.filter((sale) => sale.series === market.series);
    sales.draw(wanted.slice(0, SHOWN));
  }
  return { draw };
}
