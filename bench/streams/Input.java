import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.time.LocalDate;
import org.apache.kafka.common.serialization.Serde;
import org.apache.kafka.common.serialization.Serdes;

/** A settlement or a request. JSON is parsed once; the repartition topic holds a binary form. */
sealed interface Input {
  /** Dates count days from 1970, and prices are millionths of the quote unit. */
  record Settlement(String contract, int date, long price) implements Input {}

  /** The date is 0 and the requester empty where the request gives none. */
  record Request(String series, int date, long strike, String id, String requester) implements Input {}

  JsonFactory JSON = new JsonFactory();
  Serde<Input> SERDE = Serdes.serdeFrom((topic, input) -> encode(input), (topic, bytes) -> decode(bytes));

  static Input parse(byte[] json) {
    String type = "", name = "", month = "", id = "", requester = "";
    int date = 0;
    long price = 0;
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
          case "trade_date" -> date = day(parser.getText());
          case "price", "strike" -> price = Prices.parse(parser.getText());
          default -> parser.skipChildren();
        }
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return switch (type) {
      case "SettlementPrice" -> new Settlement(name + "-" + month, date, price);
      case "StrikeRequest" -> new Request(name, date, price, id, requester);
      default -> throw new IllegalArgumentException("the peer takes no " + type);
    };
  }

  /** Several times faster than LocalDate.parse. */
  private static int day(String text) {
    int year = Integer.parseInt(text, 0, 4, 10);
    return (int) LocalDate.of(year, Integer.parseInt(text, 5, 7, 10), Integer.parseInt(text, 8, 10, 10)).toEpochDay();
  }

  private static byte[] encode(Input input) {
    if (input instanceof Request request) {
      return encode(request.date, request.strike, request.series, request.id, request.requester);
    }
    Settlement settlement = (Settlement) input;
    return encode(settlement.date, settlement.price, settlement.contract);
  }

  private static byte[] encode(int date, long price, String... texts) {
    byte[][] encoded = new byte[texts.length][];
    int size = Integer.BYTES + Long.BYTES;
    for (int i = 0; i < texts.length; i++) {
      encoded[i] = texts[i].getBytes(StandardCharsets.UTF_8);
      size += Short.BYTES + encoded[i].length;
    }
    ByteBuffer buffer = ByteBuffer.allocate(size).putInt(date).putLong(price);
    for (byte[] text : encoded) {
      buffer.putShort((short) text.length).put(text);
    }
    return buffer.array();
  }

  private static Input decode(byte[] bytes) {
    ByteBuffer buffer = ByteBuffer.wrap(bytes);
    int date = buffer.getInt();
    long price = buffer.getLong();
    String name = text(buffer);
    return buffer.hasRemaining() ? new Request(name, date, price, text(buffer), text(buffer)) : new Settlement(name, date, price);
  }

  private static String text(ByteBuffer buffer) {
    int length = buffer.getShort();
    String text = new String(buffer.array(), buffer.position(), length, StandardCharsets.UTF_8);
    buffer.position(buffer.position() + length);
    return text;
  }
}
