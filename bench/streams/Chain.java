import java.nio.ByteBuffer;
import java.util.Arrays;

/** What the store keeps of one series. */
final class Chain {
  /** Why a strike was listed. */
  enum Reason {
    RANGE("range"), REQUEST("request"), OPEN_INTEREST("open_interest");

    final String word;

    Reason(String word) {
      this.word = word;
    }
  }

  private static final Reason[] REASONS = Reason.values();
  private static final int HEAD_BYTES = 4 * Long.BYTES + 4 * Integer.BYTES;
  private static final int STRIKE_BYTES = Long.BYTES + 2 * Character.BYTES + 2;

  long seq;
  /** The last settlement, and the ends of the ranges that it gave. They all overlap at the money. */
  long price, low, high;
  /** The dates of the last settlement, of the last that added a strike, and of the last report. */
  int tradeDate, rangeAddedOn, reportDate;
  /** One bit for each of the series' ladders that has applied so far. */
  int ladders;

  /** The arrays have an element for each strike. The first {@code size} are listed, and ascend. */
  int size;

  long[] strikes = new long[0];
  /** A strike's effective date, and the last date for which it was requested. */
  char[] dates = new char[0], keptThrough = new char[0];

  byte[] idleDays = new byte[0];
  private byte[] reasons = new byte[0];

  static Chain decode(byte[] bytes) {
    ByteBuffer buffer = ByteBuffer.wrap(bytes);
    Chain chain = new Chain();
    chain.seq = buffer.getLong();
    chain.price = buffer.getLong();
    chain.low = buffer.getLong();
    chain.high = buffer.getLong();
    chain.tradeDate = buffer.getInt();
    chain.rangeAddedOn = buffer.getInt();
    chain.reportDate = buffer.getInt();
    chain.ladders = buffer.getInt();
    int size = chain.size = buffer.remaining() / STRIKE_BYTES;
    buffer.asLongBuffer().get(chain.strikes = new long[size]);
    skip(buffer, size * Long.BYTES).asCharBuffer().get(chain.dates = new char[size]).get(chain.keptThrough = new char[size]);
    skip(buffer, 2 * size * Character.BYTES).get(chain.idleDays = new byte[size]).get(chain.reasons = new byte[size]);
    return chain;
  }

  byte[] encode() {
    ByteBuffer buffer = ByteBuffer.allocate(HEAD_BYTES + size * STRIKE_BYTES);
    buffer.putLong(seq).putLong(price).putLong(low).putLong(high);
    buffer.putInt(tradeDate).putInt(rangeAddedOn).putInt(reportDate).putInt(ladders);
    buffer.asLongBuffer().put(strikes, 0, size);
    skip(buffer, size * Long.BYTES).asCharBuffer().put(dates, 0, size).put(keptThrough, 0, size);
    return skip(buffer, 2 * size * Character.BYTES).put(idleDays, 0, size).put(reasons, 0, size).array();
  }

  private static ByteBuffer skip(ByteBuffer buffer, int bytes) {
    return buffer.position(buffer.position() + bytes);
  }

  /** Returns the index of the first listed strike at or above the price. */
  int ceiling(long price) {
    int at = Arrays.binarySearch(strikes, 0, size, price);
    return at < 0 ? -at - 1 : at;
  }

  boolean has(long strike) {
    return Arrays.binarySearch(strikes, 0, size, strike) >= 0;
  }

  Reason reason(int at) {
    return REASONS[reasons[at]];
  }

  void add(long strike, int date, Reason reason) {
    if (size == strikes.length) {
      int room = size + size / 4 + 16;
      strikes = Arrays.copyOf(strikes, room);
      dates = Arrays.copyOf(dates, room);
      keptThrough = Arrays.copyOf(keptThrough, room);
      idleDays = Arrays.copyOf(idleDays, room);
      reasons = Arrays.copyOf(reasons, room);
    }
    int at = ceiling(strike);
    moveTail(at, at + 1);
    strikes[at] = strike;
    dates[at] = (char) date;
    keptThrough[at] = 0;
    idleDays[at] = 0;
    reasons[at] = (byte) reason.ordinal();
  }

  void remove(int at) {
    moveTail(at + 1, at);
  }

  private void moveTail(int from, int to) {
    for (Object column : new Object[] {strikes, dates, keptThrough, idleDays, reasons}) {
      System.arraycopy(column, from, column, to, size - from);
    }
    size += to - from;
  }
}
