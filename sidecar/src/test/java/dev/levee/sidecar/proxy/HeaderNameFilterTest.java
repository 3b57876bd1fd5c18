package dev.levee.sidecar.proxy;

import static org.assertj.core.api.Assertions.assertThat;

import io.netty.handler.codec.http.DefaultHttpHeaders;
import io.netty.handler.codec.http.HttpHeaders;
import java.util.Locale;
import java.util.Random;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;

class HeaderNameFilterTest {
  private static final String TOKEN_CHARACTERS = "abcmnxyzABCMNXYZ019!#$%&'*+-.^_`|~";

  /** A header that the filter hid would be a way round every rule that reads it. */
  @Test
  void aHeaderThatWasSentIsNeverRuledOutInAnyCase() {
    Random random = new Random(1);
    for (int i = 0; i < 5000; i++) {
      String name =
          random
              .ints(1 + random.nextInt(100), 0, TOKEN_CHARACTERS.length())
              .mapToObj(at -> TOKEN_CHARACTERS.substring(at, at + 1))
              .collect(Collectors.joining());
      HeaderNameFilter filter = HeaderNameFilter.of(new DefaultHttpHeaders().add(name, "x"));
      assertThat(filter.mayHave(name.toLowerCase(Locale.ROOT))).as(name).isTrue();
      assertThat(filter.mayHave(name.toUpperCase(Locale.ROOT))).as(name).isTrue();
    }
  }

  @Test
  void aPlainRequestNeedsNoSearchForCredentials() {
    HttpHeaders headers = new DefaultHttpHeaders().add("Host", "shop").add("Accept", "*/*");
    HeaderNameFilter filter = HeaderNameFilter.of(headers);
    assertThat(filter.mayHave("Authorization")).isFalse();
    assertThat(filter.mayHave("X-API-Key")).isFalse();
  }
}
