import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.StringJoiner;
import java.util.TreeMap;
import org.apache.kafka.streams.processor.api.ContextualProcessor;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.apache.kafka.streams.processor.api.Record;
import org.apache.kafka.streams.state.KeyValueStore;

/**
 * Decides the books of one partition. One store holds each book's date, each spread leg's price,
 * each series' chain and each accepted request, because every further store is another RocksDB.
 */
final class BookProcessor extends ContextualProcessor<String, Input, String, Output> {
  static final String STORE = "books";

  private static final int MAX_PRICE_MULTIPLE = 5;
  private static final int MIN_PRICE_PERCENT = 10;
  private static final int MAX_SPREAD_STEPS = 500;
  private static final int REPORT_MAX_MULTIPLE = 4;
  private static final int REPORT_MIN_PERCENT = 15;

  private final Schedule schedule;
  private final boolean withChains;
  private KeyValueStore<String, byte[]> store;
  private ChainPublisher chains;
  private long timestamp;

  BookProcessor(Schedule schedule, boolean withChains) {
    this.schedule = schedule;
    this.withChains = withChains;
  }

  @Override
  public void init(ProcessorContext<String, Output> context) {
    super.init(context);
    store = context.getStateStore(STORE);
    chains = withChains ? new ChainPublisher(schedule, context, store) : null;
  }

  @Override
  public void process(Record<String, Input> record) {
    timestamp = record.timestamp();
    if (record.value() instanceof Input.Request request) {
      answer(record.key(), request);
    } else if (record.value() instanceof Input.Report report) {
      applyReport(report);
    } else {
      settle(record.key(), (Input.Settlement) record.value());
    }
  }

  private int dateOf(String book) {
    byte[] stored = store.get(book);
    return stored == null ? 0 : ByteBuffer.wrap(stored).getInt();
  }

  private void settle(String book, Input.Settlement settlement) {
    int date = settlement.date(), bookDate = dateOf(book);
    if (date < bookDate) {
      return;
    }
    if (date > bookDate) {
      store.put(book, ByteBuffer.allocate(Integer.BYTES).putInt(date).array());
    }
    int effective = schedule.nextBusinessDay(date);
    boolean stored = false;
    for (Schedule.Series series : schedule.restingOn(settlement.contract(), book)) {
      if (effective < series.expiry().firstDay() || date > series.expiry().lastTradingDay()) {
        continue;
      }
      if (!series.product().spread()) {
        settleSeries(series, date, effective, settlement.price());
        continue;
      }
      if (!stored) {
        store.put(book + '/' + settlement.contract(), datedPrice(date, settlement.price()));
        stored = true;
      }
      long[] legs = legPrices(book, series.expiry().legs(), settlement);
      if (legs != null) {
        settleSeries(series, date, effective, series.product().price(legs));
      }
    }
  }

  private static byte[] datedPrice(int date, long price) {
    return ByteBuffer.allocate(Integer.BYTES + Long.BYTES).putInt(date).putLong(price).array();
  }

  /** Returns null until every leg has settled on the day. */
  private long[] legPrices(String book, List<String> contracts, Input.Settlement latest) {
    long[] legs = new long[contracts.size()];
    for (int i = 0; i < legs.length; i++) {
      if (contracts.get(i).equals(latest.contract())) {
        legs[i] = latest.price();
        continue;
      }
      byte[] stored = store.get(book + '/' + contracts.get(i));
      if (stored == null || ByteBuffer.wrap(stored).getInt() != latest.date()) {
        return null;
      }
      legs[i] = ByteBuffer.wrap(stored).getLong(Integer.BYTES);
    }
    return legs;
  }

  private void settleSeries(Schedule.Series series, int date, int effective, long price) {
    byte[] stored = store.get(series.id());
    if (date == series.expiry().lastTradingDay()) {
      if (stored != null) {
        expire(series, Chain.decode(stored), effective, price);
        save(series, null, true);
      }
      return;
    }
    Chain chain = stored == null ? list(series, effective) : Chain.decode(stored);
    chain.tradeDate = date;
    chain.price = price;
    addRangeStrikes(series, chain, effective);
    save(series, chain, true);
  }

  /** Stores a series, or removes it if its chain is null. */
  private void save(Schedule.Series series, Chain chain, boolean publish) {
    if (publish && withChains) {
      chains.changed(series.id());
    }
    store.put(series.id(), chain == null ? null : chain.encode());
  }

