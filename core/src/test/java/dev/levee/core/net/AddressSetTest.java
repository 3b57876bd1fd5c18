package dev.levee.core.net;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class AddressSetTest {
  private final Random random = new Random(16);

  /** Bits are sparse, so that addresses meet the ranges and their edges. */
  private Address address() {
    long bits = random.longs(3).reduce(-1, (a, b) -> a & b);
    return switch (random.nextInt(5)) {
      case 0 -> new Address(bits, random.nextLong());
      case 1 -> new Address(0x2001_0db8_0000_0000L | (bits & 3), bits);
      case 2 -> new Address(~bits, ~bits);
      default -> Address.v4(bits);
    };
  }

  private AddressRange range() {
    Address first = address();
    int widest = first.isV4() && random.nextInt(200) > 0 ? 98 : random.nextInt(40);
    return new AddressRange(first, widest + random.nextInt(129 - widest));
  }

  @Test
  void agreesWithAScanOfEveryRange() {
    for (int round = 0; round < 300; round++) {
      List<AddressRange> ranges = Stream.generate(this::range).limit(round % 100).toList();
      AddressSet set = new AddressSet(ranges);
      Stream.concat(
              Stream.generate(this::address).limit(100),
              ranges.stream().flatMap(range -> Stream.of(range.first(), range.last())))
          .forEach(
              address ->
                  assertThat(set.contains(address))
                      .isEqualTo(ranges.stream().anyMatch(range -> range.contains(address))));
      for (AddressRange other : Stream.generate(this::range).limit(20).toList()) {
        assertThat(set.overlaps(other))
            .isEqualTo(
                ranges.stream()
                    .anyMatch(one -> one.contains(other.first()) || other.contains(one.first())));
      }
    }
  }

  @Test
  void allOfIpv6HoldsIpv4() {
    assertThat(AddressSet.of("::/0").contains(Address.LOOPBACK)).isTrue();
    assertThat(AddressSet.of("0.0.0.0/0").contains(Address.parse("2001:db8::1"))).isFalse();
  }

  @Test
  void aHashInJsonStartsNoComment() {
    String json = "{\"docs\":\"https://a.example/#ip\",\"prefixes\":[{\"v4\":\"192.0.2.0/27\"}]}";
    assertThat(AddressList.scan(json.getBytes(UTF_8))).hasToString("[192.0.2.0/27]");
    assertThat(AddressList.scan("192.0.2.1 # not 192.0.2.2".getBytes(UTF_8))).hasSize(1);
  }
}
