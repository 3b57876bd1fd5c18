package dev.levee.core.classify;

import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.core.http.RequestTarget;
import java.util.Base64;
import java.util.HexFormat;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class PathMaskTest {
  @ParameterizedTest
  @CsvSource({
    "/reset/3f9a1c0de4b75a66, /reset/:token",
    "/reset/mq/c3k2ab-9f8e7d6c5b4a39281706f5e4d3c2b1a0, /reset/mq/:token",
    "/invite/ann@example.com, /invite/:email",
    "/users/ann%40example.com/avatar, /users/:email/avatar",
    "/verify/4711, /verify/:token",
    "/password-reset/correcthorse, /password-reset/:token",
    "/files/123e4567-e89b-12d3-a456-426614174000.pdf, /files/:token.pdf",
    "/s/ab3xk9pq, /s/:token",
    "/call/5550100123, /call/:token",
    "/hooks/xkqpzrtwmnbvcldf, /hooks/:token"
  })
  void hidesTokensAndMailAddresses(String path, String shown) {
    assertThat(PathMask.mask(path)).isEqualTo(shown);
    assertThat(PathMask.mask(shown)).isEqualTo(shown);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "/",
        "/.git/config",
        "/api/v2/orders/90001",
        "/2024/05/a-title-in-many-words",
        "/img/logo@2x.png",
        "/@scope/tool",
        "/wp-includes/wlwmanifest.xml",
        "/reset/form",
        "/j_spring_security_check"
      })
  void leavesOrdinaryPathsAlone(String path) {
    assertThat(PathMask.mask(path)).isEqualTo(path);
  }

  @Test
  void hidesRandomTokensInEachCommonEncoding() {
    Random random = new Random(1);
    int shown = 0;
    for (int n = 0; n < 2000; n++) {
      byte[] bytes = new byte[16];
      random.nextBytes(bytes);
      String token =
          n % 2 == 0
              ? HexFormat.of().formatHex(bytes)
              : Base64.getUrlEncoder().withoutPadding().encodeToString(bytes);
      shown +=
          PathMask.mask(RequestTarget.parse("/x/" + token), Map.of()).equals("/x/:token") ? 0 : 1;
    }
    assertThat(shown).isZero();
  }
}