  private Chain list(Schedule.Series series, int effective) {
    Chain chain = new Chain();
    send(series.id(), event("SeriesListed", series, chain, effective).listing(series).text("rule", series.product().listingRule()));
    return chain;
  }

  private void addRangeStrikes(Schedule.Series series, Chain chain, int effective) {
    TreeMap<Long, Ladder> needed = new TreeMap<>();
    List<Ladder> ladders = series.product().ladders();
    chain.low = Long.MAX_VALUE;
    chain.high = Long.MIN_VALUE;
    for (int i = 0; i < ladders.size(); i++) {
      int from = series.expiry().ladderFrom()[i];
      if (from == 0 || effective < from) {
        continue;
      }
      Ladder ladder = ladders.get(i);
      Ladder.Range range = ladder.range(chain.price, (chain.ladders & 1 << i) == 0);
      chain.ladders |= 1 << i;
      chain.low = Math.min(chain.low, range.low());
      chain.high = Math.max(chain.high, range.high());
      long strike = ladder.ceil(series.product().spread() ? range.low() : Math.max(range.low(), 1));
      for (int at = chain.ceiling(strike); strike <= range.high(); strike += ladder.stepAt(strike)) {
        while (at < chain.size && chain.strikes[at] < strike) {
          at++;
        }
        if (at == chain.size || chain.strikes[at] != strike) {
          needed.putIfAbsent(strike, ladder);
        }
      }
    }
    needed.forEach((strike, ladder) -> {
      chain.rangeAddedOn = chain.tradeDate;
      send(series.id(), add(series, chain, effective, strike, Chain.Reason.RANGE)
          .text("rule", ladder.rule()).price("settlement", chain.price).text("ladder", ladder.name()));
    });
  }

  /** The benchmark sends each series a report after each day's prices, so none has to wait for its own. */
  private void applyReport(Input.Report report) {
    Schedule.Series series = schedule.series(report.series());
    Chain chain = Chain.decode(store.get(series.id()));
    if (!series.product().spread() && isInAnotherUnit(chain, report.held())) {
      return;
    }
    long seq = chain.seq;
    int effective = schedule.nextBusinessDay(chain.tradeDate);
    for (long strike : report.held()) {
      if (!chain.has(strike)) {
        send(series.id(), add(series, chain, effective, strike, Chain.Reason.OPEN_INTEREST).text("rule", series.product().discretionRule()));
      }
    }
    boolean counts = report.date() > chain.reportDate;
    chain.reportDate = report.date();
    countIdleDays(chain, report, counts);
    if (counts && chain.rangeAddedOn == report.date() && series.product().delisting()) {
      sweep(series, chain, effective);
    }
    save(series, chain, chain.seq != seq);
  }

  private static boolean isInAnotherUnit(Chain chain, long[] held) {
    int strays = 0;
    for (long strike : held) {
      if ((100 * strike < REPORT_MIN_PERCENT * chain.price || strike > REPORT_MAX_MULTIPLE * chain.price) && !chain.has(strike)) {
        strays++;
      }
    }
    return 2 * strays > held.length;
  }

  private static void countIdleDays(Chain chain, Input.Report report, boolean counts) {
    for (int i = 0; i < chain.size; i++) {
      long strike = chain.strikes[i];
      if (chain.low <= strike && strike <= chain.high
          || Arrays.binarySearch(report.held(), strike) >= 0 || Arrays.binarySearch(report.traded(), strike) >= 0) {
        chain.idleDays[i] = 0;
      } else if (counts && chain.keptThrough[i] < report.date() && chain.idleDays[i] < Byte.MAX_VALUE) {
        chain.idleDays[i]++;
      }
    }
  }

  private void sweep(Schedule.Series series, Chain chain, int effective) {
    for (int i = 0; i < chain.size; i++) {
      if (chain.idleDays[i] > series.product().keepDays()) {
        send(series.id(), strikeEvent("StrikeDelisted", series, chain, effective, chain.strikes[i], "out_of_range")
            .text("rule", series.product().discretionRule()));
        chain.remove(i--);
      }
    }
  }

