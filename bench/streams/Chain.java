import java.nio.ByteBuffer;
import java.util.Arrays;

/** What the store keeps of one series. */
final class Chain {
  private static final int STRIKE_BYTES = Long.BYTES + Integer.BYTES;

  long seq;
  long price;
  /** One bit for each of the series' ladders that has applied so far. */
  int ladders;
  /** The first {@code size} are listed, and ascend. */
  long[] strikes = new long[0];
  /** Each strike's effective date. */
  int[] dates = new int[0];

  int size;

  static Chain decode(byte[] bytes) {
    ByteBuffer buffer = ByteBuffer.wrap(bytes);
    Chain chain = new Chain();
    chain.seq = buffer.getLong();
    chain.price = buffer.getLong();
    chain.ladders = buffer.getInt();
    chain.size = buffer.remaining() / STRIKE_BYTES;
    chain.strikes = new long[chain.size];
    buffer.asLongBuffer().get(chain.strikes);
    chain.dates = new int[chain.size];
    buffer.position(buffer.position() + chain.size * Long.BYTES).asIntBuffer().get(chain.dates);
    return chain;
  }

  byte[] encode() {
    ByteBuffer buffer = ByteBuffer.allocate(2 * Long.BYTES + Integer.BYTES + size * STRIKE_BYTES);
    buffer.putLong(seq).putLong(price).putInt(ladders).asLongBuffer().put(strikes, 0, size);
    buffer.position(buffer.position() + size * Long.BYTES).asIntBuffer().put(dates, 0, size);
    return buffer.array();
  }

  /** Returns the index of the first listed strike at or above the price. */
  int ceiling(long price) {
    int at = Arrays.binarySearch(strikes, 0, size, price);
    return at < 0 ? -at - 1 : at;
  }

  boolean has(long strike) {
    return Arrays.binarySearch(strikes, 0, size, strike) >= 0;
  }

  void add(long strike, int date) {
    if (size == strikes.length) {
      strikes = Arrays.copyOf(strikes, 2 * size + 16);
      dates = Arrays.copyOf(dates, strikes.length);
    }
    int at = ceiling(strike);
    System.arraycopy(strikes, at, strikes, at + 1, size - at);
    System.arraycopy(dates, at, dates, at + 1, size - at);
    strikes[at] = strike;
    dates[at] = date;
    size++;
  }
}
