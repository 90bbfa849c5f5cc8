import java.math.BigDecimal;

/** Prices are longs, in millionths of the quote unit. */
final class Prices {
  static final long ONE = 1_000_000;

  private Prices() {}

  static long parse(String text) {
    return new BigDecimal(text).movePointRight(6).longValueExact();
  }

  /** Writes the price with no trailing zeros. */
  static StringBuilder append(StringBuilder text, long price) {
    if (price < 0) {
      text.append('-');
      price = -price;
    }
    text.append(price / ONE);
    long fraction = price % ONE;
    if (fraction != 0) {
      text.append('.');
    }
    for (; fraction != 0; fraction = fraction * 10 % ONE) {
      text.append((char) ('0' + fraction * 10 / ONE));
    }
    return text;
  }

  /** Returns the multiple of the step that is nearest the price; midway, the larger. */
  static long nearest(long price, long step) {
    return Math.floorDiv(2 * price + step, 2 * step) * step;
  }
}
