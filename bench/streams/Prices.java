import java.math.BigDecimal;

/** Prices are longs, in millionths of the quote unit. */
final class Prices {
  static final long ONE = 1_000_000;

  private Prices() {}

  static long parse(String text) {
    return new BigDecimal(text).movePointRight(6).longValueExact();
  }

  /** Returns the price with no trailing zeros. */
  static String format(long price) {
    if (price % ONE == 0) {
      return Long.toString(price / ONE);
    }
    int scale = 6;
    for (; price % 10 == 0; price /= 10) {
      scale--;
    }
    return BigDecimal.valueOf(price, scale).toPlainString();
  }

  /** Returns the multiple of the step that is nearest the price; midway, the larger. */
  static long nearest(long price, long step) {
    return Math.floorDiv(2 * price + step, 2 * step) * step;
  }
}