  private void expire(Schedule.Series series, Chain chain, int effective, long price) {
    Schedule.Product product = series.product();
    StringJoiner calls = new StringJoiner(",", "[", "]"), puts = new StringJoiner(",", "[", "]");
    for (int i = 0; i < chain.size; i++) {
      long strike = chain.strikes[i];
      send(series.id(), strikeEvent("StrikeDelisted", series, chain, effective, strike, "expired").text("rule", product.expiryRule()));
      if (strike != price) {
        (strike < price ? calls : puts).add(Prices.append(new StringBuilder("\""), strike).append('"'));
      }
    }
    Output outcome = event("SeriesExpired", series, chain, effective)
        .date("last_trading_day", series.expiry().lastTradingDay()).text("unit", product.unit())
        .price("final_price", price).raw("in_the_money", "{\"calls\":" + calls + ",\"puts\":" + puts + "}");
    if (product.cashSettled()) {
      outcome.raw("indicative", true);
    }
    send(series.id(), outcome.text("rule", product.expiryRule()));
  }

  private void answer(String book, Input.Request request) {
    Output answer = Output.answer().escaped("request_id", request.id())
        .escaped("requester", request.requester()).text("series", request.series()).price("strike", request.strike());
    decide(book, request, answer);
    send(request.id(), answer);
  }

  private void decide(String book, Input.Request request, Output answer) {
    String key = request.series() + '/' + request.requester() + '/' + request.id();
    byte[] remembered = store.get(key);
    if (remembered != null) {
      ByteBuffer first = ByteBuffer.wrap(remembered);
      if (first.getLong() == request.strike()) {
        accept(answer, first.get() == 1, first.getInt());
      } else {
        reject(answer, "request_id_reused");
      }
      return;
    }
    Schedule.Series series = schedule.series(request.series());
    int date = Math.max(schedule.nextBusinessDay(dateOf(book)), request.date());
    byte[] stored = store.get(series.id());
    if (stored == null || date > series.expiry().lastTradingDay()) {
      reject(answer, date > series.expiry().lastTradingDay() ? "series_expired" : "series_not_listed");
      return;
    }
    Chain chain = Chain.decode(stored);
    boolean added = !chain.has(request.strike());
    if (added) {
      String fault = faultOf(series.product(), chain, request.strike());
      if (fault != null) {
        reject(answer, fault);
        return;
      }
      send(series.id(), add(series, chain, date, request.strike(), Chain.Reason.REQUEST)
          .text("rule", series.product().requestRule()).escaped("request_id", request.id()));
    }
    int at = chain.ceiling(request.strike()), effective = chain.dates[at];
    chain.keptThrough[at] = (char) date;
    chain.idleDays[at] = 0;
    save(series, chain, added);
    store.put(key, ByteBuffer.allocate(Long.BYTES + 1 + Integer.BYTES).putLong(request.strike()).put((byte) (added ? 1 : 0)).putInt(effective).array());
    accept(answer, added, effective);
  }

  private static String faultOf(Schedule.Product product, Chain chain, long strike) {
    if (!product.spread() && (100 * strike < MIN_PRICE_PERCENT * chain.price || strike > MAX_PRICE_MULTIPLE * chain.price)) {
      return "implausible_strike";
    }
    for (int i = 0; i < product.ladders().size(); i++) {
      Ladder ladder = product.ladders().get(i);
      if ((chain.ladders & 1 << i) != 0 && ladder.has(strike)) {
        boolean far = product.spread() && Math.abs(strike - ladder.atm(chain.price)) > MAX_SPREAD_STEPS * ladder.step();
        return far ? "implausible_strike" : null;
      }
    }
    return "off_grid";
  }

  private static void accept(Output answer, boolean added, int effective) {
    answer.text("status", added ? "added" : "already_listed").date("effective_date", effective);
  }

  private static void reject(Output answer, String code) {
    answer.text("status", "rejected").text("code", code);
  }

  private static Output event(String type, Schedule.Series series, Chain chain, int effective) {
    return Output.event(type).head(series, ++chain.seq, effective);
  }

  /** Lists a strike, and returns the start of its event. */
  private static Output add(Schedule.Series series, Chain chain, int effective, long strike, Chain.Reason reason) {
    chain.add(strike, effective, reason);
    return strikeEvent("StrikeAdded", series, chain, effective, strike, reason.word);
  }

  private static Output strikeEvent(String type, Schedule.Series series, Chain chain, int effective, long strike, String reason) {
    return event(type, series, chain, effective).price("strike", strike).text("unit", series.product().unit()).text("reason", reason);
  }

  private void send(String key, Output output) {
    context().forward(new Record<>(key, output, timestamp));
  }
}
