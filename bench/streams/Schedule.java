import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * The listing calendar, worked out beforehand by the benchmark: which series exist, from when, and
 * with which ladders. It spares the peer the cycles and ranks that the processor computes as it goes.
 */
final class Schedule {
  record Document(int[] businessDays, List<Product> products) {}

  /** Weights are in thousandths, one for each leg. */
  record Product(
      String book, String unit, String style, String basis, boolean spread, boolean cashSettled,
      long[] weights, long rounding, String listingRule, String requestRule, String expiryRule,
      String discretionRule, boolean delisting, int keepDays, List<Ladder> ladders, List<Expiry> expiries) {

    long price(long[] legs) {
      long thousandfold = 0;
      for (int i = 0; i < legs.length; i++) {
        thousandfold += weights[i] * legs[i];
      }
      return Prices.nearest(thousandfold, rounding * 1000) / 1000;
    }
  }

  /** Each of the product's ladders applies from its effective date in ladderFrom, or never if that is 0. */
  record Expiry(String id, List<String> legs, int firstDay, int lastTradingDay, int[] ladderFrom, String specification) {}

  record Series(Product product, Expiry expiry) {
    String id() {
      return expiry.id;
    }

    String book() {
      return product.book;
    }
  }

  private final int[] businessDays;
  private final Map<String, Series> series = new HashMap<>();
  private final Map<String, Map<String, List<Series>>> byContractAndBook = new HashMap<>();

  private Schedule(Document document) {
    businessDays = document.businessDays;
    for (Product product : document.products) {
      for (Expiry expiry : product.expiries) {
        Series one = new Series(product, expiry);
        series.put(expiry.id, one);
        for (String contract : expiry.legs) {
          byContractAndBook
              .computeIfAbsent(contract, unused -> new HashMap<>(2))
              .computeIfAbsent(product.book, unused -> new ArrayList<>())
              .add(one);
        }
      }
    }
  }

  static Schedule read(Path file) throws IOException {
    return new Schedule(new ObjectMapper().readValue(file.toFile(), Document.class));
  }

  Series series(String id) {
    return series.get(id);
  }

  List<String> booksOf(String contract) {
    return List.copyOf(byContractAndBook.getOrDefault(contract, Map.of()).keySet());
  }

  List<Series> restingOn(String contract, String book) {
    return byContractAndBook.get(contract).get(book);
  }

  int nextBusinessDay(int day) {
    return businessDays[Arrays.binarySearch(businessDays, day) + 1];
  }
}
