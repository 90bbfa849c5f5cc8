import com.fasterxml.jackson.core.io.JsonStringEncoder;
import java.nio.charset.StandardCharsets;
import org.apache.kafka.common.serialization.Serde;
import org.apache.kafka.common.serialization.Serdes;

/** An event, an answer or a chain, written field by field as JSON, with no reflection. */
final class Output {
  enum Topic { EVENTS, ANSWERS, CHAINS }

  static final Output TOMBSTONE = new Output(Topic.CHAINS, "", 0);
  static final Serde<Output> SERDE =
      Serdes.serdeFrom(
          (topic, output) -> output == TOMBSTONE ? null : output.json.append('}').toString().getBytes(StandardCharsets.UTF_8),
          (topic, bytes) -> {
            throw new UnsupportedOperationException("the peer does not read its output");
          });

  final Topic topic;
  private final StringBuilder json;

  private Output(Topic topic, String type, int capacity) {
    this.topic = topic;
    json = new StringBuilder(capacity).append("{\"type\":\"").append(type).append('"');
  }

  static Output event(String type) {
    return new Output(Topic.EVENTS, type, 256);
  }

  static Output answer() {
    return new Output(Topic.ANSWERS, "StrikeRequestAnswered", 256);
  }

  static Output chain(int strikes) {
    return new Output(Topic.CHAINS, "Chain", 768 + 72 * strikes);
  }

  /** Adds the fields that every event and chain begins with. */
  Output head(Schedule.Series series, long seq, int effective) {
    String id = series.id();
    return text("series", id).raw("seq", seq).date("effective_date", effective).text("product", id.substring(0, id.indexOf('-')));
  }

  /** Adds what a series is listed with. */
  Output listing(Schedule.Series series) {
    Schedule.Product product = series.product();
    raw("underlying", "[\"" + String.join("\",\"", series.expiry().legs()) + "\"]")
        .date("last_trading_day", series.expiry().lastTradingDay())
        .text("unit", product.unit()).text("exercise_style", product.style()).text("basis", product.basis());
    json.append(',').append(series.expiry().specification());
    return this;
  }

  Output strikes(Chain chain) {
    json.append(",\"strikes\":[");
    for (int i = 0; i < chain.size; i++) {
      Prices.append(json.append(i == 0 ? "{\"strike\":\"" : ",{\"strike\":\""), chain.strikes[i])
          .append("\",\"effective_date\":\"").append(Dates.format(chain.dates[i]))
          .append("\",\"reason\":\"").append(chain.reason(i).word).append("\"}");
    }
    json.append(']');
    return this;
  }

  /** Adds a field whose value is JSON already, or a number or a boolean. */
  Output raw(String name, Object value) {
    json.append(",\"").append(name).append("\":").append(value);
    return this;
  }

  /** Adds text that came from outside, unless it is empty. */
  Output escaped(String name, String value) {
    return text(name, new String(JsonStringEncoder.getInstance().quoteAsString(value)));
  }

  /** Adds text that needs no escapes, unless it is empty. */
  Output text(String name, String value) {
    if (!value.isEmpty()) {
      json.append(",\"").append(name).append("\":\"").append(value).append('"');
    }
    return this;
  }

  Output price(String name, long price) {
    Prices.append(json.append(",\"").append(name).append("\":\""), price).append('"');
    return this;
  }

  Output date(String name, int day) {
    return text(name, Dates.format(day));
  }
}
