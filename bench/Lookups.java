import dev.levee.core.config.ConfigReader;
import dev.levee.core.geo.GeoLookup;
import dev.levee.core.net.Address;
import dev.levee.core.net.AddressRange;
import dev.levee.core.net.AddressSet;
import dev.levee.runtime.GeoFiles;
import java.io.PrintWriter;
import java.util.Arrays;
import java.util.Random;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** What one look-up in an address list or a geo database costs. bench/lookups runs it. */
public final class Lookups {
  private static final int ADDRESSES = 1 << 18;
  private static final int ROUNDS = 9;
  private static final Random RANDOM = new Random(1);

  private Lookups() {}

  public static void main(String[] files) {
    Address[] addresses = Stream.generate(Lookups::address).limit(ADDRESSES).toArray(Address[]::new);
    for (int size : new int[] {10, 1000, 100_000}) {
      AddressSet set =
          new AddressSet(
              Stream.generate(() -> AddressRange.around(address(), 24, 48)).limit(size).toList());
      measure(size + " ranges", addresses, set::contains);
    }
    for (String file : files) {
      GeoLookup geo = ConfigReader.parse("clients: { geo: '" + file + "' }").rules().clients().geo();
      GeoFiles.require(geo, new PrintWriter(System.err, true));
      Predicate<Address> known = address -> !geo.find(address).members().isEmpty();
      measure(file + ", new addresses", addresses, known);
      Address[] regulars = new Address[ADDRESSES];
      Arrays.setAll(regulars, i -> addresses[i % 5000]);
      measure(file + ", 5,000 addresses", regulars, known);
    }
  }

  /** A quarter are IPv6. */
  private static Address address() {
    return RANDOM.nextInt(4) == 0
        ? new Address(0x2000L << 48 | RANDOM.nextLong() >>> 4, 1)
        : Address.v4(RANDOM.nextInt());
  }

  private static void measure(String name, Address[] addresses, Predicate<Address> test) {
    long[] nanos = new long[ROUNDS];
    int found = 0;
    for (int round = 0; round < ROUNDS; round++) {
      found = 0;
      long start = System.nanoTime();
      for (Address address : addresses) {
        found += test.test(address) ? 1 : 0;
      }
      nanos[round] = (System.nanoTime() - start) / addresses.length;
    }
    Arrays.sort(nanos);
    System.out.printf("%s: %d ns a look-up, %d found%n", name, nanos[ROUNDS / 2], found);
  }
}
