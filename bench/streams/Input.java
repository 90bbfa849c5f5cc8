import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import org.apache.kafka.common.serialization.Serde;
import org.apache.kafka.common.serialization.Serdes;

/** A settlement, a report or a request. JSON is parsed once; the repartition topic holds a binary form. */
sealed interface Input {
  record Settlement(String contract, int date, long price) implements Input {}

  /** Open interest. The strikes with positions ascend, as do those with only volume. */
  record Report(String series, int date, long[] held, long[] traded) implements Input {}

  /** The date is 0 and the requester empty where the request gives none. */
  record Request(String series, int date, long strike, String id, String requester) implements Input {}

  byte SETTLEMENT = 0, REPORT = 1, REQUEST = 2;
  long[] NONE = {};
  JsonFactory JSON = new JsonFactory();
  Serde<Input> SERDE = Serdes.serdeFrom((topic, input) -> encode(input), (topic, bytes) -> decode(bytes));

  static Input parse(byte[] json) {
    String type = "", name = "", month = "", id = "", requester = "";
    int date = 0;
    long price = 0;
    Rows held = new Rows(), traded = new Rows();
    try (JsonParser parser = JSON.createParser(json)) {
      parser.nextToken();
      for (String field; (field = parser.nextFieldName()) != null; ) {
        parser.nextToken();
        switch (field) {
          case "type" -> type = parser.getText();
          case "future", "series" -> name = parser.getText();
          case "month" -> month = parser.getText();
          case "request_id" -> id = parser.getText();
          case "requester" -> requester = parser.getText();
          case "trade_date" -> date = Dates.parse(parser.getText());
          case "price", "strike" -> price = Prices.parse(parser.getText());
          case "strikes" -> parseRows(parser, held, traded);
          default -> parser.skipChildren();
        }
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return switch (type) {
      case "SettlementPrice" -> new Settlement(name + "-" + month, date, price);
      case "OpenInterest" -> new Report(name, date, held.sorted(), traded.sorted());
      case "StrikeRequest" -> new Request(name, date, price, id, requester);
      default -> throw new IllegalArgumentException("the peer takes no " + type);
    };
  }

  /** A growing list of strikes. */
  final class Rows {
    private long[] strikes = NONE;
    private int size;

    void add(long strike) {
      if (size == strikes.length) {
        strikes = Arrays.copyOf(strikes, 2 * size + 16);
      }
      strikes[size++] = strike;
    }

    long[] sorted() {
      Arrays.sort(strikes, 0, size);
      return Arrays.copyOf(strikes, size);
    }
  }

  private static void parseRows(JsonParser parser, Rows held, Rows traded) throws IOException {
    while (parser.nextToken() == JsonToken.START_OBJECT) {
      long strike = 0, positions = 0, volume = 0;
      for (String field; (field = parser.nextFieldName()) != null; ) {
        parser.nextToken();
        switch (field) {
          case "strike" -> strike = Prices.parse(parser.getText());
          case "calls", "puts" -> positions += parser.getLongValue();
          case "volume" -> volume = parser.getLongValue();
          default -> parser.skipChildren();
        }
      }
      if (positions > 0 || volume > 0) {
        (positions > 0 ? held : traded).add(strike);
      }
    }
  }

  private static byte[] encode(Input input) {
    if (input instanceof Request request) {
      return encode(REQUEST, request.date, new long[] {request.strike}, NONE, request.series, request.id, request.requester);
    }
    if (input instanceof Report report) {
      return encode(REPORT, report.date, report.held, report.traded, report.series);
    }
    Settlement settlement = (Settlement) input;
    return encode(SETTLEMENT, settlement.date, new long[] {settlement.price}, NONE, settlement.contract);
  }

  private static byte[] encode(byte kind, int date, long[] prices, long[] more, String... texts) {
    byte[][] encoded = new byte[texts.length][];
    int size = 1 + 3 * Character.BYTES + Long.BYTES * (prices.length + more.length);
    for (int i = 0; i < texts.length; i++) {
      encoded[i] = texts[i].getBytes(StandardCharsets.UTF_8);
      size += Character.BYTES + encoded[i].length;
    }
    ByteBuffer buffer = ByteBuffer.allocate(size).put(kind).putChar((char) date);
    put(buffer, prices);
    put(buffer, more);
    for (byte[] text : encoded) {
      buffer.putChar((char) text.length).put(text);
    }
    return buffer.array();
  }

  private static void put(ByteBuffer buffer, long[] prices) {
    buffer.putChar((char) prices.length);
    for (long price : prices) {
      buffer.putLong(price);
    }
  }

  private static Input decode(byte[] bytes) {
    ByteBuffer buffer = ByteBuffer.wrap(bytes);
    byte kind = buffer.get();
    int date = buffer.getChar();
    long[] prices = prices(buffer), more = prices(buffer);
    String name = text(buffer);
    return switch (kind) {
      case SETTLEMENT -> new Settlement(name, date, prices[0]);
      case REPORT -> new Report(name, date, prices, more);
      default -> new Request(name, date, prices[0], text(buffer), text(buffer));
    };
  }

  private static long[] prices(ByteBuffer buffer) {
    long[] prices = new long[buffer.getChar()];
    for (int i = 0; i < prices.length; i++) {
      prices[i] = buffer.getLong();
    }
    return prices;
  }

  private static String text(ByteBuffer buffer) {
    int length = buffer.getChar();
    String text = new String(buffer.array(), buffer.position(), length, StandardCharsets.UTF_8);
    buffer.position(buffer.position() + length);
    return text;
  }
}
