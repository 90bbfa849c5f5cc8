// The product and series lists, and their filter.

import { follow, go, here, refine } from "./address.js";
import { call, poll, Problem } from "./api.js";
import { choiceList } from "./choices.js";
import { byId, count, inputById, sentence, setText } from "./dom.js";
import { findSeries, matchProducts, parseFilter } from "./search.js";

/** @import {Product, Series} from "./api.js" */

/** @param {(why: string) => void} onNoSeries */
export function startPicker(onNoSeries) {
  const filter = inputById("filter");
  /** @type {Product[]} */
  let products = [];
  let family = "";
  /** @type {Series[] | undefined} the family's, once they have come */
  let listed;
  /** @type {{text: string, series: Series[]}} */
  let found = { text: "", series: [] };
  let entered = false; // Enter is waiting for the filter's results

  const showProducts = choiceList(byId("products"), "product-row", (code) => {
    if (searching()) filter.value = ""; // Otherwise its series would not be listed.
    go(code);
  });
  const showSeries = choiceList(byId("series"), "series-row", (id) => go(id));

  // The filter is about series if it has a month, or a code that only the server knows.
  const searching = () => products.length > 0 && (parseFilter(filter.value).month !== "" || matchProducts(products, filter.value).length === 0);

  function render() {
    const results = found.text === filter.value ? found.series : undefined;
    const series = searching() ? results : listed;
    const matching = searching() ? products.filter((p) => results?.some((s) => s.family === p.product)) : matchProducts(products, filter.value);
    const liveFirst = matching.toSorted((a, b) => Math.sign(b.live_series) - Math.sign(a.live_series));
    showProducts(
      liveFirst.map((p) => ({ key: p.product, cells: [p.product, shorten(p.name), p.live_series ? count(p.live_series) : "–"], dim: !p.live_series })),
      family,
    );
    showSeries(
      (series ?? []).map((s) => ({ key: s.series, cells: [s.series, s.last_trading_day, s.price ?? "–", count(s.strike_count)] })),
      here().series,
    );
    if (products.length === 0) return;
    const hint = searching() && parseFilter(filter.value).id ? "No live series matches. Enter looks for one that has expired." : "No live series";
    byId("products").dataset.empty = series ? "No product matches" : "Loading";
    byId("series").dataset.empty = series ? hint : "Loading";
    setText(byId("product-name"), searching() ? "matching the filter" : (products.find((p) => p.product === family)?.name ?? ""));
    setText(byId("live-series"), count(products.reduce((sum, p) => sum + p.live_series, 0)));
  }

  const refresh = poll(2000, async () => {
    ({ products } = await call("products"));
    const asked = (family ||= products.find((p) => p.live_series > 0)?.product ?? "");
    const { series, why } = await seriesOf(asked);
    if (asked !== family) return;
    [listed, family] = [series, series[0]?.family ?? family];
    const place = here();
    if (place.series === "" || (place.nearest && !series.some((s) => s.series === place.series))) {
      if (series.length > 0) refine(series[0].series, { nearest: true });
      else onNoSeries(why);
    }
    render();
    if (entered) chooseFirst();
  });

  const search = poll(2000, async () => {
    const text = filter.value;
    if (!searching()) return;
    const series = await findSeries(products, text);
    if (text !== filter.value) return;
    const named = found.text !== text && parseFilter(text).id && series.length === 1;
    found = { text, series };
    render();
    if (entered) chooseFirst();
    else if (named) go(series[0].series);
  });

  function chooseFirst() {
    entered = products.length === 0 || (searching() && found.text !== filter.value);
    if (entered) return;
    const first = byId(searching() ? "series" : "products").querySelector("input");
    const name = first?.value ?? parseFilter(filter.value).id;
    first?.focus();
    if (name) go(name);
  }

  filter.addEventListener("input", () => {
    [entered, found] = [false, { text: "", series: [] }];
    render();
    search();
  });
  filter.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" && event.key !== "ArrowDown") return;
    event.preventDefault();
    chooseFirst();
  });

  follow(({ product, series }) => {
    if (product !== family && !listed?.some((s) => s.series === series)) [family, listed] = [product, undefined];
    if (!listed || !series) refresh();
    render();
  });
}

/**
 * @param {string} product
 * @returns {Promise<{series: Series[], why: string}>} with why there are none, if so
 */
async function seriesOf(product) {
  try {
    const { series } = product ? await call(`series?product=${encodeURIComponent(product)}`) : { series: [] };
    return { series, why: "No series is listed here yet. A series appears at the first settlement of its future." };
  } catch (error) {
    if (error instanceof Problem && error.status === 404) return { series: [], why: sentence(error.message) };
    throw error;
  }
}

/**
 * Puts the commodity first: "Weekly Options on Corn Futures" is "Corn · Weekly".
 * @param {string} name
 */
function shorten(name) {
  const [, kind, commodity, rest] = /^(.*?) ?Options? on (.+) Futures ?(.*)$/.exec(name) ?? [];
  return commodity ? [commodity, kind, rest].filter(Boolean).join(" · ") : name;
}
